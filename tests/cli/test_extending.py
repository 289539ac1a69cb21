import re
import shutil
import subprocess
from pathlib import Path

import highspy
import pytest

import railplan
from railplan.planning.solver.model_file import safe_names
from tests.cli.running import edit, write_shuttle
from tests.project.test_docs import ROOT, blocks

PAGE = ROOT / "docs/extending.md"
HOOK = "assignment.constraints=rules.py:add_rules"


@pytest.fixture(autouse=True)
def fleet_alone(railplan_command):
    for file in write_shuttle(Path("demo/freight")).glob("crew*"):
        file.unlink()
    Path("rules.py").write_text(blocks(PAGE, "python")[0])


def solved(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue(), highs.getLp()


@pytest.mark.parametrize("out", ["model.lp", "model.mps"])
def test_the_written_model_has_the_cost_of_the_plan(out, railplan_command):
    edit("demo/freight/trains.csv", "B1", "Łódź 1: <=")
    edit("demo/freight/trains.csv", "B2", "Łódź 1+")
    assert railplan_command("model", "demo/freight", "--out", out, "--set", HOOK).status == 0
    cost, model = solved(out)
    assert cost == pytest.approx(railplan.solve("demo/freight", settings=[HOOK]).figures["fleet_cost"]) == 2800
    assert {"works_A1_d2_1xE", "rides_A1_d2_1xE", "owned_1xE"} <= set(model.col_names_)
    assert {"cover_A1_d2", "fleet_size_E", "user_spare_3", "cover_u0141odz_1_d1.2"} <= set(model.row_names_)
    assert not any("breach" in name for name in model.col_names_)


@pytest.mark.skipif(not shutil.which("cbc"), reason="needs cbc")
def test_cbc_reads_the_lp_file_with_its_whole_numbers():
    railplan.write_model("demo/freight")
    log = subprocess.run(["cbc", "model.lp", "-solve"], capture_output=True, text=True, check=True).stdout
    assert "###" not in log and re.search(r"Objective value: +2100\.0", log)


def test_names_are_safe_and_unique():
    names = safe_names(["x a", "x-a", "x a.2", "x 東", "x" + "y" * 300, "x" + "y" * 301])
    assert len(set(names)) == 6 and all(re.fullmatch(r"x[A-Za-z0-9_.]{1,99}", name) for name in names)


def test_the_examples_run_and_a_re_run_follows_the_function(railplan_command):
    names = {}
    exec("\n".join(blocks(PAGE, "python")), names)
    assert names["plan"].figures["units"] == 4
    command = blocks(PAGE, "console")[0].split()[1:]

    def units(*arguments):
        status, _, err = railplan_command(*arguments, "--direct")
        assert status == 0, err
        return railplan.load().figures["units"]

    assert units(*command) == 4
    with pytest.raises(railplan.InputError, match="not stored"):
        railplan.solve(railplan.load().extract)
    edit("rules.py", ">= 2", ">= 3")
    assert units(*command) == 5
    assert units("run", "demo/freight") == 3


def test_an_extract_may_not_name_code(railplan_command):
    Path("rules.py").write_text("open('ran', 'w').close()")
    Path("demo/freight/plan.toml").write_text('[assignment]\nconstraints = "rules.py:add_rules"\n')
    status, _, err = railplan_command("run", "demo/freight", "--direct")
    assert status == 2 and "plan.toml, setting assignment.constraints" in err
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--out model.txt", ".lp or .mps"),
        ("--set assignment.constraints=rules.py", "FILE:FUNCTION"),
        ("--set assignment.constraints=missing.py:f", "No such file"),
        ("--set assignment.constraints=rules.py:other", "no function of this name"),
        ("--set assignment.solver=cbc", "needs assignment.method = exact"),
        ("--set assignment.method=exact --set assignment.solver=./rules.py", "knows no solver"),
        ("--set assignment.method=exact --set assignment.solver=cbc", "not installed"),
    ],
)
def test_bad_input_is_explained(arguments, words, railplan_command, monkeypatch):
    if words == "not installed":
        monkeypatch.setattr("pyomo.solvers.plugins.solvers.CBCplugin.CBCSHELL.available", lambda *_, **__: False)
    status, _, err = railplan_command("model", "demo/freight", *arguments.split())
    assert status == 2 and words in err
