"""Results go to standard output; progress, warnings and errors to standard error."""

import sys
from collections.abc import Iterable
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..schemas.problems import Problem

_LOG_WIDTH = 200


def console(stderr: bool = False) -> Console:
    """A console on which users' text is never taken for markup."""
    on_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if on_terminal else _LOG_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def print_table(headers: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """A header that starts with `>` aligns its column to the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        right = header.startswith(">")
        title = Text(header.removeprefix(">"))
        table.add_column(title, justify="right" if right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
    out = console()
    for line in out.render_lines(table, pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()  # Rich pads the last column, and a log's lines would wrap on the blanks
        out.print(text, soft_wrap=True)


def print_problems(problems: Iterable[Problem]) -> None:
    out, errors = console(stderr=True), 0
    for problem in problems:
        errors += not problem.is_warning
        label = ("warning: ", "yellow") if problem.is_warning else ("error: ", "bold red")
        out.print(Text.assemble(label, str(problem)), soft_wrap=True)
    if errors > 1:
        out.print(f"{errors:,} problems to fix.")
