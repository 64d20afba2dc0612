"""Runs a case through the model's decisions, and a made-up case that can be worked by hand.

A pump earns 10. Capacity is 100, and demand 100, 120 and 120 a year in `low` (the base), or half
as much again in `high`. Stock is too dear to hold. Years are discounted by 1, 0.8 and 0.64, so
building nothing is worth 2,440. A unit of capacity costs 7 and takes a year: if it is used, it
nets 7.4 when started in year 0, and 0.8 when started in year 1.
"""

import polars as pl
from planning import make_case

from capwright.model.batches import reduce_case
from capwright.model.decide.jobs import in_process
from capwright.model.decide.outline import decide
from capwright.model.solve import solve_batch

PUMP = {
    "items": "item,firm,capacity,price,unit_cost,holding_cost; pump,true,100,14,4,50",
    "demand": {"pump": [100, 120, 120]},
    "expansions": "resource,option,cost_per_unit,build_time; pump,line,7,1",
    "marr": 0.25,
}
LOW, HIGH = 0, 1


def low_or_high(chance_of_high=0.4, high="demand_scale = 1.5"):
    return (
        f"[scenarios.base]\nweight = {1 - chance_of_high}\n"
        f"[scenarios.high]\nweight = {chance_of_high}\n{high}\n"
    )


def pump(toml=None, **changes):
    return Decided(make_case(low_or_high() if toml is None else toml, **PUMP | changes))


class Decided:
    """Each table of decisions is an attribute, as are `scenarios` and `expansions`."""

    def __init__(self, case, ask=None):
        self.case, batches = case, reduce_case(case)
        solved = [solve_batch(case, batch) for batch in batches]
        for name in ("scenarios", "expansions"):
            rows = pl.concat(pl.DataFrame(results[name]) for results in solved)
            texts = rows.with_columns(pl.col(pl.Categorical).cast(pl.String))
            setattr(self, name, texts.sort("scenario_id"))
        # Workers finish in any order.
        given = (rows.sample(fraction=1, shuffle=True, seed=3) for rows in self._solved)
        for name, rows in decide(case, *given, batches, ask or in_process(case)).items():
            setattr(self, name, pl.DataFrame(rows))

    @property
    def _solved(self):
        return self.scenarios, self.expansions

    @property
    def decision(self):
        return self.decisions.row(0, named=True)

    def id_of(self, plan):
        return self.plans.filter(plan_name=plan)["plan_id"].item()

    def builds(self, plan):
        """Sizes by option and period."""
        rows = self.plan_builds.filter(plan_id=self.id_of(plan))
        return {(option, t): size for option, t, size in rows["option", "period", "size"].rows()}

    def by_scenario(self, plan, column):
        return self.regrets.filter(plan_id=self.id_of(plan))[column].to_list()

    def score(self, plan):
        return self.plan_scores.filter(plan_name=plan).row(0, named=True)

    def alternative(self, scope, **keys):
        (row,) = self.alternatives.filter(scope=scope, **keys).rows(named=True)
        return row
