"""Keeps the tests off the network and away from the developer's own Prefect."""

import os
import shutil
import signal

import highspy
import pytest

from railplan.flows.server.quiet import NO_CALLS_HOME

os.environ.update(NO_CALLS_HOME)
os.environ.pop("PREFECT_API_URL", None)


@pytest.fixture(scope="session", autouse=True)
def prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session", autouse=True)
def heeds_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, which the tests' own processes would inherit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def fresh_highs():
    """HiGHS refuses to run on a thread where an earlier test has run it with another number of threads."""
    highspy.Highs.resetGlobalScheduler(True)


@pytest.fixture
def railplan_command(capsys, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder, and returns its status and output."""
    from tests.cli.running import call

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONWARNINGS", "ignore")
    return lambda *arguments: call(capsys, *arguments)


@pytest.fixture(scope="session")
def planned_folder(tmp_path_factory):
    """A folder with the extract `shuttle` and plans.duckdb, which holds its plan as version 1."""
    import railplan
    from tests.cli.running import write_shuttle

    folder = tmp_path_factory.mktemp("planned")
    railplan.run(write_shuttle(folder / "shuttle"), warehouse=folder / "plans.duckdb", direct=True)
    return folder


@pytest.fixture
def planned(planned_folder, tmp_path, monkeypatch):
    """The test's own copy of `planned_folder`, as its working folder."""
    shutil.copytree(planned_folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
