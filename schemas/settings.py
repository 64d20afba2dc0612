"""The settings of `case.toml`. A setting's name is unique across the sections."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_type_hints

from pydantic import Field

from .calendar import Calendar
from .decisions import Decide
from .section import Section

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Inflation = Annotated[float, Field(ge=-0.5, le=1)]


class Finance(Section):
    tax_rate: Share = Field(default=0, description="Tax on profit.")
    borrow_rate: Share = Field(default=0, description="Interest on debt, nominal per year.")
    lend_rate: Share = Field(default=0, description="Interest on cash, nominal per year.")
    marr: Share = Field(default=0, description="The discount rate per year; see `marr_basis`.")
    initial_cash: float = Field(default=0, description="Cash before period 0.")
    credit_limit: Amount | None = Field(default=None, description="Most debt (default: unlimited).")
    period_budget: Amount | None = Field(
        default=None, description="Most outlay in a period (default: unlimited)."
    )
    total_budget: Amount | None = Field(
        default=None, description="Most outlay (default: unlimited)."
    )
    payback_required: bool = Field(
        default=True, description="Whether debt must be zero at the horizon."
    )
    depreciation_years: float = Field(
        default=5,
        gt=0,
        le=100,
        description="Years over which an outlay is written off, in equal parts.",
    )
    depreciable_share: Share = Field(
        default=1, description="The share of an outlay that is written off."
    )
    depreciation_schedule: tuple[Share, ...] | None = Field(
        default=None,
        min_length=1,
        description="Shares written off per period, in place of equal parts.",
    )
    residual_share: float = Field(
        default=0, ge=0, lt=1, description="The share of book value that counts at the horizon."
    )
    contingency: Share = Field(
        default=0, description="A reserve that the budgets must leave, as a share of an estimate."
    )
    carry_losses_forward: bool = Field(
        default=False, description="Whether losses and credits wait for a profit, with no refund."
    )
    opening_loss: Amount = Field(
        default=0, description="Losses from before period 0 that are carried forward."
    )
    tax_year_start: int = Field(
        default=1, ge=1, le=12, description="The month in which the tax year starts."
    )
    price_inflation: Inflation = Field(
        default=0, description="Yearly rise in the firm's prices and its cost of backorders."
    )
    material_inflation: Inflation = Field(
        default=0, description="Yearly rise in bought parts, unit, holding and running costs."
    )
    wage_inflation: Inflation = Field(
        default=0, description="Yearly rise in wages, overhead and the cost of hiring."
    )
    construction_inflation: Inflation = Field(
        default=0, description="Yearly rise in the cost of building and of retiring capacity."
    )
    marr_basis: Literal["nominal", "real"] = Field(
        default="nominal", description="A real `marr` is compounded with `general_inflation`."
    )
    general_inflation: Inflation = Field(
        default=0, description="Yearly inflation at large. It only turns a real `marr` nominal."
    )


class Plan(Section):
    objective: Literal["present_worth", "terminal_worth", "lean_inventory", "growth"] = Field(
        default="present_worth", description="What the plan maximises."
    )
    worth_tolerance: Share = Field(
        default=0.001, description="The share of present worth that `lean_inventory` may give up."
    )
    min_fill_rate: Share = Field(
        default=0, description="The share of all demand that must be served."
    )
    materials_follow: Literal["production", "demand"] = Field(
        default="production",
        description="Whether the firm buys for what it makes or for what it ships.",
    )
    rivals_cover: bool = Field(
        default=False, description="Whether rivals supply the orders that the firm cannot."
    )
    demand_scale: Amount = Field(default=1, description="Multiplies all demand.")
    demand_quantile: float | None = Field(
        default=None, gt=0, lt=1, description="Plan for this quantile of forecast demand."
    )


class Solver(Section):
    time_limit: float | None = Field(
        default=None,
        gt=0,
        description="Seconds for one search over lumpy builds (default: unlimited).",
    )
    mip_gap: Share = Field(
        default=0.0001, description="The relative gap at which that search stops."
    )


class Reduce(Section):
    exact: bool = Field(
        default=True,
        description="Leave out outside items that do not bind. Never changes the optimum.",
    )
    compress_vertically: int | None = Field(
        default=None,
        ge=0,
        description="Ignore limits more than this many levels from the firm's items.",
    )
    compress_horizontally: bool = Field(
        default=False,
        description="Ignore limits of items neither above nor below the firm's items.",
    )
    round_lead_times: int = Field(
        default=0, ge=0, description="Take lead times up to this long as zero."
    )
    labor_classes: tuple[str, ...] | None = Field(
        default=None, description="Ignore limits on hours of any class but these."
    )
    critical_only: bool = Field(
        default=False, description="Ignore limits of outside items that are not `critical`."
    )
    firm_labor_substitution_only: bool = Field(
        default=False, description="Outside pools lend no hours."
    )
    fixed_outside_capacity: bool = Field(
        default=False, description="Outside items grow by `capacity_growth` alone, and never build."
    )
    fixed_outside_labor: bool = Field(
        default=False, description="Outside pools grow by `hours_growth` alone, and never hire."
    )


class Output(Section):
    detail: Literal["firm", "all"] = Field(
        default="firm",
        description="Store the firm's items and the limits that bind, or everything.",
    )
    currency: str = Field(
        default="", description="What money is counted in, such as `USD thousands`."
    )


class Settings(Section):
    calendar: Calendar
    finance: Finance = Finance()
    plan: Plan = Plan()
    solver: Solver = Solver()
    reduce: Reduce = Reduce()
    output: Output = Output()
    decide: Decide = Decide()

    def __getitem__(self, name: str) -> Any:
        return getattr(getattr(self, SECTION_OF[name]), name)

    def changed(self, values: Mapping[str, Any]) -> "Settings":
        """A validated copy with some settings replaced."""
        sections = self.model_dump()
        for name, value in values.items():
            sections[SECTION_OF[name]][name] = value
        return Settings.model_validate(sections)


SECTIONS: dict[str, type[Section]] = {
    name: section
    for name, section in get_type_hints(Settings).items()
    if name in Settings.model_fields
}
SECTION_OF = {name: section for section, model in SECTIONS.items() for name in model.model_fields}
