"""The tables that describe scenarios themselves."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...schemas import results
from ...schemas.results import Results
from ...schemas.scenarios import Scenario, spell
from ...schemas.settings import Settings
from ..formulation.objectives import GOALS
from ..paths import nominal
from .rows import Labels, arrow_table

_SHOWN_SETTINGS = ("tax_rate", "borrow_rate", "lend_rate", "horizon")


def scenario_tables(
    settings: Settings, scenarios: Sequence[Scenario], status: Sequence[str], **measures: Any
) -> Results:
    """`settings` may be the case's or the structure's: overrides are applied here."""

    def chosen(name: str, written: Any) -> list[Any]:
        return [scenario.overrides.get(name, written) for scenario in scenarios]

    objectives = chosen("objective", settings.plan.objective)
    shown = {name: chosen(name, settings[name]) for name in _SHOWN_SETTINGS}
    basis, inflation = (
        chosen(name, settings[name]) for name in ("marr_basis", "general_inflation")
    )
    added = np.where(np.array(basis) == "real", inflation, 0.0)
    marr = nominal(
        np.array(chosen("marr", settings["marr"])), added, settings.calendar.periods_per_year
    )
    described = arrow_table(
        results.SCENARIOS,
        settings.calendar,
        np.ones(len(scenarios), dtype=bool),
        scenario_id=[scenario.id for scenario in scenarios],
        scenario_name=Labels.of(scenario.name for scenario in scenarios),
        status=Labels.of(status),
        objective=Labels.of(objectives),
        duals_price=Labels.of(GOALS[objective][0] for objective in objectives),
        holding_cost=chosen("holding_cost", np.nan),
        marr=marr,
        **shown,
        **measures,
    )
    pairs = [(each.id, *pair) for each in scenarios for pair in each.overrides.items()]
    parameters = arrow_table(
        results.SCENARIO_PARAMETERS,
        settings.calendar,
        np.ones(len(pairs), dtype=bool),
        scenario_id=[scenario_id for scenario_id, _, _ in pairs],
        parameter=Labels.of(name for _, name, _ in pairs),
        value=[value if isinstance(value, int | float) else np.nan for _, _, value in pairs],
        value_text=Labels.of(spell(value) for _, _, value in pairs),
    )
    return {"scenarios": described, "scenario_parameters": parameters}
