"""Audits what a plan says of its learning. How far that is from the truth is no breach."""

import numpy as np

from ..arrays import Floats
from .facts import Facts, before
from .reading import Stored
from .verdict import Verdict


def check_learning(facts: Facts, stored: Stored, verdict: Verdict) -> Floats:
    """Returns the factor that the plan counts on, for each of the firm's items."""
    firm = facts.firm
    curve = facts.column("items", "learning_curve")[firm]
    if (curve == 1).all():
        return np.ones((len(firm), 1, 1))
    rows, about = stored.about("learning", "items", always=firm), ("items", firm)
    learns = (curve < 1) & facts.alive(firm)
    verdict.equal("rows", about, rows.times_listed, learns.astype(float))
    made, first = stored.of_firm_items("made"), facts.column("items", "cumulative_output")[firm]
    total = first + np.cumsum(made, axis=2)
    verdict.equal("cumulative_output", about, rows["cumulative_output"], total * learns)

    power = 1 + np.log(curve) / np.log(2)
    effort = first * ((total / first) ** power - 1) / power  # in units as hard as the first
    spent = np.where(learns, effort - before(effort), 0.0)
    verdict.equal("true_factor", about, rows["true_factor"] * made, spent, 1e-3 * first)
    planned = np.where(learns, rows["planned_factor"], 1.0)
    verdict.at_most("planned_factor", about, np.abs(planned - 0.5), 0.5)
    return planned
