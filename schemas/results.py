"""The tables that hold each scenario's plan. The warehouse puts `run_id` in front of each."""

import pyarrow as pa

from .table import Column, Kind, Table

# Result tables by name. Text columns may be dictionary-encoded.
Results = dict[str, pa.Table]


def result_table(name: str, doc: str, key: str, *columns: tuple[str, Kind, str]) -> Table:
    scenario = Column("scenario_id", "whole", "The scenario; 0 is the case as written.")
    rest = (Column(*column) for column in columns)
    return Table(name, doc, ("scenario_id", *key.split()), (scenario, *rest))


Spec = tuple[str, Kind, str]
ITEM: Spec = ("item", "text", "The item.")
LABOR_CLASS: Spec = ("labor_class", "text", "The class of labor.")
RESOURCE: Spec = ("resource", "text", "The item or shared resource that has the capacity.")
OPTION: Spec = ("option", "text", "The way to build.")
CONSTRAINT: Spec = ("constraint_name", "text", "The limit's name, as on the model's page.")
PERIOD: tuple[Spec, Spec] = (
    ("period", "period", "The period, counted from 0."),
    ("period_start", "date", "The first day of the period."),
)
_CONDITIONAL: Spec = ("is_conditional", "flag", "Whether it holds only for the builds chosen.")

SCENARIOS = result_table(
    "scenarios",
    "One row per scenario: its outcome and main settings.",
    "",
    ("scenario_name", "text", "Its name, or its overrides."),
    ("status", "text", "optimal, feasible (stopped early), infeasible, unbounded or failed."),
    ("objective", "text", "What the plan maximises."),
    ("objective_value", "number", "The plan's value: revenue for growth, else its worth."),
    ("present_worth", "number", "Discounted cash flows after tax and outlay, plus residual."),
    ("terminal_worth", "number", "Discounted cash less debt at the horizon, plus residual."),
    ("residual", "number", "The book value that counts at the horizon, not discounted."),
    ("total_outlay", "number", "All outlay, not discounted, commitments included."),
    ("fill_rate", "number", "The share served of the demand that reaches the firm."),
    ("learning_error", "number", "Discounted cost, before tax, that the true curve would add."),
    ("mip_gap", "number", "How far from the best the plan may be, as a share; 0 if continuous."),
    ("solve_seconds", "number", "Time spent in the solver."),
    ("duals_price", "text", "What the duals price: present_worth, terminal_worth or revenue."),
    ("priced_value", "number", "The optimum of what the duals price."),
    ("worst_violation", "number", "The largest relative breach that the audit found."),
    ("tax_rate", "number", "Tax on profit."),
    ("borrow_rate", "number", "Interest on debt, nominal per year."),
    ("lend_rate", "number", "Interest on cash, nominal per year."),
    ("marr", "number", "The discount rate, nominal per year."),
    ("horizon", "whole", "The last period."),
    ("holding_cost", "number", "The override of the firm's holding cost, if there is one."),
)

SCENARIO_PARAMETERS = result_table(
    "scenario_parameters",
    "Every override of every scenario.",
    "parameter",
    ("parameter", "text", "The override's name, as written."),
    ("value", "number", "Its value, if that is a finite number; true is 1."),
    ("value_text", "text", "Its value as text."),
)

EXPANSIONS = result_table(
    "expansions",
    "The builds that happen, besides commitments.",
    "resource option period",
    RESOURCE,
    OPTION,
    *PERIOD,
    ("size", "number", "Capacity added, in units a period."),
    ("outlay", "number", "What it costs the firm in all; 0 for an outside item."),
    ("ready_period", "period", "The first period in which it can be used."),
    ("is_firm", "flag", "Whether the firm builds it."),
)

PRODUCTION = result_table(
    "production",
    "What is made, sold and held.",
    "item period",
    ITEM,
    *PERIOD,
    ("capacity", "number", "Units that can be started, builds included; null is unlimited."),
    ("made", "number", "Units started."),
    ("sold", "number", "Units sold outside the firm."),
    ("used", "number", "Units that go into the firm's own products."),
    ("stock", "number", "Units held at the end of the period."),
    ("scrapped", "number", "Units thrown away."),
    ("ceded", "number", "Orders that rivals supplied, with `rivals_cover`."),
    ("wanted", "number", "For the firm's items, units sold or used if all demand were served."),
    ("is_firm", "flag", "Whether the firm makes the item."),
)

RESOURCES = result_table(
    "resources",
    "The capacity and load of shared lines and plants.",
    "resource period",
    RESOURCE,
    *PERIOD,
    ("capacity", "number", "What it can do, builds and retirements included."),
    ("load", "number", "What the plan asks of it."),
)

RETIREMENTS = result_table(
    "retirements",
    "Capacity given up for good. Only retirements that happen.",
    "resource period",
    RESOURCE,
    *PERIOD,
    ("size", "number", "Capacity given up, from this period on."),
)

BACKORDERS = result_table(
    "backorders",
    "Orders that wait. Only periods in which some do.",
    "item period",
    ITEM,
    *PERIOD,
    ("waiting", "number", "Units ordered and not yet delivered at the end of the period."),
)

LEARNING = result_table(
    "learning",
    "The learning that the plan counts on, beside the true curve along its own output.",
    "item period",
    ITEM,
    *PERIOD,
    ("cumulative_output", "number", "Units made by the end of the period."),
    ("planned_factor", "number", "What the plan multiplies hours and unit cost by."),
    ("true_factor", "number", "The curve's average over the units made in the period."),
    ("cost_error", "number", "Unit cost, wages and overhead that the true curve would add."),
)

DEMAND = result_table(
    "demand",
    "Demand served and lost. Demand that never reaches the firm is served to its minimum only.",
    "item period",
    ITEM,
    *PERIOD,
    ("demand", "number", "Units wanted by the whole market."),
    ("served", "number", "Units served."),
    ("lost", "number", "Units not served."),
    ("reaches_firm", "flag", "Whether serving it draws on the firm within the horizon."),
)

LABOR = result_table(
    "labor",
    "Hours by pool.",
    "item labor_class period",
    ITEM,
    LABOR_CLASS,
    *PERIOD,
    ("available", "number", "Hours on hand, hires included; null is unlimited."),
    ("worked", "number", "The pool's hours worked on its own item and class."),
    ("hired", "number", "Hours added in this period."),
    ("lent", "number", "The pool's hours worked for other pools."),
    ("borrowed", "number", "Hours of this pool's work that other pools' hours replace."),
)

LABOR_TRANSFERS = result_table(
    "labor_transfers",
    "Hours lent from one pool to another. Only transfers that happen.",
    "from_item from_class to_item to_class period",
    ("from_item", "text", "The item of the pool that lends."),
    ("from_class", "text", "The class of the pool that lends."),
    ("to_item", "text", "The item of the pool that borrows."),
    ("to_class", "text", "The class of the pool that borrows."),
    *PERIOD,
    ("hours", "number", "Hours given."),
)

SUBSTITUTIONS = result_table(
    "substitutions",
    "Components swapped for substitutes. Only swaps that happen.",
    "parent component substitute period",
    ("parent", "text", "The item that is made."),
    ("component", "text", "The component that is replaced."),
    ("substitute", "text", "The item used in its place."),
    *PERIOD,
    ("swapped", "number", "Units of the parent built with the substitute."),
    ("substitute_used", "number", "Units of the substitute that this takes."),
)

CASH_FLOWS = result_table(
    "cash_flows",
    "The firm's money, not discounted.",
    "period",
    *PERIOD,
    ("revenue", "number", "Sales."),
    ("material_cost", "number", "Outside components bought, with tariffs."),
    ("production_cost", "number", "Unit cost times units made."),
    ("holding_cost", "number", "The cost of holding stock."),
    ("labor_cost", "number", "Wages."),
    ("overhead_cost", "number", "Overhead on wages."),
    ("hiring_cost", "number", "The cost of adding hours."),
    ("running_cost", "number", "The cost of keeping capacity, and of retiring it."),
    ("backorder_cost", "number", "The cost of orders that wait."),
    ("depreciation", "number", "Outlay written off. It lowers tax and is not paid."),
    ("interest", "number", "Interest paid on debt."),
    ("tax", "number", "Tax paid, after credits; negative is a refund."),
    ("tax_credit", "number", "Investment tax credit earned. It is counted in tax."),
    ("tax_carried", "number", "Tax that unused losses and credits will save later."),
    ("outlay", "number", "Spent on capacity."),
    ("reserve", "number", "Contingency that the budgets must leave. It is not paid."),
    ("net_flow", "number", "Revenue less costs, interest, tax and outlay."),
    ("interest_earned", "number", "Interest on cash, after its tax. Not part of net_flow."),
    ("debt", "number", "Debt at the end of the period."),
    ("cash", "number", "Cash at the end of the period."),
    ("discount_factor", "number", "What a unit of this period's money is worth in period 0."),
)

DUALS = result_table(
    "duals",
    "What each limit is worth at the margin, and how far that holds.",
    "constraint_name item labor_class option period",
    CONSTRAINT,
    ITEM,
    LABOR_CLASS,
    OPTION,
    *PERIOD,
    ("rhs", "number", "The limit's value."),
    ("slack", "number", "How much of it the plan leaves unused."),
    ("dual", "number", "Change in the objective per unit increase of the limit."),
    ("dual_in_period", "number", "The same in that period's money, not discounted."),
    ("allowable_increase", "number", "How far it can rise with the dual exact; null is no end."),
    ("allowable_decrease", "number", "How far it can fall with the dual exact; null is no end."),
    _CONDITIONAL,
    ("is_degenerate", "flag", "Whether a unit more and a unit less may differ in worth."),
    ("is_range_narrowed", "flag", "Whether reduction cut the range; the true one may be wider."),
)

VARIABLE_RANGES = result_table(
    "variable_ranges",
    "The firm's decisions, and how far the worth of a unit of each can move before the plan does.",
    "variable_name item labor_class option period",
    ("variable_name", "text", "The decision's name, as on the model's page."),
    ITEM,
    LABOR_CLASS,
    OPTION,
    *PERIOD,
    ("value", "number", "Its value."),
    ("reduced_cost", "number", "Change in the objective per unit forced into the plan."),
    ("allowable_increase", "number", "How far its objective coefficient can rise; null is no end."),
    ("allowable_decrease", "number", "How far its objective coefficient can fall; null is no end."),
    _CONDITIONAL,
)

DIAGNOSES = result_table(
    "diagnoses",
    "Why a scenario has no plan, and what a plan found under reduction rules breaks.",
    "kind remedy constraint_name item labor_class option period",
    ("kind", "text", "infeasible, unbounded, failed or reduction."),
    ("remedy", "whole", "For infeasible: the rows of any one remedy together give a plan."),
    CONSTRAINT,
    ITEM,
    LABOR_CLASS,
    OPTION,
    *PERIOD,
    ("amount", "number", "By how much the limit must give, or is broken."),
    ("message", "text", "The same in words."),
)

BOTTLENECKS = result_table(
    "bottlenecks",
    "Limits ranked by what relaxing them is worth, and the cause of each loss of demand.",
    "kind rank",
    ("kind", "text", "limit (over all its periods) or lost_demand."),
    ("rank", "whole", "Within its kind, from 1: by worth, or by units lost."),
    (
        "constraint_name",
        "text",
        "The limit; for a loss also lead_time, lean_inventory or unprofitable.",
    ),
    ITEM,
    LABOR_CLASS,
    OPTION,
    ("period", "period", "The first period in which it binds, or the one that lost the demand."),
    PERIOD[1],
    ("periods_binding", "whole", "In how many periods the limit binds."),
    ("worth_per_unit", "number", "At the margin, the worth of a unit's relief in those periods."),
    ("worth", "number", "At the margin, the worth of 1% relief (of one unit, if it is zero)."),
    ("demand_item", "text", "The item whose demand was lost."),
    ("demand_period", "period", "The period in which it was lost."),
    ("lost", "number", "Units lost."),
    ("held_back_by", "text", "The limit on money or size that also keeps the firm from building."),
)

REDUCTIONS = result_table(
    "reductions",
    "What each reduction rule removed from a scenario's program.",
    "step",
    ("step", "whole", "The order in which the rules were applied, from 1."),
    ("rule", "text", "The setting under [reduce]."),
    ("removed", "whole", "How many things it removed."),
    ("detail", "text", "What they were."),
    ("rows_before", "whole", "The program's rows before the rule."),
    ("rows_after", "whole", "The program's rows after it."),
    ("columns_before", "whole", "The program's columns before the rule."),
    ("columns_after", "whole", "The program's columns after it."),
)

PLAN_TABLES = {
    table.name: table
    for table in (
        SCENARIOS,
        SCENARIO_PARAMETERS,
        EXPANSIONS,
        RETIREMENTS,
        PRODUCTION,
        RESOURCES,
        BACKORDERS,
        LEARNING,
        DEMAND,
        LABOR,
        LABOR_TRANSFERS,
        SUBSTITUTIONS,
        CASH_FLOWS,
        DUALS,
        VARIABLE_RANGES,
        DIAGNOSES,
        BOTTLENECKS,
        REDUCTIONS,
    )
}
