"""Load a synthetic flat file the size of BLS's whole employment survey.

    python benchmarks/ingest.py [MEGABYTES]

Each side is a whole process, from its start until the rows are in a database on disk. They
take turns, and the median counts.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from processes import execute

MEGABYTES = 350
TURNS = 3
MOST_TIMES_DUCKDB = 3
MOST_MEGABYTES = 1000

_DUCKDB = """
import sys, duckdb
with duckdb.connect(sys.argv[2]) as connection:
    connection.execute("CREATE TABLE flat AS SELECT * FROM read_csv(?)", [sys.argv[1]])
"""


def measure(megabytes: int = MEGABYTES) -> list[tuple[str, str, str, bool]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        flat = folder / "ce.data.0.AllCESSeries"
        write_flat_file(flat, megabytes)
        own, ours = [], []
        for turn in range(TURNS):
            ingest = ["-m", "capwright.cli", "ingest", flat, "--warehouse", folder / f"ours-{turn}"]
            own.append(_run("-c", _DUCKDB, flat, folder / f"own-{turn}.duckdb"))
            ours.append(_run(*ingest))
        own_seconds, seconds = (median(taken for taken, _ in side) for side in (own, ours))
        peak = max(used for _, used in ours)
        write_flat_file(flat, megabytes, revision=1)
        revised_seconds, revised_peak = _run(*ingest)
    ratio, work = seconds / own_seconds, f"Ingest a {megabytes} MB flat file"
    memory_target = f"under {MOST_MEGABYTES:,} MB"
    return [
        (
            work,
            f"{seconds:.1f} s, {ratio:.1f} times DuckDB's read_csv ({own_seconds:.1f} s)",
            f"at most {MOST_TIMES_DUCKDB} times",
            ratio <= MOST_TIMES_DUCKDB,
        ),
        (f"{work}: peak memory", f"{peak:,.0f} MB", memory_target, peak < MOST_MEGABYTES),
        (
            "Ingest its next release, with three months of every series revised",
            f"{revised_seconds:.1f} s, {revised_peak:,.0f} MB",
            memory_target,
            revised_peak < MOST_MEGABYTES,
        ),
    ]


def write_flat_file(path: Path, megabytes: int, revision: int = 0) -> None:
    """Padded and sorted like BLS's own, with 30 years of months and annual averages a series."""
    periods = [f"\t{year}\tM{month:02}\t" for year in range(1996, 2026) for month in range(1, 14)]
    with path.open("w", newline="\r\n") as file:
        file.write("series_id        \tyear\tperiod\t       value\tfootnote_codes\n")
        series = 0
        while file.tell() < megabytes * 1e6:
            series += 1
            name = f"CEU{series * 397:010}    "
            values = [series % 977 + (n * series) % 8191 / 10 for n in range(len(periods))]
            values[-3:] = [value + revision for value in values[-3:]]
            rows = zip(periods, values, strict=True)
            file.write("".join(f"{name}{period}{value:12.1f}\t\n" for period, value in rows))


def _run(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    return execute(sys.executable, *arguments)[:2]


if __name__ == "__main__":
    for work, measured, target, met in measure(*map(int, sys.argv[1:2])):
        print(f"{work}: {measured} (target: {target}; {'met' if met else 'missed'})")
