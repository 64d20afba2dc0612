"""The tables of a case."""

from typing import Any

from .decisions import PROPOSALS
from .table import Column, Table

SCHEDULED = (
    "capacity",
    "safety_stock",
    "price",
    "unit_cost",
    "holding_cost",
    "in_transit",
    "market_share",
    "tariff",
)


def _item(name: str, doc: str) -> Column:
    return Column(name, "text", doc, required=True, names_item=True)


def _label(name: str, doc: str) -> Column:
    return Column(name, "text", doc, required=True)


def _amount(name: str, doc: str, **rest: Any) -> Column:
    rest.setdefault("default", None if rest.get("required") or rest.get("unlimited") else 0.0)
    return Column(name, "number", doc, at_least=0, **rest)


def _count(name: str, doc: str, at_most: int | None = None) -> Column:
    return Column(name, "whole", doc, default=0, at_least=0, at_most=at_most)


def _share(name: str, doc: str) -> Column:
    return Column(name, "number", doc, default=1.0, at_least=0, at_most=1)


def _growth(name: str, doc: str) -> Column:
    return Column(name, "number", doc, default=0.0, at_least=-1, at_most=1)


def _ratio(doc: str) -> Column:
    return Column("ratio", "number", doc, default=1.0, above=0)


_PERIOD = Column("period", "period", "Period, counted from 0.", required=True, at_least=0)
_EXPANDED = _item("resource", "The item or shared resource whose capacity grows.")
_CAPACITY_GROWTH = _growth("capacity_growth", "Growth of capacity a year, at no cost.")
_UPKEEP = (
    _amount("running_cost", "Cost of a unit of capacity for a period, used or not."),
    _amount("max_retire", "Most capacity that can be given up in one period."),
    _amount("retire_cost", "Cost of giving up a unit of capacity."),
)
_WRITE_OFF = (
    Column(
        "life",
        "number",
        "Years over which it is written off, in equal parts (blank: as the settings say).",
        above=0,
        at_most=100,
    ),
    _count("macrs", "Write it off by the MACRS table for 3, 5, 7 or 10 years instead.", at_most=10),
    _amount("tax_credit", "Share of its cost that is taken off tax once it is ready.", at_most=1),
)

ITEMS = Table(
    "items",
    "Everything in the product tree: the firm's products, their customers and their suppliers.",
    ("item",),
    (
        _label("item", "The item's id."),
        Column("firm", "flag", "Whether the firm makes this item.", default=False),
        Column("level", "whole", "1 (raw material) to 6 (system).", at_least=1, at_most=6),
        _count("lead_time", "Periods from starting a unit to having it.", at_most=600),
        _amount("capacity", "Units that can be started in a period.", unlimited=True),
        _CAPACITY_GROWTH,
        _amount("initial_inventory", "Units in stock before period 0."),
        _amount("safety_stock", "Fewest units in stock at the end of a period."),
        _amount("price", "What the firm gets for a unit of its own, or pays for an outside one."),
        _amount("unit_cost", "Cost of making a unit, besides materials and labor."),
        _amount("holding_cost", "Cost of holding a unit for a period."),
        _share("market_share", "The firm's share of the market for its item."),
        _amount("overhead_rate", "Overhead per unit of wages.", at_most=10),
        Column("critical", "flag", "Whether `critical_only` keeps its limits.", default=True),
        Column("description", "text", "Free text."),
        Column("unit", "text", "What quantities of the item are counted in."),
        *_UPKEEP,
        Column(
            "learning_curve",
            "number",
            "What hours and unit cost fall to each time that cumulative output doubles.",
            default=1.0,
            above=0.5,
            at_most=1,
        ),
        _amount("cumulative_output", "Units made before period 0, for `learning_curve`."),
        Column("currency", "text", "The currency of its `price` (blank: the firm's own)."),
        _amount("tariff", "Duty on an outside item, as a share of its price.", at_most=10),
        _count("delay", "Periods by which its deliveries run late, in transit too.", at_most=600),
        _count("outage_start", "The first period of an outage."),
        _count("outage_length", "Periods that the outage lasts."),
        _share("outage_share", "The share of its capacity that cannot be delivered then."),
        _count("max_wait", "Most periods that an order for it can wait.", at_most=600),
        _amount("backorder_cost", "Cost to the firm of a unit that waits for a period."),
    ),
)

BOM = Table(
    "bom",
    "The bill of materials: what each item is made of.",
    ("parent", "component"),
    (
        _item("parent", "The item that is made."),
        _item("component", "The item that goes into it."),
        _amount("quantity", "Units of the component in one parent.", required=True),
        Column(
            "yield",
            "number",
            "The share of the components sent that arrive fit for use.",
            default=1.0,
            above=0,
            at_most=1,
        ),
    ),
)

DEMAND = Table(
    "demand",
    "Demand for an item itself, besides what its parents draw.",
    ("item", "period"),
    (
        _item("item", "The item in demand."),
        _PERIOD,
        _amount("quantity", "Units wanted by the whole market.", required=True),
    ),
)

DEMAND_QUANTILES = Table(
    "demand_quantiles",
    "Other levels of demand, which the setting `demand_quantile` puts in place of `demand`.",
    ("item", "period", "quantile"),
    (
        _item("item", "The item in demand."),
        _PERIOD,
        _amount("quantile", "Chance that demand is below this level.", required=True, at_most=1),
        _amount("quantity", "Units wanted by the whole market.", required=True),
    ),
)

EXPANSIONS = Table(
    "expansions",
    "The ways to add capacity.",
    ("resource", "option"),
    (
        _EXPANDED,
        _label("option", "The way to build, such as a new plant."),
        _amount("cost_per_unit", "Outlay per unit of capacity.", required=True),
        _amount("fixed_cost", "Outlay per build, whatever its size."),
        _amount("min_size", "Smallest build."),
        _amount("max_size", "Largest build in one period.", unlimited=True),
        _count("build_time", "Periods from the start of a build until it is ready.", at_most=600),
        _count("min_count", "Fewest builds over the horizon."),
        Column("max_count", "whole", "Most builds over the horizon.", unlimited=True, at_least=0),
        _count("ramp_periods", "Periods in which new capacity runs below its size.", at_most=600),
        _amount("overrun", "Cost above the estimate, as a share of it.", at_most=10),
        _count("late", "Periods by which a build finishes after `build_time`.", at_most=600),
        *_WRITE_OFF,
    ),
)

OUTLAY_PHASES = Table(
    "outlay_phases",
    "When a build is paid for. An option with no phases is paid for when it starts.",
    ("resource", "option", "phase"),
    (
        _EXPANDED,
        _label("option", "The way to build."),
        _label("phase", "A name, such as planning, construction or testing."),
        _amount("share", "The phase's share of the cost.", required=True, at_most=1),
        _count("starts_after", "Periods from the build's start to the phase's.", at_most=600),
        Column("duration", "whole", "Periods over which it is paid.", 1, at_least=1, at_most=600),
    ),
)

COMMITMENTS = Table(
    "commitments",
    "Builds already decided, whose size is not part of the item's `capacity`.",
    ("resource", "commitment"),
    (
        _EXPANDED,
        _label("commitment", "A name for the build."),
        _amount("size", "Capacity added."),
        Column("ready", "period", "First period of use; may lie in the past.", required=True),
        _amount("remaining_outlay", "Outlay still to pay."),
        Column("due", "period", "Period of that payment (blank: `ready`). A past one is paid."),
        _amount(
            "cost",
            "Whole cost, written off from the period after `ready` (blank: `remaining_outlay`).",
            default=None,
        ),
        *_WRITE_OFF,
    ),
)

RESOURCES = Table(
    "resources",
    "The firm's lines and plants that several items share.",
    ("resource",),
    (
        _label("resource", "The resource's id. No item may have the same."),
        _amount("capacity", "What it can do in a period, such as hours.", required=True),
        _CAPACITY_GROWTH,
        *_UPKEEP,
        Column("description", "text", "Free text."),
        Column("unit", "text", "What its capacity is counted in."),
    ),
)

ROUTINGS = Table(
    "routings",
    "The shared resources that each of the firm's items draws on when it is started.",
    ("item", "resource"),
    (
        _item("item", "The item that is made."),
        _label("resource", "The resource that it draws on."),
        _amount("usage", "Capacity of the resource that a unit takes.", default=1.0),
    ),
)

EXCHANGE_RATES = Table(
    "exchange_rates",
    "What foreign money costs. A rate holds until the next one given.",
    ("currency", "period"),
    (
        _label("currency", "The currency, as `items` names it."),
        Column("period", "period", "The first period of the rate.", required=True),
        Column(
            "exchange_rate", "number", "The firm's money per unit of it.", required=True, above=0
        ),
    ),
)

LABOR = Table(
    "labor",
    "Labor pools: one item's hours of one class.",
    ("item", "labor_class"),
    (
        _item("item", "The item that the pool works on."),
        _label("labor_class", "The class of labor, such as skilled."),
        _amount("hours_per_unit", "Hours needed to make a unit.", required=True),
        _amount("hours_available", "Hours on hand in period 0.", unlimited=True),
        _growth("hours_growth", "Growth of those hours a year, at no cost."),
        _amount("wage", "Pay per hour worked."),
        _amount("hire_cost", "Cost per hour added to the pool."),
        _amount("max_hire", "Most hours added in one period."),
    ),
)

LABOR_SUBSTITUTIONS = Table(
    "labor_substitutions",
    "Which pools may lend hours to which.",
    ("from_item", "from_class", "to_item", "to_class"),
    (
        _item("from_item", "The item of the pool that lends."),
        _label("from_class", "The class of the pool that lends."),
        _item("to_item", "The item of the pool that borrows."),
        _label("to_class", "The class of the pool that borrows."),
        _ratio("Hours given per hour replaced."),
        _share("max_share", "Largest share of the lending pool's hours."),
    ),
)

SUBSTITUTIONS = Table(
    "substitutions",
    "Which items may stand in for a component.",
    ("parent", "component", "substitute"),
    (
        _item("parent", "The item that is made."),
        _item("component", "The component that is replaced."),
        _item("substitute", "The item used in its place."),
        _ratio("Units given per unit replaced."),
        _share("max_share", "Largest share of the parent's units built this way."),
    ),
)

SCHEDULES = Table(
    "schedules",
    "Values that replace an item's own in one period.",
    ("item", "parameter", "period"),
    (
        _item("item", "The item whose value changes."),
        Column("parameter", "text", "Which value changes.", required=True, choices=SCHEDULED),
        _PERIOD,
        _amount("value", "The value in that period.", required=True),
    ),
)

INPUT_TABLES = {
    table.name: table
    for table in (
        ITEMS,
        BOM,
        DEMAND,
        DEMAND_QUANTILES,
        EXPANSIONS,
        OUTLAY_PHASES,
        COMMITMENTS,
        RESOURCES,
        ROUTINGS,
        EXCHANGE_RATES,
        LABOR,
        LABOR_SUBSTITUTIONS,
        SUBSTITUTIONS,
        SCHEDULES,
        PROPOSALS,
    )
}
REQUIRED_TABLES = ("items", "demand")
