"""`capwright query`: read the warehouse with SQL."""

import csv
import json
import math
import sys
from argparse import ArgumentParser, Namespace
from base64 import b64encode
from collections import Counter
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Any

from .options import add_warehouse

if TYPE_CHECKING:
    from ..warehouse.query import Answer

_TABLE_ROWS = 1000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("sql", metavar="SQL", help='one query, such as "FROM latest.scenarios"')
    add_warehouse(parser)
    parser.add_argument("--format", choices=_PRINTERS, default="table", help="(default: table)")


def run(arguments: Namespace) -> int:
    from ..warehouse.query import run_query
    from .progress import showing_progress

    with showing_progress(), run_query(arguments.warehouse, arguments.sql) as answer:
        _PRINTERS[arguments.format](answer)
    return 0


def _print_table(answer: "Answer") -> None:
    """Never narrowed to the terminal: a number that is folded or cut reads as another."""
    from rich.cells import cell_len

    rows = list(islice(answer.rows, _TABLE_ROWS))
    lines = [answer.columns, *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    numeric = [
        any(type(row[n]) in (int, float, Decimal) for row in rows) for n in range(len(widths))
    ]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = zip(line, pads, numeric, strict=True)
        print("  ".join(pad + cell if right else cell + pad for cell, pad, right in cells).rstrip())
    if next(answer.rows, None) is not None:
        print(f"These are the first {_TABLE_ROWS:,} rows; --format csv gives all.", file=sys.stderr)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.{10 if abs(value) < 1e9 else 16}g}"
    return "".join(char if char.isprintable() else " " for char in _text(value))


def _print_csv(answer: "Answer") -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(answer.columns)
    writer.writerows(map(_text, row) for row in answer.rows)


def _text(value: Any) -> str:
    if isinstance(value, bool | list | dict):
        return json.dumps(_jsonable(value), ensure_ascii=False)
    return "" if value is None else str(_jsonable(value) if isinstance(value, bytes) else value)


def _print_json(answer: "Answer") -> None:
    # A join can repeat a column's name, and an object would keep only the last.
    seen: Counter[str] = Counter()
    names = []
    for column in answer.columns:
        names.append(f"{column}:{seen[column]}" if seen[column] else column)
        seen[column] += 1
    opening = "["
    for row in answer.rows:
        print(opening, json.dumps(dict(zip(names, map(_jsonable, row), strict=True))), end="")
        opening = ",\n "
    print("[]" if opening == "[" else " ]")


def _jsonable(value: Any) -> Any:
    match value:
        case None | bool() | int() | str():
            return value
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case list() | tuple():
            return [_jsonable(item) for item in value]
        case dict():
            return {str(key): _jsonable(item) for key, item in value.items()}
        case bytes():
            return b64encode(value).decode()
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


_PRINTERS = {"table": _print_table, "csv": _print_csv, "json": _print_json}
