"""One attempt at some scenarios: solve, check against the whole tree, and audit."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..schemas.results import DIAGNOSES, Results
from ..schemas.scenarios import Scenario
from .arrays import Flags
from .audit import audit
from .inputs import Inputs
from .narrowing import Drivers
from .reduction import Headroom, Reduction
from .results import diagnoses
from .results.answers import Answer, Answers
from .results.reductions import Reductions
from .results.rows import from_records
from .results.scenarios import scenario_tables
from .rules import Shape
from .solver.elastic import remedies, without_end
from .solver.engine import SolverFailed
from .solver.stages import Stages


class Attempt:
    def __init__(self, shape: Shape, scenarios: Sequence[Scenario], careful: bool = False) -> None:
        self._shape, self._scenarios, self._careful = shape, scenarios, careful
        self._inputs = shape.inputs([scenario.overrides for scenario in scenarios])
        self._calendar = self._inputs.settings.calendar
        self._reduction = Reduction(self._inputs)
        self._reductions = Reductions(shape, self._reduction)
        self._parts: list[Results] = []
        self._doubts: dict[int, str] = {}

    def run(self) -> tuple[list[Results], dict[int, str]]:
        """The results, and by scenario id why some have none."""
        self._reduction.probe()
        waiting = list(range(len(self._scenarios)))
        while waiting:
            waiting = self._round(waiting)
        return self._parts, self._doubts

    def _round(self, waiting: list[int]) -> list[int]:
        """Keeps what holds in the whole tree, and returns the scenarios that need more of it."""
        reduction = self._reduction
        self._now = [self._scenarios[position] for position in waiting]
        self._now_inputs = inputs = self._inputs.subset(waiting)
        self._scaled = reduction.scaled(inputs)
        self._drivers = Drivers(self._scaled.program, inputs, reduction.limited & ~reduction.kept)
        self._headrooms: list[Headroom] = []

        solved, again = [], []
        stages = Stages(self._scaled, inputs, self._careful)
        for number, scenario in enumerate(self._now):
            start = perf_counter()
            try:
                outcome = stages.solve(number)
                if outcome.status in ("optimal", "feasible"):
                    ranges = stages.engine.ranges(self._drivers.watch)
                    solved.append(Answer(number, outcome, ranges, perf_counter() - start))
                elif not self._diagnose(number, outcome.status, start):
                    again.append(number)
            except SolverFailed as error:
                self._doubts[scenario.id] = str(error)
                stages = Stages(self._scaled, inputs, self._careful)
        if solved:
            holds = self._check(Answers(self._scaled, inputs, solved))
            again += [solved[n].number for n in np.flatnonzero(~holds)]
        reduction.bring_back(self._headrooms)
        return [waiting[number] for number in sorted(again)]

    def _check(self, answers: Answers) -> Flags:
        headrooms = [self._reduction.headroom(plans) for plans in answers.witnesses]
        self._headrooms += headrooms
        holds: Flags = np.all([headroom.holds for headroom in headrooms], axis=0)
        if holds.any():
            sound = np.flatnonzero(holds)
            self._store(answers.subset(sound), self._drivers.strain(headrooms[0], sound))
        return holds

    def _store(self, answers: Answers, strain: tuple[np.ndarray, np.ndarray]) -> None:
        scenarios = [self._now[answer.number] for answer in answers.each]
        ids = np.array([scenario.id for scenario in scenarios])
        tables = answers.tables(scenarios, strain)
        tables["reductions"] = self._reductions.table(self._scaled.program, ids)
        verdict = audit(answers.inputs, tables, ids)
        described = tables["scenarios"]
        place = described.schema.get_field_index("worst_violation")
        tables["scenarios"] = described.set_column(
            place, "worst_violation", pa.array(verdict.worst)
        )
        if self._shape.steps:
            written = Inputs(self._shape.written, answers.inputs.overrides)
            breaches = audit(written, tables, ids, suppliers_replan=True).breaches()
            records = [diagnoses.broken(self._calendar, int(ids[n]), each) for n, each in breaches]
            tables["diagnoses"] = from_records(DIAGNOSES, self._calendar, records)
        for number, breach in verdict.breaches():
            self._doubts.setdefault(int(ids[number]), diagnoses.unsound(self._calendar, breach))
        if not verdict.passed.all():
            sound = pc.field("scenario_id").isin(ids[verdict.passed])
            tables = {name: table.filter(sound) for name, table in tables.items()}
        self._parts.append(tables)

    def _diagnose(self, number: int, status: str, start: float) -> bool:
        """Says why a scenario has no plan, unless that needs more of the tree."""
        reduction, scaled, scenario = self._reduction, self._scaled, self._now[number]
        program, inputs = scaled.linear_program(number), self._now_inputs.subset([number])
        if status == "unbounded":
            findings, ray = without_end(scaled, number, program)
            if (reduction.limited & ~scaled.program.kept).any():
                # What was left out may be the very thing that limits it.
                self._headrooms.append(reduction.against_ray(scaled.plans(inputs, [ray])))
                return False
            records = [diagnoses.unbounded(self._calendar, scenario.id, each) for each in findings]
        else:
            found = remedies(scaled, program, inputs.settings.solver)
            headrooms = [reduction.headroom(scaled.plans(inputs, [each.values])) for each in found]
            if not all(headroom.holds.all() for headroom in headrooms):
                self._headrooms += headrooms
                return False
            records = [
                diagnoses.infeasible(self._calendar, scenario.id, n, finding)
                for n, remedy in enumerate(found, 1)
                for finding in remedy.findings
            ]
        seconds = [perf_counter() - start]
        tables = scenario_tables(inputs.settings, [scenario], [status], solve_seconds=seconds)
        tables["diagnoses"] = from_records(DIAGNOSES, self._calendar, records)
        tables["reductions"] = self._reductions.table(scaled.program, np.array([scenario.id]))
        self._parts.append(tables)
        return True
