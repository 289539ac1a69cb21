import inspect
import re
import shlex
import shutil
from pathlib import Path

import polars as pl
import pytest

import railplan
from railplan.cli.parser import COMMANDS, build_parser
from tests.cli.running import edit, write_shuttle
from tests.extracts.gtfs.feeds import SHUTTLE, save_feed
from tests.project import settings_page

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "(?:sh|bash)")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("railplan ")]


def test_the_settings_page_is_current():
    assert settings_page.PAGE.read_text(encoding="utf-8") == settings_page.page(), settings_page.__doc__


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_in_the_manual_is_accepted(page, capsys):
    for arguments in commands(page):
        try:
            build_parser().parse_args(arguments)
        except SystemExit as stop:
            assert stop.code == 0, f"{shlex.join(arguments)}: {capsys.readouterr().err}"


def plain_commands(page):
    """Studies run below. `serve` and Dask need servers, and run in their own tests."""
    return [line for line in commands(page) if line[0] not in ("sweep", "serve") and "--dask" not in line]


@pytest.mark.parametrize("page", [page for page in PAGES if plain_commands(page)], ids=lambda page: page.name)
def test_the_commands_of_each_page_run_in_order(page, railplan_command):
    lines = plain_commands(page)
    shutil.make_archive("feed", "zip", save_feed(Path("feed"), *SHUTTLE))
    for name in ("demo/freight", "my-railway", *(() if lines[0][0] == "import-gtfs" else ("my-extract",))):
        write_shuttle(Path(name))
    for table in ("crew_districts", "crew_pools"):
        edit(f"my-railway/{table}.csv", "XY", "D1")
    if ["rollback"] in lines:
        lines = [["run", "demo/freight", "--force"]] * 2 + lines
    for arguments in lines:
        status, _, err = railplan_command(*arguments, *(["--direct"] if arguments[0] == "run" else []))
        assert status == 0, f"{shlex.join(arguments)}: {err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_in_the_manual(name, railplan_command):
    usage = railplan_command(name, "--help").out.partition("\n\n")[0]
    synopses = re.split(r"^(?=railplan )", "".join(blocks(ROOT / "docs/commands.md", "text")), flags=re.MULTILINE)
    [synopsis] = [each for each in synopses if each.startswith(f"railplan {name} ")]
    assert set(re.findall(r"--[a-z-]+", synopsis)) == set(re.findall(r"--[a-z-]+", usage))


STUDIES = [arguments for arguments in commands(ROOT / "docs/studies.md") if arguments[0] == "sweep"]


@pytest.mark.parametrize("arguments", STUDIES, ids=lambda arguments: arguments[arguments.index("--name") + 1])
def test_each_study_runs_at_its_second_point(arguments, railplan_command):
    write_shuttle(Path("demo/freight"))  # far quicker than the demo
    second_point = [re.sub(r"=[^,=]*,([^,]*).*", r"=\1", argument) for argument in arguments]
    status, _, err = railplan_command(*second_point, "--direct", "--out", "study.csv")
    assert status == 0, err
    assert pl.read_csv("study.csv")["units"].item() > 0


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_shuttle(tmp_path / "demo/freight")
    shutil.make_archive("feed", "zip", save_feed(Path("feed"), *SHUTTLE))
    names = {}
    exec("\n".join(blocks(ROOT / "docs/python.md", "python")), names)
    assert names["published"].plan_id == 1
    assert names["heavier"].figures["units"] > names["plan"].figures["units"]
    assert names["points"]["point"].to_list() == ["trains.tonnage*=0.9", "trains.tonnage*=1.1"]
    assert names["sizes"]["units"].to_list() == [3]
    assert "Units: 3 → 2 (-1)" in names["changes"].lines()
    assert names["blocks"] > 0 and Path("report.html").exists() and Path("plan.xlsx").exists()


def test_every_function_of_the_api_is_in_the_manual_with_its_arguments():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    documented = {name: re.findall(r"\w+", listed) for name, listed in re.findall(r"^\| `(\w+)\((.*?)\)`", page, re.M)}
    functions = {name: getattr(railplan, name) for name in railplan.__all__ if name.islower()}
    assert documented == {name: list(inspect.signature(function).parameters) for name, function in functions.items()}
