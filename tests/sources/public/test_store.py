"""Loading again, revisions, archives, large files and limits."""

import gzip
import io
import zipfile

import pytest

from capwright.schemas.public_data import OBSERVATIONS
from capwright.sources import limits
from capwright.sources.public import archives, stream

FIRST = ("A 2024 M01 10", "A 2024 M02 20 P", "A 2024 M03 30 P", "B 2024 M03 5")
SECOND = ("A 2024 M01 10", "A 2024 M02 20", "A 2024 M03 33", "A 2024 M04 40 P")
MANY = [
    f"S{series} {year} M{month:02} {series * 1000 + (year - 2020) * 20 + month}.5"
    for series in range(4)
    for year in range(2020, 2024)
    for month in range(1, 14)
]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(stream, "BLOCK_BYTES", 2000)


def test_loading_again_changes_nothing_even_after_a_revision(public, flat):
    public.load("first", flat(*FIRST))
    public.load("second", flat(*SECOND))
    before = public.sql("FROM loads"), public.sql("FROM observations_history ORDER BY ALL")
    (again,) = public.load("renamed.gz", gzip.compress(flat(*FIRST).encode()))
    assert (again.load_id, again.is_new) == (1, False)
    assert (
        public.sql("FROM loads"),
        public.sql("FROM observations_history ORDER BY ALL"),
    ) == before


def test_a_revised_value_is_kept_beside_the_old_one(public, flat):
    public.load("first", flat(*FIRST))
    (second,) = public.load("second", flat(*SECOND))
    assert (second.rows_read, second.rows_revised) == (4, 1)
    assert [row[3:] for row in public.observations("footnotes, load_id")] == [
        (10, None, 1),
        (20, None, 2),
        (33, None, 2),
        (40, "P", 2),
        (5, None, 1),
    ]
    versions = "SELECT value, load_id, superseded_by FROM observations_history"
    assert public.sql(f"{versions} WHERE value IN (30, 33) ORDER BY 2") == [
        (30, 1, 2),
        (33, 2, None),
    ]
    for load, values in ((1, [10, 20, 30]), (2, [10, 20, 33, 40])):
        rows = public.store.as_loaded(OBSERVATIONS, load, series_id="A")
        assert rows["value"].to_list() == values


def test_a_revised_survey_is_kept_beside_the_old_one(public):
    header = "occ_code,tot_emp,h_mean\n"
    public.load("M2024.csv", header + "51-9197,10,20.5\n49-9041,30,31.5\n")
    public.load("M2024 corrected.csv", header + "51-9197,10,22.5\n")
    assert public.sql("SELECT hourly_mean, load_id FROM oews ORDER BY 1") == [(22.5, 2), (31.5, 1)]
    assert public.sql("SELECT count(*) FROM oews_history") == [(3,)]


def test_an_archive_loads_its_data_and_skips_the_rest(public, flat):
    files = {
        "ce/ce.data": flat(*FIRST),
        "ce/ce.industry": "industry_code\tindustry_name\n01\tTires\n",
        "oesm23nat/wages.csv": "occ_code,tot_emp,h_mean\n51-9197,10,20.5\n",
        "README.txt": "Made up.\n",
        "__MACOSX/._ce.data": "\0\5",
    }
    loads = public.load("download.zip", zipped(files))
    assert [(load.source, load.rows_read) for load in loads] == [
        ("download.zip/ce/ce.data", 4),
        ("download.zip/oesm23nat/wages.csv", 1),
    ]
    assert public.sql("SELECT year FROM oews") == [(2023,)]
    assert [warning.partition(":")[0] for warning in public.warnings] == [
        "download.zip/README.txt",
        "download.zip/ce/ce.industry",
    ]


def test_a_damaged_or_useless_archive_is_refused(public, flat):
    text = flat(*MANY)
    assert "damaged or cut short" in public.refusal("a.gz", gzip.compress(text.encode())[:-40])
    assert "damaged or cut short" in public.refusal("a.zip", zipped({"a": text})[:-40])
    assert "holds no public data" in public.refusal("b.zip", zipped({"README": "Made up."}))


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: ("Made up\n\n" + text + "\n\n").encode(),
        lambda text: text.replace("\t", ";").replace(".", ",").encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: zipped({"ce.data": text}),
    ],
)
def test_a_streamed_file_gives_the_rows_of_one_read_whole(public, flat, monkeypatch, save):
    public.load("whole", flat(*MANY))
    whole = public.observations()
    assert len(whole) == len(MANY)
    public.empty()
    monkeypatch.setattr(stream, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2000)  # so that it cannot be read whole
    public.load("streamed", save(flat(*MANY)))
    assert public.observations() == whole


def test_a_streamed_release_revises_across_blocks(public, flat, small_blocks):
    public.load("first", flat(*MANY))
    revised = [line.replace(".5", ".75") if " M12 " in line else line for line in MANY]
    (load,) = public.load("second", flat(*revised[::-1]))
    assert load.rows_revised == 16
    counts = "SELECT load_id, value % 1, count(*) FROM observations GROUP BY ALL ORDER BY 1"
    assert public.sql(counts) == [(1, 0.5, 192), (2, 0.75, 16)]


@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("S9\t2024\tM01\tx\t\n", "row 210, value = x: This is not a number."),
        ("S9\t2024\tM01\t1\t\t2\n", "row 210: From this row on, one has more cells"),
        ("S0\t2020\tM01\t7\t\n", "S0 has both 1.5 and 7.0 for the month from 2020-01-01"),
        ("S9\t2024\tM01\t12", "stops in the middle of its last row"),
    ],
)
def test_a_fault_in_the_last_block_undoes_the_whole_load(public, flat, small_blocks, ending, said):
    public.load("first", flat("S1 2020 M01 3"))
    assert said in public.refusal("second", flat(*MANY) + ending)


def test_a_large_file_with_old_line_ends_is_refused(public, flat, small_blocks):
    assert "line feed" in public.refusal("ce.data", flat(*MANY).replace("\n", "\r"))


def test_limits(public, flat, monkeypatch):
    monkeypatch.setattr(archives, "MAX_STREAMED_BYTES", 5000)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    text = flat(*MANY)
    for content in (gzip.compress(text.encode()), zipped({"a": text}), "{" + " " * 200 + "}"):
        assert "larger than the limit" in public.refusal("download", content)
