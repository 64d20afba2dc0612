"""`capwright init`: write an example case."""

import shlex
from argparse import ArgumentParser, Namespace
from itertools import takewhile
from pathlib import Path

from ..examples import DEFAULT_EXAMPLE, example_folders
from ..schemas.problems import BadInput, Problem, suggest


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to write the case in")
    parser.add_argument(
        "--example",
        default=DEFAULT_EXAMPLE,
        metavar="NAME",
        help=f"one of {', '.join(example_folders())} (default: {DEFAULT_EXAMPLE})",
    )
    parser.add_argument(
        "--format",
        choices=("csv", "xlsx"),
        default="csv",
        help="a file per table, or one workbook with a note on each column (default: csv)",
    )


def run(arguments: Namespace) -> int:
    examples, name, folder = example_folders(), arguments.example, arguments.folder
    if name not in examples:
        cure = f"{suggest(name, examples)} The examples are {', '.join(examples)}.".strip()
        raise BadInput([Problem("--example", f'There is no example "{name}".', cure)])
    source = examples[name]
    files = {
        path.relative_to(source).as_posix(): path.read_bytes()
        for path in sorted(source.rglob("*"))
        if path.is_file()
    }
    if arguments.format == "xlsx":
        files = _with_one_workbook(source, files)
    _refuse_to_overwrite(folder, files)
    for file, content in files.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(content)

    quoted = shlex.quote(str(folder))
    print(f"Wrote the {name} example to {folder}: {', '.join(files)}.\n\nEdit it, or go on with:")
    print(f"  capwright validate {quoted}  # list every problem")
    print(f"  capwright solve {quoted}     # solve the case as written")
    print(f"  capwright run {quoted}       # solve every scenario into the warehouse")
    return 0


def _with_one_workbook(source: Path, files: dict[str, bytes]) -> dict[str, bytes]:
    from ..sources.case import draft_case, read_case
    from ..sources.case.template import workbook_of

    draft = draft_case(read_case(source))
    # The opening comment of case.toml says where an example's numbers come from.
    comment = takewhile(lambda line: line.startswith("#"), files["case.toml"].decode().splitlines())
    workbook = workbook_of(draft, [line.lstrip("# ") for line in comment])
    others = {file: files[file] for file in files if file not in draft.file_of.values()}
    return {"case.xlsx": workbook} | others


def _refuse_to_overwrite(folder: Path, files: dict[str, bytes]) -> None:
    if folder.exists() and not folder.is_dir():
        raise BadInput([Problem(str(folder), "This is a file.", "Name a new folder.")])
    names = dict.fromkeys(("case.toml", "case.xlsx", *files))
    if taken := [name for name in names if (folder / name).exists()]:
        message = f"The folder already has {', '.join(taken)}. Nothing was written."
        raise BadInput([Problem(str(folder), message, "Name a new folder.")])
