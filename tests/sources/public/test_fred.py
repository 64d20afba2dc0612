import pytest

MONTHS = [("X", "month", "2023-12", 1.5), ("X", "month", "2024-01", 1200.25)]


@pytest.mark.parametrize(
    "content",
    [
        "observation_date,X\n2023-12-01,1.5\n2024-01-01,1200.25\n",
        "DATE,x\r\n2024-01-01,1200.25\r\n2023-12-01,1.5\r\n",
        "DATE,VALUE\n2023-12-01,1.5\n2024-01-01,1200.25\nTotal,1201.75\nSource: made up\n",
        'DATE,X\n12/1/2023,1.5\n1/1/2024,"1,200.25"\n',
        "DATE;X\n01.12.2023;1,5\n01.01.2024;1.200,25\n",
        "Title,Made up\nDate,2024-02-09\n\nDATE,X,Remark\nDec 2023,1.5,ok\nJan 2024,1200.25,\n",
        "DATE\tX\n2023-12-01\t1.5\n2024-01-01\t1200.25\n".encode("utf-16"),
        {"README": [["Made up"]], "Monthly": [["DATE", "X"], [45261, 1.5], [45292, 1200.25]]},
    ],
)
def test_one_series_however_it_was_saved(public, content):
    (load,) = public.load("x (1).csv", content)
    assert (load.layout, public.observations()) == ("FRED", MONTHS)


@pytest.mark.parametrize(
    ("second", "frequency"), [("2023-04", "quarter"), ("2023-07", "half"), ("2024-01", "year")]
)
def test_the_dates_give_the_frequency(public, second, frequency):
    public.load("x.csv", f"DATE,X\n2023-01-01,1\n{second}-01,2\n")
    assert public.observations() == [("X", frequency, "2023-01", 1), ("X", frequency, second, 2)]


def test_a_dot_is_null_with_its_reason(public):
    public.load("x.csv", "DATE,X\n2023-01-01,1\n2023-02-01,.\n2023-03-01,\n2023-04-01,0\n")
    found = [row[3:] for row in public.observations("missing_reason")]
    assert found == [(1, None), (None, "not published"), (None, "not published"), (0, None)]


def test_several_series_keep_their_own_frequency_and_span(public):
    rows = ["01-01,1,10,", "02-01,2,,", "03-01,3,,7", "04-01,4,20,8", "05-01,5,,"]
    public.load("fredgraph.csv", "DATE,M,Q,LATE\n" + "".join(f"2023-{row}\n" for row in rows))
    assert public.observations() == [
        ("LATE", "month", "2023-03", 7),
        ("LATE", "month", "2023-04", 8),
        *(("M", "month", f"2023-0{month}", month) for month in range(1, 6)),
        ("Q", "quarter", "2023-01", 10),
        ("Q", "quarter", "2023-04", 20),
    ]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("DATE,X\n2024-01-01,1\n2024-01-08,2\n", "row 3, DATE = 2024-01-08: Only monthly"),
        ("DATE,X\n2024-01-01,1\n", "do not show whether X is monthly"),
        ("DATE,X,Y\n2024-01-01,1,9\n2024-02-01,2,\n", "do not show whether Y is monthly"),
        ("DATE,X\n1/2/2024,1\n1/3/2024,2\n", "either way round"),
        ("DATE,X\n1/1/47,1\n1/1/48,2\n", "The century is not clear"),
        ("DATE;X\n2024-01-01;1.200\n2024-02-01;3\n", "decimal mark or a thousands separator"),
        ("DATE,X\n2024-01-01,1,200\n2024-02-01,3\n", "row 2: This row has more cells"),
        ("DATE,X\n2024-01-01,1\n2024-02-01,soon\n", "row 3, X = soon: This is not a number"),
        ("DATE,X,x\n2024-01-01,1,2\n", 'Two columns are called "x"'),
    ],
)
def test_what_is_doubtful_is_refused(public, content, said):
    assert said in public.refusal("x.csv", content)
