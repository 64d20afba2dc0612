import shutil

import pytest

from capwright.cli.main import main
from capwright.examples import example_folders


@pytest.fixture
def case(tmp_path):
    return shutil.copytree(example_folders()["blank"], tmp_path / "case")


def test_a_valid_case_is_summed_up(case, tmp_path, capsys):
    (tmp_path / "grid.toml").write_text("[grid]\nmarr = [0.1, 0.2]")
    warehouse = tmp_path / "warehouse"
    options = ["--grid", str(tmp_path / "grid.toml"), "--warehouse", str(warehouse)]
    assert main(["validate", str(case), *options]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[:4] == [
        "my-plan is valid.",
        "  2 items, 1 of them the firm's",
        "  6 years, 2027 to 2032",
        "  3 scenarios",
    ]
    assert (err, warehouse.exists()) == ("", False)


def test_problems_go_to_standard_error_with_code_2(case, capsys):
    (case / "bom.csv").write_text("parent,component,quantity\nproduct,materiel,-2\n")
    assert main(["validate", str(case)]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert "error: bom.csv, row 2, quantity = -2: This must be at least 0." in err
    assert 'component = materiel: There is no such item. Did you mean "material"?' in err


def test_as_of_fixes_a_current_start(case, capsys):
    text = (case / "case.toml").read_text().replace("2027-01-01", '"current"')
    (case / "case.toml").write_text(text.replace("horizon = 5", "horizon = 2"))
    assert main(["validate", str(case), "--as-of", "2029-08-15"]) == 0
    out, err = capsys.readouterr()
    assert "3 years, 2029 to 2031" in out
    assert "warning: demand.csv: Left out 2 rows" in err


def test_a_wrong_path_names_the_cure(case, capsys):
    assert main(["validate", str(case / "nowhere")]) == 2
    assert main(["validate", str(case.parent)]) == 2
    err = capsys.readouterr().err
    assert "no such folder" in err
    assert f"Did you mean {case}?" in err
