"""Adds some of the extensions to a random case."""


def with_extensions(given, dice):
    for feature in (_lines, _upkeep, _projects, _prices, _delivery, _backorders, _tax, _market):
        if dice.chance(0.5):
            feature(given, dice)
    if dice.chance(0.2):
        first = next(row for row in given["items"] if row["firm"])
        first |= {
            "learning_curve": dice.number(0.75, 0.95),
            "cumulative_output": dice.number(90, 900),
        }
    return given


def _lines(given, dice):
    usage = {name: dice.number(0.3, 2) for name in dice.firm}
    load = sum(usage[name] * dice.volume[name] for name in usage)
    given["routings"] = [
        {"item": name, "resource": "press", "usage": usage[name]} for name in usage
    ]
    press = {"resource": "press", "capacity": dice.number(0.2 * load, 0.6 * load)}
    given["resources"] = [press | {"capacity_growth": dice.number(-0.05, 0.1, 0.5)}]
    option = {"resource": "press", "option": "line", "cost_per_unit": dice.number(3, 20)}
    given["expansions"].append(option | {"max_size": dice.number(9, 60, 0.6), "build_time": 1})
    if dice.chance(0.3):
        given["commitments"].append(dice.commitment("press"))


def _upkeep(given, dice):
    own = [row for row in given["items"] if row["firm"] and row["capacity"]]
    for row in own + given.get("resources", []):
        row["running_cost"], row["retire_cost"] = dice.number(0.3, 3, 0.8), dice.number(0.2, 2, 0.7)
        row["max_retire"] = dice.number(5, 40, 0.7)


def _projects(given, dice):
    given["contingency"], given["outlay_phases"] = dice.number(0.05, 0.3), []
    for row in given["expansions"]:
        row["overrun"] = dice.number(0.05, 0.4, 0.5)
        row["late"], row["ramp_periods"] = (dice.random.choice([0, 0, 1, 2]) for _ in range(2))
        if row["build_time"] and dice.chance(0.6):
            option = {"resource": row["resource"], "option": row["option"]}
            given["outlay_phases"] += [
                option | {"phase": "planning", "share": 0.3},
                option
                | {
                    "phase": "works",
                    "share": 0.7,
                    "starts_after": 1,
                    "duration": row["build_time"],
                },
            ]


def _prices(given, dice):
    for kind in ("price", "material", "wage", "construction", "general"):
        given[f"{kind}_inflation"] = dice.number(-0.02, 0.15)
    given["marr_basis"] = dice.random.choice(["nominal", "real"])
    given["exchange_rates"] = [
        {"currency": "EUR", "period": period, "exchange_rate": dice.number(0.8, 1.3)}
        for period in (-1, 2)
    ]
    for row in given["items"]:
        row["currency"] = "EUR" if row is given["items"][-1] or dice.chance(0.3) else None
        row["tariff"] = None if row["firm"] else dice.number(0.05, 0.5, 0.4)
    _schedule(given, dice, dice.suppliers[0], "tariff", dice.number(0.1, 0.9))


def _delivery(given, dice):
    for row in given["bom"]:
        row["yield"] = dice.number(0.7, 1, 0.4)
    for row in given["items"]:
        row["delay"] = int(dice.chance(0.1))
        if dice.chance(0.15):
            row["outage_start"] = dice.random.randint(0, dice.horizon)
            row["outage_length"] = dice.random.randint(1, 2)
            row["outage_share"] = dice.number(0.3, 0.9, 0.7) if row["capacity"] else 1


def _backorders(given, dice):
    for row in (row for row in given["items"] if dice.chance(0.35)):
        row["max_wait"], row["backorder_cost"] = dice.random.randint(1, 3), dice.number(0.2, 4, 0.8)


def _tax(given, dice):
    for row in given["expansions"] + given["commitments"]:
        row |= dice.random.choice([{}, {"life": dice.number(0.4, 3)}, {"macrs": 3}, {"macrs": 5}])
        row["tax_credit"] = dice.number(0.02, 0.1, 0.5)
    given["tax_year_start"] = 1 if given["period"] == "year" else dice.random.choice([1, 4, 10])
    if dice.chance(0.6):
        given |= {"carry_losses_forward": True, "opening_loss": dice.number(100, 4000)}


def _market(given, dice):
    given["rivals_cover"] = dice.chance(0.6)
    _schedule(given, dice, dice.firm[0], "market_share", dice.number(0.2, 1))


def _schedule(given, dice, item, parameter, value):
    period = dice.random.randint(0, dice.horizon)
    given["schedules"].append(
        {"item": item, "parameter": parameter, "period": period, "value": value}
    )
