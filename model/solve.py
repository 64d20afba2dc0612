"""The model's front door: scenarios in, audited result tables out."""

from collections.abc import Sequence

from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.results import DIAGNOSES, Results
from ..schemas.scenarios import Scenario
from .attempt import Attempt
from .results import diagnoses
from .results.rows import combined, from_records
from .results.scenarios import scenario_tables
from .rules import Shape


def solve_batch(case: Case, batch: Batch) -> Results:
    return solve_scenarios(case, _scenarios(case, batch))


def failed_batch(case: Case, batch: Batch, reason: str) -> Results:
    return combined([_failed(case, _scenarios(case, batch), reason)], case.settings.calendar)


def solve_scenarios(case: Case, scenarios: Sequence[Scenario]) -> Results:
    """For scenarios that share a structure. One that fails is solved again, alone and afresh."""
    shape = Shape(case, scenarios[0].overrides)
    parts, doubts = Attempt(shape, scenarios).run()
    for scenario in (each for each in scenarios if each.id in doubts):
        again, still = Attempt(shape, [scenario], careful=True).run()
        parts += [_failed(case, [scenario], still[scenario.id])] if still else again
    return combined(parts, case.settings.calendar)


def _scenarios(case: Case, batch: Batch) -> list[Scenario]:
    return [case.scenarios[scenario_id] for scenario_id in batch.scenario_ids.tolist()]


def _failed(case: Case, scenarios: Sequence[Scenario], reason: str) -> Results:
    records = [diagnoses.failed(scenario.id, reason) for scenario in scenarios]
    return scenario_tables(case.settings, scenarios, ["failed"] * len(scenarios)) | {
        "diagnoses": from_records(DIAGNOSES, case.settings.calendar, records)
    }
