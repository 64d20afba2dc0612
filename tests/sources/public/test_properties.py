"""Seeded properties of the readers of public data."""

import json

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

# Each example empties the warehouse itself.
seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)
THOUSANDTHS = st.integers(-(10**9), 10**9).map(lambda number: number / 1000)


def in_layout(layout, points, flat):
    """`points` are a year, a month, and a value's text or None."""
    if layout == "flat":
        return flat(*(f"X {year} M{month:02} {text or '-'}" for year, month, text in points))
    if layout == "fred":
        return "DATE,X\n" + "".join(f"{y}-{m:02}-01,{text or '.'}\n" for y, m, text in points)
    if layout == "finder":
        rows = (f"X,{y},M{m:02},{y} {m},{text or '-'}\n" for y, m, text in points)
        return "Series ID,Year,Period,Label,Value\n" + "".join(rows)
    data = [{"year": y, "period": f"M{m:02}", "value": text or "-"} for y, m, text in points]
    series = [{"seriesID": "X", "data": data}]
    return json.dumps({"status": "REQUEST_SUCCEEDED", "Results": {"series": series}})


LAYOUTS = st.sampled_from(["flat", "fred", "finder", "reply"])


@seeded
@given(
    layout=LAYOUTS,
    first=st.integers(1913 * 12, 2024 * 12),
    values=st.lists(st.none() | THOUSANDTHS, min_size=2, max_size=30),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    random=st.randoms(use_true_random=False),
)
def test_any_series_survives_any_layout_in_any_order(
    public, flat, layout, first, values, encoding, random
):
    dated = [(month // 12, month % 12 + 1, value) for month, value in enumerate(values, first)]
    points = [(y, m, None if value is None else f"{value:.3f}") for y, m, value in dated]
    random.shuffle(points)
    public.empty()
    public.load("file", in_layout(layout, points, flat).encode(encoding))
    assert public.observations() == [("X", "month", f"{y}-{m:02}", v) for y, m, v in dated]


@seeded
@given(st.lists(st.dictionaries(st.integers(1, 4), st.integers(0, 2), min_size=1), max_size=4))
def test_observations_hold_the_last_word_of_any_releases(public, flat, releases):
    public.empty()
    newest, seen = {}, set()
    for release in releases:
        text = flat(*(f"X 2024 M{month:02} {value}" for month, value in release.items()))
        public.load("file", text)
        newest |= {} if text in seen else release
        seen.add(text)
    assert public.sql("SELECT month(period_start), value FROM observations ORDER BY 1") == sorted(
        newest.items()
    )


@settings(seeded, max_examples=40)
@given(
    layout=LAYOUTS,
    place=st.integers(0, 150),
    cut=st.integers(0, 30),
    junk=st.binary(max_size=3) | st.sampled_from([b'"', b"\t", b",", b"\n", b"-", b";"]),
)
def test_a_damaged_file_is_loaded_or_refused_with_a_cure(public, flat, layout, place, cut, junk):
    whole = in_layout(layout, [(2024, month, f"{month}.5") for month in range(1, 9)], flat).encode()
    public.empty()
    loads = public.attempt("file", whole[:place] + junk + whole[place + cut :])
    assert bool(loads) != bool(public.errors)
    assert loads or public.problems[0].cure
    assert bool(loads) == bool(public.observations())
