"""The entry point. Each command is a module with `add_arguments(parser)` and `run(arguments)`.

Only the chosen command's module is imported, and it imports what is slow inside `run`.
"""

import argparse
import gc
import os
import sys
from importlib import import_module

COMMANDS = {
    "init": "Write an example case or a blank template",
    "validate": "List every problem in a case",
    "solve": "Solve one scenario now, without a warehouse",
    "run": "Solve every scenario of a case into the warehouse",
    "query": "Read the warehouse with SQL",
    "runs": "List the runs in the warehouse",
    "report": "Write a run's HTML report",
    "explain": "Trace what one limit is worth over a span",
    "compare": "Show what differs between two runs or scenarios",
    "export": "Write results, a stored case, or a scenario's program to files",
    "ingest": "Load public data files into the warehouse",
    "serve": "Run a case on a schedule",
    "resume": "Finish an interrupted run",
    "prune": "Remove old runs",
}


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    parser = _parser(chosen=words[0] if words else None)
    arguments = parser.parse_args(words)
    if arguments.version:
        from importlib.metadata import version

        print("capwright", version("capwright"))
        return 0
    if arguments.command is None:
        parser.print_help()
        return 2
    return _run(arguments)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="capwright",
        description="When to add capacity, how much, and how to pay for it.",
        epilog="Start with: capwright init demo && capwright run demo",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose}.")
        if name == chosen:
            import_module(f".{name}", __package__).add_arguments(command)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    from ..schemas.problems import BadInput, Failure
    from .console import print_problems

    # The libraries make millions of objects as they load, which the collector would keep walking.
    gc.set_threshold(50_000)
    try:
        code: int = import_module(f".{arguments.command}", __package__).run(arguments)
        sys.stdout.flush()
    except BadInput as error:
        print_problems(error.problems)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (Failure, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 1
    return code
