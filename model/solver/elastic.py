"""Why a program has no optimum: the limits that must give, or the decisions without end."""

from dataclasses import dataclass, replace

import numpy as np

from ...schemas.settings import Solver
from ..arrays import Floats, Ints
from ..formulation.demand import DEMAND
from ..formulation.parts import Constraint, Subject, Variable
from .engine import Engine, SolverFailed, search
from .linear import LinearProgram, picker
from .program import LOWER, Block, joined
from .scaling import Scaled, goal_unit

_SMALLEST_GIVE = 1e-6


@dataclass(frozen=True)
class Finding:
    name: str
    subject: Subject
    period: int
    amount: float


@dataclass(frozen=True)
class Remedy:
    findings: list[Finding]
    values: Floats  # a plan that needs no more than these


class Elastic:
    """A program in which limits may give, at a price."""

    def __init__(self, program: LinearProgram, positions: Ints, at_lower: Ints) -> None:
        self.width = width = program.pattern.column_count
        height, is_column = program.pattern.row_count, positions < width
        columns, low = positions[is_column], at_lower[is_column].astype(bool)
        # A bound becomes a row, and the column keeps only its natural bound of zero.
        lower, upper = program.lower[columns], program.upper[columns]
        opened = program.bounded(
            columns, np.where(low, np.minimum(lower, 0), lower), np.where(low, upper, np.inf)
        ).with_rows(
            picker(columns, width), np.where(low, lower, -np.inf), np.where(low, np.inf, upper)
        )
        rows = positions - width
        rows[is_column] = height + np.arange(len(columns))
        gives = picker(rows, height + len(columns), np.where(at_lower, 1.0, -1.0)).T
        self.program = opened.with_columns(gives)
        self.gives = width + np.arange(len(positions))

    def priced(self, prices: Floats) -> LinearProgram:
        """A limit with a price of zero stays firm."""
        goal = np.concatenate([np.zeros(self.width), -prices / goal_unit(prices)])
        return self.program.fixed(self.gives[prices == 0], 0).toward(goal)


def remedies(scaled: Scaled, program: LinearProgram, limits: Solver) -> list[Remedy]:
    """One for each kind of limit that can cure the program alone; else one that mixes them."""
    blocks = [block for block in scaled.program.limits if _rank(block)]
    blocks.sort(key=_rank)
    positions = joined(block.positions for block in blocks)
    of_block = np.repeat(np.arange(len(blocks)), [len(block.periods) for block in blocks])
    periods = joined(block.periods for block in blocks)
    at_lower = np.array([block.side == LOWER or block.family is DEMAND for block in blocks])
    elastic = Elastic(program, positions, at_lower[of_block])
    unit = scaled.unit[positions]
    # Giving early costs a little more, so a shortage shows in the period in which it bites.
    lateness = 1 + 0.1 * (1 - periods / scaled.program.tree.periods)

    def attempt(prices: Floats) -> list[Remedy]:
        found = search(elastic.priced(prices * lateness), scaled.switches.on, limits)
        if found.status == "infeasible":
            return []
        given, findings = found.values[elastic.gives], []
        # A program that misses by a hair still has its cause.
        for n in np.flatnonzero(given > min(_SMALLEST_GIVE, given.max() / 2)):
            block = blocks[of_block[n]]
            name = "min_fill_rate" if block.family is DEMAND else block.family.name
            findings.append(Finding(name, block.subject, int(periods[n]), given[n] * unit[n]))
        return [Remedy(findings, found.values[: elastic.width])] if findings else []

    families = np.array([block.family.name for block in blocks])[of_block]
    alone = [
        each for name in dict.fromkeys(families) for each in attempt(unit * (families == name))
    ]
    found = alone or attempt(np.array([_rank(block) for block in blocks], float)[of_block])
    if not found:
        raise SolverFailed("no plan exists even when every limit may give")
    return found


def without_end(
    scaled: Scaled, scenario: int, program: LinearProgram
) -> tuple[list[Finding], Floats]:
    """The decisions that add worth however far they are pushed, and the direction of that."""
    width = program.pattern.column_count
    lower = np.where(np.isfinite(program.lower), 0.0, -np.inf)
    upper = np.where(np.isfinite(program.upper), 0.0, np.inf)
    lower[:width], upper[:width] = np.maximum(lower[:width], -1e3), np.minimum(upper[:width], 1e3)
    directions = replace(program, lower=lower, upper=upper)
    for name in scaled.program.goals:
        goal = scaled.goals[name][scenario]
        worth = Engine().solve(directions.toward(goal)).worth(goal)
        if worth > _SMALLEST_GIVE:
            break
    decisions = [
        block
        for block in scaled.program.variables
        if isinstance(block.family, Variable) and block.family.is_decision
    ]
    # The shortest such direction, so that what is free but adds nothing stays out of it.
    shortness = np.zeros(width)
    shortness[joined(block.positions for block in decisions)] = -1
    shortness[lower[:width] < 0] = 0
    ray = Engine().solve(directions.toward(goal).keeping(0.999 * worth).toward(shortness))
    if worth <= 0 or ray.status != "optimal":
        raise SolverFailed("HiGHS found no optimum, though nothing adds worth without end")
    moving = [
        Finding(block.family.name, block.subject, int(block.periods[moved][0]), np.inf)
        for block in decisions
        if (moved := ray.values[block.positions] > _SMALLEST_GIVE).any()
    ]
    # Money only follows, unless it is all that moves.
    of_items = [finding for finding in moving if finding.subject.item is not None]
    return of_items or [finding for finding in moving if finding.name == "debt"], ray.values


def _rank(block: Block) -> int:
    return block.family.gives if isinstance(block.family, Constraint) else 0
