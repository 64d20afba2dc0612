"""Inflation, currencies and tariffs, worked by hand."""

from planning import make_case, near, solve


def inflating(**more):
    return make_case(
        items="item,firm,capacity,price,unit_cost,holding_cost; pump,true,0,100,7,500; seal,,,9,,",
        bom="parent,component,quantity; pump,seal,2",
        labor="item,labor_class,hours_per_unit,wage; pump,fitter,3,4",
        demand={"pump": [0, 10, 10, 10]},
        expansions="resource,option,cost_per_unit; pump,line,20",
        price_inflation=0.1,
        material_inflation=0.2,
        wage_inflation=0.3,
        construction_inflation=0.05,
        depreciation_years=2,
        marr=0.4,
        **more,
    )


def test_each_kind_of_money_has_its_own_inflation():
    plan = solve(inflating())
    assert plan.path("cash_flows", "revenue") == near([0, 1100, 1210, 1331])
    assert plan.path("cash_flows", "material_cost") == near([0, 216, 259.2, 311.04])
    assert plan.path("cash_flows", "production_cost") == near([0, 84, 100.8, 120.96])
    assert plan.path("cash_flows", "labor_cost") == near([0, 156, 202.8, 263.64])
    assert plan.path("cash_flows", "outlay") == near([0, 210, 0, 0])
    assert plan.value == near(434 / 1.4 + 647.2 / 1.4**2 + 635.36 / 1.4**3)


def test_depreciation_stays_at_historic_cost():
    assert solve(inflating()).path("cash_flows", "depreciation") == near([0, 0, 105, 105])


def test_a_scheduled_price_is_already_in_its_periods_money():
    plan = solve(inflating(schedules="item,parameter,period,value; pump,price,2,150"))
    assert plan.path("cash_flows", "revenue") == near([0, 1100, 1500, 1331])


def test_a_real_rate_on_inflating_money_gives_the_worth_in_constant_money():
    tables = {"items": "item,firm,price; pump,true,13", "demand": {"pump": [5, 6, 7]}}
    constant = solve(make_case(**tables, period="quarter", marr=0.08))
    real = {"marr_basis": "real", "general_inflation": 0.12, "price_inflation": 0.12}
    plan = solve(make_case(**tables, period="quarter", marr=0.08, **real))
    assert plan.value == near(constant.value) == near(65 + 78 / 1.02 + 91 / 1.02**2)
    assert plan["marr"] == near(4 * (1.02 * 1.03 - 1))


def importer(**more):
    return make_case(
        items="item,firm,price,currency,tariff,holding_cost;"
        "pump,true,50,,,90; imported,,10,EUR,0.1,; domestic,,14,,,",
        bom="parent,component,quantity; pump,imported,2",
        substitutions="parent,component,substitute; pump,imported,domestic",
        exchange_rates="currency,period,exchange_rate; EUR,-3,0.7; EUR,-1,1.2; EUR,2,1.3",
        demand={"pump": [10, 10, 10]},
        **more,
    )


def test_the_domestic_part_wins_once_the_rate_rises():
    plan = solve(importer())
    assert plan.path("cash_flows", "material_cost") == near([264, 264, 280])
    assert plan.path("substitutions", "period") == [2]


def test_rates_and_tariffs_are_axes():
    cheap = solve(importer(), {"exchange_rate_scale[EUR]": 0.5})
    assert cheap.value == near(1500 - 132 - 132 - 143)
    assert solve(importer(), exchange_rate=1).value == near(1500 - 3 * 220)
    assert solve(importer(), {"tariff[imported]": 0.25}).value == near(1500 - 3 * 280)


def test_a_tariff_can_start_later():
    plan = solve(importer(schedules="item,parameter,period,value; imported,tariff,1,0.15"))
    assert plan.path("cash_flows", "material_cost") == near([264, 276, 280])


def test_exports_earn_foreign_money():
    case = make_case(
        items="item,firm,price,currency; pump,true,50,JPY",
        exchange_rates="currency,period,exchange_rate; JPY,0,0.2; JPY,1,0.3",
        demand={"pump": [4, 6]},
    )
    assert solve(case).path("cash_flows", "revenue") == near([40, 90])
