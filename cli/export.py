"""`capwright export`: a run's results or case, or a scenario's program, as files."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..model.startup import import_pyomo_lightly
from ..schemas.problems import BadInput, Problem
from ..schemas.wording import count
from .choosing import add_scenario, case_or_run, choose_scenario, stored_case
from .options import add_as_of, add_warehouse

_PROGRAMS = ("lp", "mps")
_FORMATS = ("xlsx", "csv", "parquet", "case", *_PROGRAMS)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "run_id",
        nargs="?",
        metavar="RUN_ID|CASE",
        help="a stored run (default: the newest); for lp and mps, also a case folder or workbook",
    )
    parser.add_argument(
        "--format",
        choices=_FORMATS,
        help="xlsx, csv or parquet: the results; case: the run's inputs as a case folder; "
        "lp or mps: one scenario's program (default: by the ending of --out, else xlsx)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="PATH",
        help="the file or folder to write; without it, a program goes to standard output",
    )
    add_scenario(parser)
    add_as_of(parser)
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    arguments.format = arguments.format or _format_of(arguments.out)
    if arguments.format in _PROGRAMS:
        return _export_program(arguments)
    if arguments.overrides or arguments.scenario:
        option = "--set" if arguments.overrides else "--scenario"
        message = f"--format {arguments.format} writes a whole run, as it was stored."
        raise BadInput([Problem(option, message, "Leave this out, or use --format lp or mps.")])
    if arguments.format == "case":
        return _export_case(arguments)
    from .export_tables import export_tables

    return export_tables(arguments)


def _format_of(out: Path | None) -> str:
    ending = out.suffix.lower().removeprefix(".") if out else "xlsx"
    if ending not in _FORMATS:
        cure = f"Add --format with one of {', '.join(_FORMATS)}."
        raise BadInput([Problem(f"--out {out}", "Its ending does not say what to write.", cure)])
    return ending


def _export_case(arguments: Namespace) -> int:
    from ..sources.case import write_case

    if arguments.out is None or arguments.out.is_file():
        message = "--format case writes a folder."
        raise BadInput([Problem("--out", message, "Name a new one, as in --out my-case.")])
    case = stored_case(arguments.warehouse, arguments.run_id)
    write_case(case, arguments.out)
    print(f"Wrote the case {case.name} to {arguments.out}, as that run solved it.")
    return 0


def _export_program(arguments: Namespace) -> int:
    import_pyomo_lightly()
    from ..model.export import ProgramText

    out = arguments.out
    if out and out.is_dir():
        cure = f"Name a file, such as {out / f'program.{arguments.format}'}."
        raise BadInput([Problem(f"--out {out}", "This is a folder.", cure)])
    case = case_or_run(arguments.run_id, arguments)
    program = ProgramText(case, choose_scenario(case, arguments))
    text = "\n".join(program.lp() if arguments.format == "lp" else program.mps()) + "\n"
    if out is None:
        sys.stdout.write(text)
        return 0
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_bytes(text.encode("ascii"))
    size = f"{count(len(program.rows), 'row')} and {count(len(program.columns), 'column')}"
    sense = "maximises" if arguments.format == "lp" else "minimises the negative of"
    first = ", the objective's first goal" if program.has_later_goals else ""
    print(f"Wrote {out}: {size}. It {sense} {program.goal_name.replace('_', ' ')}{first}.")
    return 0
