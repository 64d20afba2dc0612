"""What a plan's stored rows claim, each put to the test in the reference."""

import math

from planning import near

from .reference import Reference

KEYS = ("item", "labor_class", "option", "period")
# An end of a range is approached this closely, since beyond it there may be no plan at all.
ALMOST = 1 - 1e-7


def steps(row, far):
    """Both ends of a row's range, and a point inside it."""
    up, down = (row[f"allowable_{way}"] for way in ("increase", "decrease"))
    up, down = far if up is None else up, far if down is None else down
    return {ALMOST * step for step in (up, -down, 0.37 * up - 0.63 * down) if step}


def close(expected, scale):
    return near(expected, rel=1e-6, abs=1e-6 * max(abs(scale), 1))


def assert_same_optimum(case, plan):
    if plan.status == "infeasible" and (case.tables["items"]["learning_curve"] < 1).any():
        return  # no factors are stored to check it with
    reference = Reference(case, plan)
    best = reference.best()
    if math.isinf(best):
        assert plan.status == ("unbounded" if best > 0 else "infeasible"), plan.messages
        return
    assert plan.status == "optimal", plan.messages
    objective, given_up = case.settings["objective"], case.settings["worth_tolerance"] * abs(best)
    if objective == "lean_inventory":
        assert best - given_up - 1e-6 * abs(best) <= plan.value <= best + 1e-6 * abs(best)
        reference.at_least("kept", reference.goal, best - given_up)
        stock = plan.rows("production", is_firm=True)["stock"].sum()
        assert stock == near(-reference.maximum(-1 * reference.stock), rel=1e-5, abs=1e-3)
        return
    assert plan.value == close(best, 1)
    if objective == "growth":
        reference.at_least("kept", reference.goal, best * (1 - 1e-10))
        assert plan["present_worth"] == close(
            reference.maximum(reference.worth["present_worth"]), 10 * best
        )


def assert_duals_hold(case, plan):
    """Moves each right-hand side through its range in the full model."""
    reference = Reference(case, plan, plan.builds)
    best = reference.best()
    assert plan["priced_value"] == close(best, 1)
    for row in plan.duals.iter_rows(named=True):
        name = (row["constraint_name"], *(row[column] for column in KEYS))
        for step in steps(row, far=3 * abs(row["rhs"]) + 50):
            moved = reference.best({name: step}) - best
            assert moved == close(row["dual"] * step, 0.1 * best), (row, step)


def assert_cost_ranges_hold(case, plan):
    """Within its range a decision keeps its value, so the optimum moves by value times change."""
    reference = Reference(case, plan, plan.builds)
    best = reference.best()
    for row in plan.variable_ranges.iter_rows(named=True):
        decision = reference.columns[(row["variable_name"], *(row[column] for column in KEYS))]
        for step in steps(row, far=40):
            moved = reference.maximum(reference.goal + step * decision) - best
            assert moved == close(row["value"] * step, 0.1 * best), (row, step)


def assert_nothing_is_idle(case, plan):
    """No lumpy build could be left out for free, and no money is borrowed just to be lent."""
    assert plan.cash_flows.select("cash", "debt").min_horizontal().max() == near(0)
    if case.settings["objective"] in ("present_worth", "terminal_worth"):
        built = Reference(case, plan).columns
        for build in (b for b in plan.builds if ("built", b[0], None, *b[1:]) in built):
            without = Reference(case, plan, plan.builds.keys() - {build})
            assert without.best() < plan.value - 1e-10 * abs(plan.value), build


def assert_losses_are_explained(plan):
    """Every unit lost has one cause, and a limit that is blamed has a positive dual then."""
    causes = plan.rows("bottlenecks", kind="lost_demand")
    lost = plan.rows("demand", reaches_firm=True)["lost"].sum() + plan.production["ceded"].sum()
    assert causes["lost"].sum() == near(lost)
    for row in causes.drop_nulls("period").iter_rows(named=True):
        name = row["constraint_name"].replace("lead_time", "balance")
        assert plan.limit(name, **{column: row[column] for column in KEYS})["dual"] > 0
