"""The entry point."""

import pytest
from harness import finish, python

from capwright.cli.main import COMMANDS, main

SLOW = {"prefect", "pandera", "duckdb", "pyomo", "statsforecast", "altair"}


def test_help_lists_every_command(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    first_words = {line.split()[0] for line in capsys.readouterr().out.splitlines() if line}
    assert first_words >= {"init", "validate", "solve", "run", "query", "runs", "ingest"}
    assert first_words >= {"explain", "export", "report", "compare", "serve", "resume", "prune"}


def test_no_command_s_help_imports_anything_slow():
    script = """
import contextlib, sys
from capwright.cli.main import main
for words in [[], *([command] for command in sys.argv[1:])]:
    with contextlib.suppress(SystemExit):
        main([*words, "--help"])
print(*sys.modules, file=sys.stderr)
"""
    with python("-c", script, *COMMANDS) as process:
        outcome = finish(process)
    assert outcome.code == 0, outcome.err
    assert outcome.out.count("usage: capwright") == 1 + len(COMMANDS)
    assert not SLOW & set(outcome.err.split())
