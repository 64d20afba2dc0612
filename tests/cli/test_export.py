"""`capwright export`: GLPK and HiGHS read the programs, and Capwright reads the case."""

import json

import highspy
import pytest
import swiglpk as glpk
from harness import PUMP_WORTH, store_run, write_pump_case
from planning import CASES

# The relaxation would spread the fixed cost thinly, so a reader that missed `built` would differ.
LUMPY = "resource,option,cost_per_unit,fixed_cost,min_size,max_size\npump,line,15,200,50,500\n"
formats = pytest.mark.parametrize("form", ["lp", "mps"])


def glpk_optimum(path):
    """What the file maximises, and the values by name."""
    glpk.glp_term_out(glpk.GLP_OFF)
    problem = glpk.glp_create_prob()
    try:
        if path.suffix == ".lp":
            assert glpk.glp_read_lp(problem, None, str(path)) == 0
        else:
            assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
        options = glpk.glp_iocp()
        glpk.glp_init_iocp(options)
        options.presolve = glpk.GLP_ON
        assert glpk.glp_intopt(problem, options) == 0
        assert glpk.glp_mip_status(problem) == glpk.GLP_OPT
        columns = range(1, glpk.glp_get_num_cols(problem) + 1)
        values = {
            glpk.glp_get_col_name(problem, n): glpk.glp_mip_col_val(problem, n) for n in columns
        }
        return glpk.glp_mip_obj_val(problem) * (1 if path.suffix == ".lp" else -1), values
    finally:
        glpk.glp_delete_prob(problem)


@formats
@pytest.mark.parametrize("name", ["lead-times", "budgets", "labor"])
def test_glpk_finds_the_known_optimum(capwright, tmp_path, name, form):
    capwright("export", CASES / name, "--out", path := tmp_path / f"program.{form}")
    expected = json.loads((CASES / name / "expected.json").read_text())["objective_value"]
    assert glpk_optimum(path)[0] == pytest.approx(expected, rel=1e-6)


@formats
def test_glpk_and_highs_agree_on_lumpy_builds(capwright, tmp_path, form):
    case, path = write_pump_case(tmp_path / "pump", expansions=LUMPY), tmp_path / f"program.{form}"
    words = (case, "--set", "holding_cost=50")
    path.write_text(capwright("export", *words, "--format", form).out)
    # One build of 60 in 2028 costs 1,100.
    by_hand = 2200 + (130 * 22 - 1100) / 1.1 + 160 * 22 / 1.1**2
    worth, values = glpk_optimum(path)
    assert worth == pytest.approx(by_hand)
    assert (values["built(pump,line,2028)"], values["size(pump,line,2028)"]) == pytest.approx(
        (1, 60)
    )
    assert capwright("solve", *words, "--json").json["objective_value"] == pytest.approx(by_hand)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert abs(highs.getObjectiveValue()) == pytest.approx(by_hand)


@formats
def test_odd_ids_keep_apart_and_a_slack_supplier_is_there(capwright, tmp_path, form):
    ids = ["Gußteil 1", "Gußteil-1", "铸件", "铸铁", "x" * 300]
    items = "item,firm,capacity,price,holding_cost\npump,true,100,30,20\n" + "".join(
        f"{i},false,900,1.6,\n" for i in ids
    )
    case = write_pump_case(tmp_path / "pump", name="pömpe\nEnd")
    (case / "items.csv").write_text(items, encoding="utf-8")
    bom = "parent,component,quantity\n" + "".join(f"pump,{i},1\n" for i in ids)
    (case / "bom.csv").write_text(bom, encoding="utf-8")
    capwright("export", case, "--out", path := tmp_path / f"program.{form}")
    worth, values = glpk_optimum(path)
    assert worth == pytest.approx(PUMP_WORTH)
    assert sum(name.startswith("made(") for name in values) == 3 * (1 + len(ids))


def test_a_stored_run_gives_its_programs_curves_and_case(capwright, pump, warehouse, tmp_path):
    store_run(pump, warehouse)
    query = "SELECT objective_value FROM latest.scenarios ORDER BY scenario_id"
    stored = [row["objective_value"] for row in capwright("query", query, "--format", "json").json]
    (pump / "items.csv").unlink()

    capwright("export", "--scenario", "boom", "--out", path := tmp_path / "boom.mps")
    assert glpk_optimum(path)[0] == pytest.approx(stored[1])
    curve = capwright("explain", "pump", "capacity[pump]", "--from", 0, "--to", 1, "--json").json
    assert curve["worth"] == pytest.approx(stored[0])

    words = ("export", "pump", "--format", "case", "--out", again := tmp_path / "again")
    capwright(*words)
    solved = [capwright("solve", again, "--scenario", n, "--json").json for n in range(3)]
    assert [each["objective_value"] for each in solved] == pytest.approx(stored)
    assert "already holds a case" in capwright(*words, code=2).err

    capwright("export", "--format", "csv", "--out", tmp_path / "tables")
    assert (tmp_path / "tables" / "expansions.csv").is_file()


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (("--format", "case"), "--out my-case"),
        (("--format", "xlsx", "--set", "tax_rate=0.1"), "--format lp or mps"),
        (("--format", "lp", "--out", "."), "Name a file"),
        (("--out", "program.txt"), "--format"),
        (("no/such/case", "--format", "lp"), "no such folder"),
    ],
)
def test_bad_arguments_name_the_cure(capwright, words, cure):
    assert cure in capwright("export", *words, code=2).err
