"""Measures every target side by side, and prints a table. Run it on an idle machine.

python benchmarks/run.py [plain] [tree] [size] [lumpy] [start] [memory] [ingest]
"""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from statistics import median

import cases
import contenders
import ingest
import product
from contenders import Timing, sample
from peer import linopy_way
from processes import execute

from capwright.schemas.case import Case

Row = tuple[str, str, str, bool | None]


@cache
def _plain_grid() -> tuple[Case, product.Run]:
    case = cases.with_grid(cases.known("plain"), taxes=10, rates=5, holdings=10, demands=10)
    return case, product.run(case)


def plain() -> Iterator[Row]:
    (case, run), work = _plain_grid(), "plain, 10,000 scenarios"
    yield _per_scenario(work, run)
    yield _faster(work, run, "the plain way", _warm(contenders.plain_way, case, 50), 10)
    yield _faster(work, run, "linopy", _warm(linopy_way, case, 20), 5)
    seconds = _agreeing(run, contenders.floor(case))
    ratio = run.per_scenario / seconds
    yield work, f"{ratio:.2f} times the floor ({_ms(seconds)})", "at most 2.5", ratio <= 2.5
    two = product.run(case, workers=2)
    yield _speed_up(work, run, two)
    yield "Start-up, with a temporary Prefect server", f"{run.phases['start_up']:.1f} s", "", None
    yield "Starting two workers", f"{two.phases['starting_workers']:.1f} s", "", None


def tree() -> Iterator[Row]:
    case = cases.with_grid(cases.known("tree-1000"), taxes=2, rates=2, holdings=5, demands=5)
    run, work = product.run(case), "tree-1000, 200 scenarios"
    yield _per_scenario(work, run)
    yield _faster(work, run, "the plain way", contenders.plain_way(case, sample(case, 3)), 100)
    case = cases.without_labor_or_substitutes(case)
    work += ", no labor or substitutes"
    yield _faster(work, product.run(case), "linopy", linopy_way(case, sample(case, 3)), 25)


def size() -> Iterator[Row]:
    for shape, make in (("Deep", cases.deep_tree), ("Wide", cases.wide_tree)):
        small, large = (product.run(make(items)) for items in (1000, 10_000))
        before, after = small.seconds("inputs"), large.seconds("inputs")
        work = f"{shape} tree, 10,000 items by 60 months"
        measured = f"{after:.1f} s, {after / before:.1f} times 1,000 items ({before:.1f} s)"
        yield work, measured, "at most 15", after / before <= 15
        yield work, f"{large.megabytes:,.0f} MB", "under 2,000", large.megabytes < 2000


def lumpy() -> Iterator[Row]:
    case = cases.with_twenty_scenarios(cases.known("lumpy-several-products"))
    run, work = product.run(case), "lumpy-several-products, 20 scenarios"
    timing = contenders.plain_way(case, sorted(run.optima))
    yield _per_scenario(work, run)
    yield _faster(work, run, "the plain way", timing, 2, case.settings.solver.mip_gap)


def start() -> Iterator[Row]:
    def typical(*command: str) -> float:
        return median(execute(*command).seconds for _ in range(9))

    bare, helped = typical(sys.executable, "-c", "pass"), typical(str(product.COMMAND), "--help")
    measured = f"{_ms(helped)}, {helped / bare:.1f} times a bare Python ({_ms(bare)})"
    yield "`capwright --help`", measured, "at most 10", helped / bare <= 10
    solved = typical(str(product.COMMAND), "solve", str(cases.KNOWN / "plain"))
    yield "`capwright solve` on plain", f"{solved:.1f} s", "", None


def memory() -> Iterator[Row]:
    _, small = _plain_grid()
    case = cases.with_grid(cases.known("plain"), taxes=20, rates=10, holdings=10, demands=25)
    large, work = product.run(case), "plain, 100,000 scenarios"
    ratio = large.megabytes / small.megabytes
    measured = f"{large.megabytes:,.0f} MB, {ratio:.2f} times 10,000 ({small.megabytes:,.0f} MB)"
    yield _per_scenario(work, large)
    yield work, measured, "at most 1.5", ratio <= 1.5


def _warm(way: Callable[[Case, list[int]], Timing], case: Case, count: int) -> Timing:
    way(case, [0])  # its imports are start-up too
    return way(case, sample(case, count))


def _agreeing(run: product.Run, timing: Timing, tolerance: float = 1e-7) -> float:
    seconds, optima = timing
    for scenario_id, optimum in optima.items():
        if abs(optimum - run.optima[scenario_id]) > tolerance * abs(optimum):
            raise SystemExit(f"Scenario {scenario_id}: {optimum} against {run.optima[scenario_id]}")
    return seconds


def _faster(
    work: str, run: product.Run, name: str, timing: Timing, target: float, tolerance: float = 1e-7
) -> Row:
    seconds = _agreeing(run, timing, tolerance)
    ratio = seconds / run.per_scenario
    measured = f"{ratio:,.1f} times as fast as {name} ({_ms(seconds)})"
    return work, measured, f"at least {target}", ratio >= target


def _speed_up(work: str, one: product.Run, two: product.Run) -> Row:
    _agreeing(one, (0, two.optima))
    ratio = one.seconds() / two.seconds()
    return f"{work}, two workers", f"{ratio:.2f} times one", "at least 1.7", ratio >= 1.7


def _per_scenario(work: str, run: product.Run) -> Row:
    storing = run.phases["storing"] / len(run.optima)
    return work, f"{_ms(run.per_scenario)} a scenario, {_ms(storing)} of it storing", "", None


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.01 else 0}f} ms"


PARTS = {part.__name__: part for part in (plain, tree, size, lumpy, start, memory)}
PARTS["ingest"] = ingest.measure

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        raise SystemExit(f"There is no part {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    for name in sys.argv[1:] or PARTS:
        for work, measured, target, met in PARTS[name]():
            verdict = "" if met is None else "yes" if met else "**no**"
            print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)
