"""The page itself: in a real browser with no network, and at its largest."""

import os
import shutil

import pytest
from harness import write_pump_case

from capwright.report.blocks import Figure
from capwright.report.page import html, save

ODD = '</svg><img src=x onerror=alert(1)>"\\{{7*7}}'
QUOTED = '"' + ODD.replace('"', '""') + '"'


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("There is no Chromium on PATH, so the report was not opened in a browser.")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        # Playwright passes --no-sandbox unless it is told to keep the sandbox.
        yield playwright.chromium.launch(executable_path=program, chromium_sandbox=not is_root)


@pytest.fixture(scope="module")
def report(report_of, tmp_path_factory):
    """Every section, with markup wherever a user can write."""
    folder = write_pump_case(
        tmp_path_factory.mktemp("odd"),
        f"[output]\ncurrency = '{ODD}'\n[grid]\nholding_cost = [0, 20]\n"
        f"[scenarios.'{ODD}']\ndemand_scale = 0.8\n"
        "[scenarios.constructor]\nmin_fill_rate = 1\ntotal_budget = 0\n"
        "[decide]\nregret = true\nnear_optimal = 0.01\n",
        name=ODD,
        items=f"item,firm,capacity,price,holding_cost,unit\n{QUOTED},true,100,30,20,<b>\\\n"
        "__proto__,false,250,4,,\n",
        bom=f"parent,component,quantity\n{QUOTED},__proto__,2\n",
        expansions=f"resource,option,cost_per_unit\n{QUOTED},<script>,15\n",
    )
    demand = folder / "demand.csv"
    demand.write_text(demand.read_text().replace("pump", QUOTED))
    return report_of(folder=folder)


@pytest.fixture(scope="module")
def opened(browser, report, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    save(report.data, path)
    page, seen = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: seen.append(message.text))
    page.on("pageerror", lambda error: seen.append(error.message))
    page.on("request", lambda request: seen.append(request.url))
    page.goto(path.as_uri())
    return page, [each for each in seen if each != path.as_uri()]


def test_it_asks_for_nothing_and_the_console_is_silent(opened):
    page, seen = opened
    assert seen == []
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    assert links and all(page.locator(link).count() == 1 for link in links)


@pytest.mark.parametrize("media", ["screen", "print"])
def test_every_chart_draws(opened, report, media):
    page, _ = opened
    page.emulate_media(media=media)
    charts = page.eval_on_selector_all(
        ".chart > svg",
        """all => all.map(svg => ({
            box: svg.getBoundingClientRect().toJSON(),
            texts: [...svg.querySelectorAll('text')].map(text => text.textContent),
            marks: [...svg.querySelectorAll('.role-mark path')].filter(
                path => path.getAttribute('fill') != 'transparent' && path.getBBox().width > 0
            ).length,
        }))""",
    )
    assert len(report.sections) == 14
    assert len(charts) == sum(len(report.blocks(name, Figure)) for name in report.sections)
    for chart in charts:
        assert chart["marks"] and chart["box"]["width"] > 250 and chart["box"]["height"] > 30
        assert chart["texts"] and not {"NaN", "undefined", "null"} & set(chart["texts"])
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_users_text_stays_text(opened):
    page, _ = opened
    assert page.locator("img, script, b, [onerror]").count() == 0
    assert page.title().startswith(ODD)
    assert page.text_content("h1") == f"Capacity plan for {ODD}"
    assert ODD in page.text_content("#recommendation h2")
    assert "<b>\\ a year" in page.locator("#capacity svg text").all_text_contents()
    assert "__proto__" in page.locator("#bottlenecks svg text").all_text_contents()


def test_a_thousand_items_are_summarised(report_of):
    names = [f"part{n:04}" for n in range(1000)]
    own = ["pump", *names[:50]]
    report = report_of(
        items="item,firm,capacity,price,safety_stock\n"
        + "".join(f"{name},true,100,30,1\n" for name in own)
        + "".join(f"{name},false,,0.001,\n" for name in names[50:]),
        bom="parent,component,quantity\n" + "".join(f"pump,{name},1\n" for name in names),
        expansions="resource,option,cost_per_unit\n"
        + "".join(f"{name},line,0.001\n" for name in own),
    )
    builds = report.table("expansions")
    assert len(builds) > 50 and f"The {len(builds):,} builds cost" in report.text()
    page = html(report.data)
    assert f"{len(builds) - 24:,} more not shown" in page and len(page) < 200_000


def test_the_page_does_not_grow_with_the_scenarios(report_of):
    axes = "[grid]\n" + "".join(
        f"{name} = {{ from = {first}, to = {last}, steps = 20 }}\n"
        for name, first, last in (("demand_scale", 0.5, 1.5), ("cost_per_unit", 5, 50))
    )
    report = report_of(axes)
    assert f"lead to {len(report.table('plans')):,} distinct plans" in report.text("Distinct plans")
    assert max(len(report.rows(name)) for name in ("Scenarios", "Distinct plans")) <= 7
    page = html(report.data)
    assert "5 of 20 are shown" in page and len(page) < 200_000
