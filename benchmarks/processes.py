"""Times a command, and finds its peak memory.

A child's recorded peak starts at its parent's, so a small launcher stands between the two.
"""

import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple


class Finished(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process
    output: str


def execute(*arguments: str | Path) -> Finished:
    done = subprocess.run([sys.executable, __file__, *arguments], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{arguments} failed:\n{done.stderr}")
    output, _, figures = done.stdout.rpartition("\n")
    seconds, megabytes = map(float, figures.split())
    return Finished(seconds, megabytes, output)


if __name__ == "__main__":
    began = perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"\n{perf_counter() - began} {usage.ru_maxrss * unit / 1e6}", end="")
    sys.exit(os.waitstatus_to_exitcode(status))
