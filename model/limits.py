"""Finds the limit that a user names, such as `labor[tire,skilled]`, in the whole program."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ..schemas.case import Case
from ..schemas.problems import BadInput, Problem, suggest
from ..schemas.scenarios import Scenario
from . import paths
from .arrays import Floats, Ints
from .formulation.capacity import BUILT, CAPACITY, MAX_SIZE, MIN_SIZE
from .formulation.demand import DEMAND
from .formulation.parts import Subject
from .formulation.resources import SHARED_CAPACITY
from .inputs import Inputs
from .learning import learners
from .results.duals import priced_limits
from .solver.program import BOTH, LOWER, UPPER, Block, Program
from .whole import whole_program

Build = tuple[str | None, str | None, int]  # resource, option and period

_NAME = re.compile(r"\s*(?P<family>\w+)\s*(?:\[(?P<keys>.*)\])?\s*", re.DOTALL)
_CHOICES_SHOWN = 8
_GIVE_A_VALUE = "Give it a value first, in the case or with --set."


@dataclass(frozen=True)
class Limit:
    """Right-hand sides that move together, by the same amount."""

    program: Program
    inputs: Inputs
    name: str
    subject: Subject
    periods: Ints  # -1 for a limit on the whole horizon
    value: float  # in the first of them
    least: float  # the value at which one of them comes to zero; -inf if they may be negative
    positions: Ints
    floor_rates: Floats  # how far each position's ends move per unit
    ceiling_rates: Floats

    @property
    def is_conditional(self) -> bool:
        return len(self.program.switches.on) > 0

    @property
    def cautions(self) -> list[str]:
        """Why a fresh solve with the limit moved could give another worth."""
        inputs, cautions = self.inputs, []
        if self.is_conditional:
            cautions.append(
                "The curve is conditional: lumpy builds keep the plan's options and periods."
            )
        is_capacity = self.name in (CAPACITY.name, SHARED_CAPACITY.name) and self.subject.is_firm
        if is_capacity and inputs.of_holders("running_cost")[0, self.subject.row]:
            cautions.append("The worth is before any change in this capacity's running cost.")
        if learners(inputs).any():
            cautions.append("Learning is held as the plan has it, whatever is made.")
        return cautions


def find_limit(
    case: Case,
    scenario: Scenario,
    written: str,
    period: int | None,
    builds: Collection[Build] | None,
) -> Limit:
    """In one period, or in all that it has. `builds` are the plan's, if there is one."""
    parts = _NAME.fullmatch(written)
    if not parts:
        _refuse(written, "This is not a limit.", 'Write it like "capacity[tire]" or total_budget.')
    family, keys = parts["family"], _tight(parts["keys"] or "")
    named = (
        item for item in case.tables["items"]["item"] if f"{keys},".startswith(f"{_tight(item)},")
    )
    program, inputs = whole_program(case, scenario, max(named, key=len, default=None))
    block = _find_block(program, written, family, keys)
    periods, values = _values(program, inputs, block, builds)
    if not len(periods):
        message = "The plan does not build this option, and its lumpy builds are held."
        _refuse(written, message, "Solve again with --set to try another size.")
    chosen = np.isfinite(values)
    if period is not None:
        _check_period(inputs, written, periods, period)
        chosen &= periods == period
    if not chosen.any():
        _refuse(written, "This is unlimited, so it has no value to move.", _GIVE_A_VALUE)
    periods, values = periods[chosen], values[chosen]

    moves = np.isin(block.periods, periods)
    ones = np.ones(moves.sum())
    floor, ceiling = ones * (block.side != UPPER), ones * (block.side != LOWER)
    if block.family is DEMAND:
        floor = ones * inputs.setting("min_fill_rate")[0]
        reaches_firm = inputs.tree.reaches_firm[block.subject.row, block.periods[moves]]
        ceiling = np.where(reaches_firm, 1.0, floor)
    value = float(values[0])
    least = -np.inf if block.side == BOTH else value - float(values.min())
    positions = block.positions[moves]
    return Limit(
        program, inputs, family, block.subject, periods, value, least, positions, floor, ceiling
    )


def _find_block(program: Program, written: str, family: str, keys: str) -> Block:
    priced = {block.family.name for block in priced_limits(program).blocks}
    blocks = (block for block in program.limits if block.family.name in priced & {family})
    choices = {
        _keys(block): block for block in blocks if len(block.periods) or block.family is DEMAND
    }
    if not choices:
        cure = f"{suggest(family, priced)} It has {', '.join(sorted(priced))}.".strip()
        _refuse(written, "The scenario has no such limit, or leaves it unlimited.", cure)
    if keys in choices:
        return choices[keys]
    if not keys and len(choices) == 1:
        return next(iter(choices.values()))
    ordered = sorted(choices, key=lambda each: not choices[each].subject.is_firm)
    names = [f"{family}[{each}]" if each else family for each in ordered]
    near = keys and suggest(keys, choices)
    listed = ", ".join(names[:_CHOICES_SHOWN]) + " and more" * (len(names) > _CHOICES_SHOWN)
    message = f'There is no such limit on "{keys}".' if keys else "There are several of these."
    raise BadInput([Problem(written, message, f"{near} Choose from {listed}.".strip())])


def _values(
    program: Program, inputs: Inputs, block: Block, builds: Collection[Build] | None
) -> tuple[Ints, Floats]:
    """The periods in which it is a limit, and its value in each."""
    subject = block.subject
    if block.family is DEMAND:  # also where it has no column, since it cannot reach the firm
        periods = np.arange(inputs.tree.end[subject.row] + 1)
        row = inputs.structure.demand_rows[0].searchsorted(subject.row)
        return periods, paths.demand(inputs)[0, row, periods]
    numerics = program.numerics(inputs)
    values = (numerics.lower if block.side == LOWER else numerics.upper)[0, block.positions]
    is_lumpy = any(each.subject == subject for each in program.blocks(BUILT.name))
    if block.family in (MIN_SIZE, MAX_SIZE) and is_lumpy and builds is not None:
        periods = np.array(
            sorted(t for *key, t in builds if key == [subject.item, subject.option]), int
        )
        size = inputs.values("expansions", block.family.name)[0, subject.row]
        return periods, np.full(len(periods), size)
    return block.periods, values


def _check_period(inputs: Inputs, written: str, periods: Ints, period: int) -> None:
    if periods[0] < 0:
        _refuse(written, "This limit spans the whole horizon.", "Leave out --period.")
    if period not in periods:
        labels = [inputs.settings.calendar.label(each) for each in periods.tolist()]
        is_run = len(periods) > 2 and (np.diff(periods) == 1).all()
        choices = f"{labels[0]} to {labels[-1]}" if is_run else ", ".join(labels)
        _refuse(written, "This is not a limit in that period.", f"Choose from {choices}.")


def _keys(block: Block) -> str:
    subject = block.subject
    return _tight(",".join(filter(None, (subject.item, subject.labor_class, subject.option))))


def _tight(keys: str) -> str:
    return ",".join(key.strip() for key in keys.split(","))


def _refuse(written: str, message: str, cure: str) -> NoReturn:
    raise BadInput([Problem(written, message, cure)])
