"""The two-stage stochastic plan: early builds common to all scenarios, and all else adapting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from ...schemas.decisions import MEAN_VALUE, STOCHASTIC
from ..arrays import Flags, Floats, Ints
from ..batches import by_structure
from ..formulation.capacity import lumpy
from ..inputs import Inputs
from ..learning import learners
from ..structure import Structure
from .builds import Builds, Plan, Start, before, builds_of
from .cutting import refine
from .jobs import gathered
from .joint import joint_builds
from .mean_value import mean_value_builds
from .risk import mixed
from .slopes import slopes_at
from .study import Scored, Study

# The firm's items times periods times scenarios, in a joint program that solves in seconds.
_JOINT_CELLS = 1500
_FEWEST_JOINT, _MOST_JOINT, _MOST_JOINT_LUMPY = 8, 60, 8
_ADDED_AT_ONCE = 4


@dataclass(frozen=True)
class Stochastic:
    status: str  # optimal, feasible, sampled, approximate, infeasible or failed
    scenarios: int
    gap: float = np.nan
    builds: Builds | None = None
    scored: Scored | None = None


def mean_value_plan(study: Study, plan_id: int) -> Plan | None:
    counts = study.weights > 0
    work = partial(mean_value_builds, study.weights[counts])
    builds = gathered(study.ask("mean", [(work, study.ids[counts])]), "builds")
    if builds is None:
        return None
    return _early_plan(study, plan_id, MEAN_VALUE, "mean_value", builds_of(builds))


def _early_plan(study: Study, plan_id: int, name: str, kind: str, builds: Builds) -> Plan:
    later = study.settings.commit_through + 1
    overrides = study.case.scenarios[int(study.ids[study.weights.argmax()])].overrides
    adapts = later <= overrides.get("horizon", study.case.settings.calendar.horizon)
    return Plan(plan_id, name, kind, before(builds, later), later if adapts else None)


class TwoStage:
    def __init__(self, study: Study, plan_id: int) -> None:
        self._study, self._plan_id = study, plan_id
        counts = study.weights > 0
        self._ids, self._weights = study.ids[counts], study.weights[counts]
        self._order = np.argsort(study.own_worth[counts], kind="stable")
        case = study.case
        groups = (np.intersect1d(group, self._ids) for group in by_structure(case))
        firsts = [case.scenarios[int(group[0])].overrides for group in groups if len(group)]
        structures = [Structure.of(case, overrides) for overrides in firsts]
        self._is_lumpy = any(lumpy(structure).any() for structure in structures)
        overrides = [case.scenarios[n].overrides for n in self._ids.tolist()]
        first = structures[0]
        self._learns = bool(learners(Inputs(first, overrides)).any())
        self._has_later_goal = first.settings.plan.objective == "growth"
        cells = len(first.tree.firm) * (first.tree.horizon + 1)
        quick = int(np.clip(_JOINT_CELLS // cells, _FEWEST_JOINT, _MOST_JOINT))
        most = study.settings.stochastic_scenarios
        self._most = most or (_MOST_JOINT_LUMPY if self._is_lumpy else quick)

    def solve(self, rivals: Sequence[Scored]) -> Stochastic:
        """Never worse than a rival: where it is not proven best, it takes over their start."""
        found = self._holding_everywhere()
        if self._learns and found.status == "optimal":
            found = replace(found, status="approximate")
        if found.scored is None or (found.status == "optimal" and not self._is_lumpy):
            return found
        best = max([found.scored, *rivals], key=self._score)
        if best is found.scored:
            return found
        return self._scored(replace(found, builds=best.plan.builds))

    def _score(self, scored: Scored) -> float:
        score = mixed(scored.worth, self._study.weights, self._study.settings)
        return -np.inf if np.isnan(score) else score

    def _holding_everywhere(self) -> Stochastic:
        """A scenario in which a sample's builds fail joins the program, with no weight."""
        weights = self._sample()
        joins = weights > 0
        found, starts = self._joint(joins, weights)
        can_refine = not (self._is_lumpy or self._learns or self._has_later_goal)
        if found.status == "sampled" and can_refine:
            found = self._refined(found, starts)
        while (scored := (found := self._scored(found)).scored) and found.status == "sampled":
            status = scored.rows["status"].to_numpy()[self._study.weights > 0]
            fails = self._order[((status == "infeasible") & ~joins)[self._order]]
            if not len(fails):
                break
            joins[fails[np.linspace(0, len(fails) - 1, _ADDED_AT_ONCE).astype(int)]] = True
            found, _ = self._joint(joins, weights)
        return found

    def _sample(self) -> Floats:
        """New weights. Too many scenarios are thinned to even steps of chance, poor to rich."""
        if len(self._ids) <= self._most:
            return self._weights
        reached = np.cumsum(self._weights[self._order])
        picks = self._order[reached.searchsorted((np.arange(self._most) + 0.5) / self._most)]
        return np.bincount(picks, minlength=len(self._ids)) / self._most

    def _joint(self, joins: Flags, weights: Floats) -> tuple[Stochastic, pl.DataFrame]:
        work, count = partial(joint_builds, weights[joins]), int(joins.sum())
        (answer,) = self._study.ask("joint", [(work, self._ids[joins])])
        if not answer:
            return Stochastic("failed", count), pl.DataFrame()
        status, gap = pl.DataFrame(answer["outcome"]).row(0)
        if status == "infeasible":
            return Stochastic(status, count), pl.DataFrame()
        status = "sampled" if len(self._ids) > self._most else status
        builds = builds_of(pl.DataFrame(answer["builds"]))
        return Stochastic(status, count, gap, builds), pl.DataFrame(answer["starts"])

    def _refined(self, found: Stochastic, open_starts: pl.DataFrame) -> Stochastic:
        typical, builds = builds_of(open_starts), found.builds or {}
        starts: list[Start] = list(typical)
        if not starts:
            return replace(found, status="optimal", scenarios=len(self._ids))

        def slopes(sizes: Floats) -> pl.DataFrame | None:
            def work_for(_: Ints) -> partial[dict[str, pl.DataFrame]]:
                return partial(slopes_at, starts, sizes)

            rows = gathered(self._study.in_batches("slopes", self._ids, work_for), "slopes")
            is_whole = rows is not None and rows.height == len(self._ids)
            return rows.sort("scenario_id") if rows is not None and is_whole else None

        first = np.array([builds.get(start, 0.0) for start in starts])
        scale = np.maximum(first, list(typical.values()))
        status, sizes, gap = refine(slopes, first, scale, self._weights, self._study.settings)
        if status == "failed":
            return found
        chosen = {start: size for start, size in zip(starts, sizes.tolist(), strict=True) if size}
        return Stochastic(status, len(self._ids), gap, None if status == "infeasible" else chosen)

    def _scored(self, found: Stochastic) -> Stochastic:
        if found.builds is None:
            return found
        plan = _early_plan(self._study, self._plan_id, STOCHASTIC, "stochastic", found.builds)
        return replace(found, scored=self._study.score([plan])[0])
