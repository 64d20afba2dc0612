"""Tax

    due[t] = tax_rate * (operating[t] - interest[t] - depreciation[t]) - credit[t]

By default the tax is what is due, and a negative one is a refund. With `carry_losses_forward`, a
loss can only recover what was paid earlier in the same tax year. The rest waits, and so does any
credit that is not used.
"""

from ..investment import Commitments, place_in_tax_year, ready_after
from .capacity import firm_options
from .formulation import Formulation
from .parts import FIRM, Constraint, Expression, Rule, Variable

CREDIT = Variable("credit", "Investment tax credit earned.")
TAX_TO_DATE = Variable("tax_to_date", "Tax paid so far in the tax year; never negative.")
TAX_CARRIED = Variable("tax_carried", "Tax that unused losses and credits will save later.")

CREDITING = Constraint(
    "investment_credit",
    "credit[t] = sum over the builds and commitments ready in t of tax_credit * their cost",
    "It does not lower what is written off; `depreciable_share` can.",
)
CARRY_FORWARD = Constraint(
    "carry_forward",
    "tax_carried[t] = tax_carried[t-1] + tax[t] - due[t]",
    "It starts from `tax_rate * opening_loss`, is never negative, and lapses at the horizon.",
)


def declare(f: Formulation) -> None:
    options, waits = firm_options(f), ready_after(f.structure).tolist()
    rate = f.setting("tax_rate")
    share = f.numbers("tax_credit", lambda inputs: inputs.values("expansions", "tax_credit"))
    committed = f.numbers("committed_credit", lambda inputs: Commitments(inputs).tax_credit)
    credited = [row for row in options if share.values[:, row].any()]

    def earned(t: int) -> Expression:
        return committed[t] + sum(
            share[row] * f.total(("cost_of_build", row), t - waits[row]) for row in credited
        )

    if credited or committed.values.any():
        f.define(CREDITING, CREDIT, FIRM, f.horizon, earned)
    credit = f.of(CREDIT)

    def due(t: int) -> Expression:
        return rate[0] * f.total("taxable", t) - credit[t]

    f.add("tax", _carry_forward(f, due) if f.settings.finance.carry_losses_forward else due)
    f.report("tax_credit", FIRM, f.horizon, credit.__getitem__)


def _carry_forward(f: Formulation, due: Rule) -> Rule:
    opening = f.numbers(
        "opening_tax_carried",
        lambda i: (i.setting("tax_rate") * i.setting("opening_loss"))[:, None],
    )
    to_date, carried = (f.variable(each, FIRM, f.horizon) for each in (TAX_TO_DATE, TAX_CARRIED))

    def paid(t: int) -> Expression:
        return to_date[t] - (to_date[t - 1] if place_in_tax_year(f.settings, t) else 0)

    def unexplained(t: int) -> Expression:
        return carried[t] - (carried[t - 1] if t else opening[0]) - paid(t) + due(t)

    f.constrain(CARRY_FORWARD, FIRM, f.horizon, unexplained, 0, 0)
    # With no interest and no discount, paying early would cost nothing.
    f.prefer_less(carried, lambda _: 1)
    return paid
