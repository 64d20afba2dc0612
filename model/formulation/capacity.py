"""Capacity

`capacity[i,t]` grows from `capacity` by `capacity_growth`, unless the schedules give that
period's value, and includes the commitments that are ready. An option starts only where it would
be ready by the item's last period. Only a lumpy option, one with a minimum size, a fixed cost or
a count, has the 0/1 variable `built`. An outside item's builds cost the firm nothing.

    cost[o,u] = (cost_per_unit * size[o,u] + fixed_cost * built[o,u])
                * (1 + overrun) * (1 + construction_inflation per period)^u

A build is in use from `build_time + late` periods after its start. In its k-th period of use it
gives k / (`ramp_periods` + 1) of its size, up to the whole.
"""

from functools import partial

import numpy as np

from .. import paths, prices
from ..arrays import Flags, Floats, Ints
from ..inputs import Inputs
from ..investment import ready_after
from ..structure import Structure
from .demand import MADE
from .formulation import Formulation
from .parts import ONCE, Constraint, Expression, Numbers, Series, Subject, Switch, Variable

SIZE = Variable("size", "Capacity that an option starts to build.", is_decision=True)
BUILT = Variable("built", "1 if a lumpy option starts a build, else 0.", is_binary=True)

CAPACITY = Constraint(
    "capacity",
    "made[i,t] <= capacity[i,t] + sum over options o, and u <= t - build_time[o], of size[o,u]",
    "Its dual is the worth of a unit more capacity in that period alone.",
    stored="always",
    gives=1,
)
MAX_SIZE = Constraint(
    "max_size",
    "size[o,t] <= max_size * built[o,t]",
    "For an option that is not lumpy, `built` is 1.",
    stored="binding",
)
MIN_SIZE = Constraint(
    "min_size", "size[o,t] >= min_size * built[o,t]", "No build is tiny.", stored="binding"
)
MIN_COUNT = Constraint(
    "min_count", "sum_t built[o,t] >= min_count", "Builds that must happen.", gives=6
)
MAX_COUNT = Constraint(
    "max_count", "sum_t built[o,t] <= max_count", "With `min_count`, exactly so many.", gives=3
)


def declare(f: Formulation) -> None:
    _declare_options(f)
    existing = f.numbers("capacity", lambda inputs: paths.committed_capacity(inputs, f.kept))
    may_retire = f.inputs.values("items", "max_retire").any(axis=0) & f.tree.is_firm

    def declare_item(n: int, item: int) -> None:
        made, subject = f.of(MADE, item), f.item(item)

        def added(t: int) -> Expression:
            return f.total(("capacity", item), t)

        if np.isfinite(existing.values[:, n]).any():
            # Capacity that nothing can use any more must still not be retired below zero.
            periods = f.life(item) if may_retire[item] else f.starts(item)
            f.constrain(
                CAPACITY, subject, periods, lambda t: made[t] - added(t), upper=existing.row(n)
            )
        f.report("capacity", subject, f.life(item), lambda t: existing[n, t] + added(t))

    for n, item in enumerate(f.kept.tolist()):
        declare_item(n, item)


def lumpy(structure: Structure) -> Flags:
    column = structure.numbers
    least = sum(column("expansions", name) for name in ("min_size", "fixed_cost", "min_count"))
    is_lumpy: Flags = (least > 0) | np.isfinite(column("expansions", "max_count"))
    return is_lumpy


def firm_options(f: Formulation) -> list[int]:
    return [row for row, size in f.series[SIZE.name].items() if size.subject.is_firm]


def _declare_options(f: Formulation) -> None:
    owner = f.structure.items("expansions", "resource")
    is_open = f.inputs.values("expansions", "max_size").any(axis=0)
    required = f.structure.numbers("expansions", "min_count") > 0
    rows: Ints = np.flatnonzero(f.is_kept[owner] & (is_open | required))
    largest = f.column("expansions", "max_size", rows)
    price = f.column("expansions", "cost_per_unit", rows)
    outside = ~f.tree.is_firm[owner[rows]]
    is_free = f.numbers(
        "build_is_free", lambda inputs: 1.0 * (outside | (price.compute(inputs) == 0))
    )
    is_lumpy, build_times = lumpy(f.structure), f.structure.wholes("expansions", "build_time")
    fixed_costs = f.structure.numbers("expansions", "fixed_cost")
    holders, waits = f.structure.holders("expansions"), ready_after(f.structure)
    ramps = f.structure.wholes("expansions", "ramp_periods")

    def over_estimate(inputs: Inputs) -> Floats:
        overrun = inputs.values("expansions", "overrun")[:, rows]
        return prices.inflated(inputs, 1 + overrun, "construction")

    markup = f.numbers("markup", over_estimate)

    def declare_option(n: int, row: int, item: int) -> None:
        holder, wait, ramp = int(holders[row]), int(waits[row]), int(ramps[row])
        option, build_time = f.structure.texts("expansions", "option")[row], int(build_times[row])
        subject = f.holder(holder)._replace(row=row, option=option)
        starts = range(len(f.life(item)) - build_time)
        size = f.variable(SIZE, subject, starts, upper=lambda _: largest[n])
        f.bound(MAX_SIZE, size, "upper")

        def in_use(t: int) -> Expression:
            ages = range(t - wait + 1)
            return sum(min(1, (age + 1) / (ramp + 1)) * size[t - wait - age] for age in ages)

        f.add(("capacity", holder), in_use)
        f.prefer_less(size, lambda t: is_free[n] * (20 - t / len(starts)))
        if is_lumpy[row]:
            _declare_lumpy(f, subject, size, largest, n)
        if subject.is_firm:
            built, fixed_cost = f.of(BUILT, row), float(fixed_costs[row])

            def cost(t: int) -> Expression:
                estimate = price[n] * size[t] + fixed_cost * built[t]
                return markup[n, t] * estimate if t in starts else 0

            f.add(("cost_of_build", row), cost)
            f.report("cost_of_build", subject, starts, partial(f.total, ("cost_of_build", row)))

    for n, row in enumerate(rows.tolist()):
        declare_option(n, row, int(owner[row]))


def _declare_lumpy(
    f: Formulation, subject: Subject, size: Series, largest: Numbers, n: int
) -> None:
    smallest, fewest, most = (
        float(f.structure.numbers("expansions", name)[subject.row])
        for name in ("min_size", "min_count", "max_count")
    )
    starts = size.periods
    built = f.variable(BUILT, subject, starts, upper=1)
    ceiling = f.constrain(
        MAX_SIZE, subject, starts, lambda t: size[t] - largest[n] * built[t], upper=0
    )
    floor = None
    if smallest:
        floor = f.constrain(
            MIN_SIZE, subject, starts, lambda t: size[t] - smallest * built[t], lower=0
        )
        f.bound(MIN_SIZE, size, "lower")
    f.switches.append(Switch(built, size, smallest, ceiling, floor))

    def builds(_: int) -> Expression:
        return sum(built[t] for t in starts)

    if fewest:
        f.constrain(MIN_COUNT, subject, ONCE, builds, lower=fewest)
    if most < len(starts):
        f.constrain(MAX_COUNT, subject, ONCE, builds, upper=most)
