"""Decisions as a step of the flow. `tests/model/decide/deciding.py` works the case by hand."""

import pytest
from harness import select, write_pump_case
from planning import near

from capwright.model.decide.jobs import Job
from capwright.schemas.problems import Failure

SETTINGS = """[decide]
regret = true
stochastic = true
near_optimal = 0.052
[scenarios.base]
weight = 0.6
[scenarios.high]
weight = 0.4
demand_scale = 1.5
"""
VALUES = "SELECT value_of_stochastic_solution, value_of_perfect_information FROM latest.decisions"


def write_case(folder, settings=SETTINGS):
    write_pump_case(
        folder,
        settings,
        demand={2027: 100, 2028: 120, 2029: 120},
        items="item,firm,capacity,price,holding_cost\npump,true,100,18,50\ncasting,false,900,4,0\n",
        expansions="resource,option,cost_per_unit,build_time\npump,line,7,1\n",
        proposals="plan,resource,option,period,size\n[b]board,pump,line,2027-01-01,50\n",
    )
    file = folder / "case.toml"
    file.write_text(file.read_text().replace("marr = 0.1\n", "marr = 0.25\n"))
    return folder


@pytest.mark.drill
def test_workers_decide_and_the_summary_says_so(capwright, tmp_path, warehouse):
    # A scenario of another structure makes a second batch, and so a use for a second worker.
    case = write_case(
        tmp_path / "pump", SETTINGS + "[scenarios.quick]\nweight = 0\nbuild_time = 0\n"
    )
    out = capwright("run", case, "--workers", 2).out
    assert select(warehouse, VALUES) == [near((37.44, 158.4))]
    regrets = select(
        warehouse,
        "SELECT regret FROM latest.regrets JOIN latest.plans USING (plan_id) "
        "WHERE kind = 'proposal' ORDER BY regrets.scenario_id",
    )
    assert [regret for (regret,) in regrets] == near([210, 222, 30 * 7 + 20 * (7 - 5.6)])
    assert "Smallest worst regret: [b]board." in out
    assert "The stochastic plan gains 37.44 on planning for the mean." in out
    assert "Within 5.2% of the base scenario's optimum" in out


def test_every_run_is_grouped(capwright, pump, warehouse):
    out = capwright("run", pump).out
    assert select(warehouse, "SELECT count(DISTINCT plan_id) FROM latest.scenario_plans") == [(3,)]
    assert not select(warehouse, "FROM latest.regrets") and "regret" not in out


def test_a_resumed_run_repeats_no_job(capwright, tmp_path, warehouse, monkeypatch):
    case, done, run = write_case(tmp_path / "pump"), [], Job.run

    def watched(job, case):
        if job.step == "joint" and "stopped" not in done:
            done.append("stopped")
            raise Failure("The disk is gone.")
        done.append(job.name)
        return run(job, case)

    monkeypatch.setattr(Job, "run", watched)
    assert "capwright resume" in capwright("run", case, "--workers", 1, code=1).err
    capwright("resume", "--workers", 1)
    assert done.index("stopped") == 2 and len(done) == len(set(done)) == 6
    assert select(warehouse, VALUES) == [near((37.44, 158.4))]
    late = "SELECT latest_period FROM latest.alternatives ORDER BY scope"
    assert select(warehouse, late) == [(1,), (1,)]


@pytest.mark.parametrize("command", ["validate", "run"])
def test_mixed_horizons_are_refused_before_any_solving(capwright, tmp_path, warehouse, command):
    case = write_case(tmp_path / "pump", SETTINGS + "horizon = 1\n")
    assert "cannot mix the horizons 1, 2" in capwright(command, case, code=2).err
    assert not list(warehouse.glob("spool/*"))
