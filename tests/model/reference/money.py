"""The books, and what the objectives make of them."""

from collections import defaultdict

from .algebra import Sum, key
from .facts import limit

MACRS = {3: (33.33, 44.45, 14.81, 7.41), 5: (20, 32, 19.2, 11.52, 11.52, 5.76)}  # percent by year


class Books:
    def __init__(self, program, facts, flows, plant):
        self.program, self.facts, self.flows, self.plant = program, facts, flows, plant
        #: By period, those before 0 included.
        self.outlay, self.reserve, self.credit, self.written = (defaultdict(Sum) for _ in range(4))
        for option, start, estimate in plant.estimates:
            self._book_build(option, start, estimate)
        for row in facts.tables["commitments"]:
            rest = row["remaining_outlay"]
            cost = rest if row["cost"] is None else row["cost"]
            self.outlay[row["ready"] if row["due"] is None else row["due"]] += rest
            self.outlay[-1] += cost - rest
            self._write_off(row, row["ready"], cost)
        self.worth = self._cash()

    def _book_build(self, row, start, estimate):
        cost = estimate * (1 + row["overrun"])
        phases = self.facts.where("outlay_phases", resource=row["resource"], option=row["option"])
        for phase in phases or [{"share": 1, "starts_after": 0, "duration": 1}]:
            for n in range(phase["duration"]):
                t, share = start + phase["starts_after"] + n, phase["share"] / phase["duration"]
                self.outlay[t] += cost * share
                self.reserve[t] += estimate * (
                    share * max(self.facts["contingency"] - row["overrun"], 0)
                )
        self._write_off(row, start + row["build_time"] + row["late"], cost)

    def _into_tax_year(self, t):
        """The periods of its tax year that lie before period t."""
        months = 12 // self.facts.per_year
        return (
            (self.facts["start"].month + t * months - self.facts["tax_year_start"]) % 12 // months
        )

    def _write_off(self, row, ready, cost):
        facts = self.facts
        life = (row["life"] or facts["depreciation_years"]) * facts.per_year
        shares = [0, *(min(1, life - n) / life for n in range(int(life) + 1))]
        if row["macrs"]:
            first, *later = MACRS[row["macrs"]]
            left = facts.per_year - self._into_tax_year(ready)
            shares = [first / 100 / left] * left
            shares += [year / 100 / facts.per_year for year in later for _ in range(facts.per_year)]
        elif facts["depreciation_schedule"] and not row["life"]:
            shares = [0, *facts["depreciation_schedule"]]
        for age, share in enumerate(shares):
            self.written[ready + age] += cost * (share * facts["depreciable_share"])
        self.credit[ready] += cost * row["tax_credit"]

    def _operations(self, t):
        facts, at = self.facts, self.program.at
        revenue, costs, rise = Sum(), self.plant.costs[t], facts["material_inflation"]
        for item in facts.firm:
            revenue += facts.price(item, t) * (at("sold", item, t) - at("waiting", item, t))
            revenue += facts.price(item, t - 1) * at("waiting", item, t - 1)
            each = facts.value(item, "unit_cost", t, rise) * facts.learnt(item, t)
            costs += each * at("made", item, t)
            costs += facts.value(item, "holding_cost", t, rise) * at("stock", item, t)
            for part in facts.outside:
                costs += facts.price(part, t) * self.flows.use(item, part, t)
        for item, row in facts.items.items():
            costs += facts.inflated(row["backorder_cost"], "price", t) * at("waiting", item, t)
        return revenue, revenue - costs

    def _tax(self, t, taxable):
        facts, program = self.facts, self.program
        due = facts["tax_rate"] * (taxable - self.written[t]) - self.credit[t]
        if not facts["carry_losses_forward"]:
            return due
        # All that is paid covers all that is due, and no tax year ends with a refund.
        paid = program.new(key("tax", period=t), lower=-limit(None))
        self.owing = due - paid + (self.owing if t else -facts["tax_rate"] * facts["opening_loss"])
        program.at_most(key("owing", period=t), self.owing, 0)
        this_year = sum(program.at("tax", None, t - n) for n in range(self._into_tax_year(t) + 1))
        program.at_least(key("no_refund", period=t), this_year, 0)
        return paid

    def _cash(self):
        facts, program, last = self.facts, self.program, self.facts.horizon[-1]
        cash_grows = 1 + facts["lend_rate"] / facts.per_year * (1 - facts["tax_rate"])
        inflation = facts["general_inflation"] * (facts["marr_basis"] == "real")
        sales = worth = cash = debt = spent = Sum()
        for t in facts.horizon:
            revenue, operating = self._operations(t)
            earned = operating - facts["borrow_rate"] / facts.per_year * debt
            flow = earned - self._tax(t, earned) - self.outlay[t]
            closing = flow + cash_grows * cash - debt + facts["initial_cash"] * (t == 0)
            cash, debt = program.new(key("cash", period=t)), program.new(key("debt", period=t))
            program.equal(key("cash", period=t), cash - debt - closing)
            program.at_most(key("credit_limit", period=t), debt, limit(facts["credit_limit"]))
            charged = self.outlay[t] + self.reserve[t]
            program.at_most(key("period_budget", period=t), charged, limit(facts["period_budget"]))
            discount = 1 / facts.grown(1, facts["marr"], t) / facts.grown(1, inflation, t)
            sales, worth, spent = sales + revenue, worth + discount * flow, spent + charged
        if facts["payback_required"]:
            program.at_most(key("payback_required", period=last), debt, 0)
        program.at_most(key("total_budget"), spent, limit(facts["total_budget"]))
        periods = (t for t in {*self.outlay, *self.written} if t <= last)
        residual = facts["residual_share"] * sum(self.outlay[t] - self.written[t] for t in periods)
        return {
            "revenue": sales,
            "present_worth": worth + discount * residual,
            "terminal_worth": discount * (cash - debt + residual),
        }
