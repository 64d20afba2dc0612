"""One scenario's plan: its key figures, its builds, and how far they can move."""

import polars as pl

from ..schemas.report import ReportData, Row
from ..schemas.wording import count
from .blocks import Block, Listing, Section, Tiles, left_out, section
from .words import MEASURES, Words, clip, column, figure, listed, share

_BUILDS_SHOWN = 24


def firm_builds(data: ReportData) -> pl.DataFrame:
    return data.tables["expansions"].filter("is_firm").sort("period", "resource", "option")


def peak_debt(data: ReportData) -> Row | None:
    cash = data.tables["cash_flows"].sort("debt", "period", descending=[True, False])
    peak = cash.row(0, named=True)
    return peak if figure(peak["debt"]) != "0" else None


def debt_at_its_peak(data: ReportData, words: Words, peak: Row) -> str:
    said = f"Debt peaks at {words.money(peak['debt'])} in {words.when(peak['period'])}"
    assert data.shown is not None
    overrides = data.case.scenarios[data.shown["scenario_id"]].overrides
    opening = overrides.get("initial_cash", data.case.settings.finance.initial_cash)
    return f"{said} (the firm starts {figure(-opening)} in debt)" if opening < 0 else said


def builds(data: ReportData, words: Words) -> Section:
    assert data.shown is not None
    outside = data.tables["expansions"].filter(is_firm=False)["resource"].sort()
    blocks: list[Block | None] = [
        _tiles(data, words, data.shown),
        build_table(words, firm_builds(data), "expansions"),
        _retirements(data, words),
        f"The plan counts on other firms adding capacity for {listed(outside)}."
        * bool(len(outside)),
        _moved(data),
    ]
    return section("Plan", f"The best plan for {words.place(data.shown['scenario_id'])}", blocks)


def build_table(words: Words, rows: pl.DataFrame, table: str) -> Listing:
    """A plan for many scenarios has no dates of completion and no outlay: those vary."""
    first = rows.head(_BUILDS_SHOWN)
    columns = {
        "Start": [words.when(period) for period in first["period"]],
        "Ready": [words.when(period) for period in first.get_column("ready_period", default=[])],
        "Capacity of": [clip(resource) for resource in first["resource"]],
        "How": [clip(option) for option in first["option"]],
        ">Adds": [figure(size) for size in first["size"]],
        "": [words.flow(resource) for resource in first["resource"]],
        ">" + words.in_money("Outlay"): column(list(first.get_column("outlay", default=[]))),
    }
    columns = {header: cells for header, cells in columns.items() if cells}
    lines = list(zip(*columns.values(), strict=True))
    return Listing("", list(columns), lines, left_out(len(rows), len(first), table))


def _tiles(data: ReportData, words: Words, shown: Row) -> Tiles:
    money, peak = words.currency, peak_debt(data)
    tiles = [("Present worth of the firm", figure(shown["present_worth"]), money)]
    if shown["objective"] in ("growth", "terminal_worth"):
        goal = "Revenue" if shown["objective"] == "growth" else "Terminal worth"
        tiles.insert(0, (f"{goal}, the goal", figure(shown["objective_value"]), money))
    committed = ", with commitments" * bool(
        data.case.tables["commitments"]["remaining_outlay"].sum()
    )
    tiles.append((f"Outlay{committed}", figure(shown["total_outlay"]), money))
    when = ", ".join(filter(None, (money, f"in {words.when(peak['period'])}"))) if peak else ""
    tiles.append(("Highest debt", figure(peak["debt"]) if peak else "None", when))
    tiles.append(("Demand served", share(shown["fill_rate"]), words.span(0, shown["horizon"])))
    return Tiles(tiles)


def _retirements(data: ReportData, words: Words) -> Listing:
    groups = data.tables["retirements"].sort("period", "resource").partition_by("resource")
    return Listing(
        "Capacity given up",
        ("When", "Capacity of", ">Steps", ">Gives up in all", ""),
        [
            (
                words.span(rows["period"][0], rows["period"][-1]),
                clip(rows["resource"][0]),
                f"{len(rows):,}",
                figure(sum(rows["size"])),
                words.flow(rows["resource"][0]),
            )
            for rows in groups[:_BUILDS_SHOWN]
        ],
        left_out(len(groups), _BUILDS_SHOWN, "retirements"),
    )


def room_to_move(data: ReportData, words: Words) -> Section:
    return section("Room to move", "How far each build can move", [_alternatives(data, words)])


def _alternatives(data: ReportData, words: Words) -> Listing | None:
    found = data.tables["alternatives"].filter(pl.col("status") != "failed", scope="build")
    if found.is_empty() or data.shown is None:
        return None
    measure = MEASURES[data.shown["duals_price"]]
    rough = " Some searches stopped early, so the room may be wider." * (
        "feasible" in found["status"]
    )
    return Listing(
        f"While losing at most {figure(100 * found['tolerance'][0])}% of {measure}",
        ("Build", "Planned start", "Can start", ">Planned size", ">Can be", "Can be left out"),
        [
            (
                f"{clip(row['resource'])} ({clip(row['option'])})",
                words.when(row["period"]),
                words.span(row["earliest_period"], row["latest_period"]),
                figure(row["size"]),
                f"{figure(row['smallest'])} to {figure(row['largest'])}",
                "yes" if row["can_be_dropped"] else "no",
            )
            for row in found.sort("period", "resource", "option").head(_BUILDS_SHOWN).to_dicts()
        ],
        f"One change at a time, with the other builds as planned.{rough} "
        + left_out(len(found), _BUILDS_SHOWN, "alternatives"),
    )


def _moved(data: ReportData) -> str:
    changes = data.tables["plan_changes"]
    kinds = {kind: (changes["change"] == kind).sum() for kind in ("added", "dropped", "resized")}
    said = [f"{count(int(n), 'build was', 'builds were')} {kind}" for kind, n in kinds.items() if n]
    if not said:
        return ""
    return f"Since the run before, {listed(said)}. The command “capwright compare” lists them."
