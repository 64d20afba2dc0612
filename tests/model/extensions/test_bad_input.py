"""Input for the optional features that would give a plausible wrong number."""

import pytest
from planning import make_case

from capwright.schemas.problems import BadInput

BASE = {
    "items": "item,firm,capacity; pump,true,5; seal,,",
    "bom": "parent,component,quantity; pump,seal,1",
    "demand": {"pump": [1, 2]},
    "expansions": "resource,option,cost_per_unit,build_time; pump,line,3,1",
}
LATHE = {"resources": "resource,capacity; lathe,4", "routings": "item,resource; pump,lathe"}
PHASE = "resource,option,phase,share,duration; pump,"


def items(columns, pump="", seal=""):
    return {"items": f"item,firm,{columns}; pump,true,{pump}; seal,,{seal}"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"resources": "resource,capacity; pump,4"}, "An item has this id too"),
        (LATHE | {"routings": "item,resource; pump,lath"}, 'mean "lathe"'),
        (LATHE | {"routings": "item,resource; seal,lathe"}, "Only the firm's items draw"),
        (LATHE | {"expansions": "resource,option,cost_per_unit; lath,new,1"}, 'mean "lathe"'),
        (LATHE | {"toml": "[grid]\ncapacity_scale = [1, 2]"}, '"resources.capacity_scale"'),
        ({"outlay_phases": PHASE + "line,all,0.9,1"}, "add up to 0.9"),
        ({"outlay_phases": PHASE + "line,all,1,3"}, "after the build is ready"),
        ({"outlay_phases": PHASE + "plant,all,1,1"}, "no such option"),
        (items("currency", seal="EUR"), "no exchange rate"),
        ({"exchange_rates": "currency,period,exchange_rate; EUR,1,2"}, "Give a rate for 2027"),
        (items("learning_curve", "0.8"), "needs a cumulative_output"),
        (items("learning_curve", "80"), "at most 1"),
        (items("running_cost", "2"), "An unlimited capacity"),
        (items("outage_length,outage_share", ",", "2,0.5"), "still unlimited"),
        ({"schedules": "item,parameter,period,value; pump,market_share,0,20"}, "at most 1"),
        ({"toml": "[grid]\nmacrs = [3, 4, 5]"}, "no MACRS table"),
        ({"bom": "parent,component,quantity,yield; pump,seal,1,0"}, "above 0"),
    ],
)
def test_it_is_refused(change, words):
    with pytest.raises(BadInput) as refusal:
        make_case(**BASE | change)
    assert words in "\n".join(map(str, refusal.value.problems))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"contingency": 0.1}, "With no budget"),
        ({"opening_loss": 5}, "while losses are refunded"),
        ({"general_inflation": 0.02}, "while marr is nominal"),
        ({"marr_basis": "real"}, "no general_inflation"),
        (items("backorder_cost", "2"), "while max_wait is 0"),
        (items("tariff", "0.2"), "for the firm's own item"),
        ({"resources": LATHE["resources"]}, "No item draws"),
    ],
)
def test_a_number_that_would_be_ignored_gets_a_warning(change, words):
    assert words in "\n".join(map(str, make_case(**BASE | change).warnings))
