import logging
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import polars as pl
import pytest

from railplan.cli.terminal.progress import watched
from railplan.cli.terminal.text import say, table_lines
from railplan.core.stage_result import StageResult
from railplan.tasks import crew as crew_task
from railplan.tasks.stage import stage


def test_names_cannot_steer_the_terminal(capsys):
    say("\x1b[2J[bold]Łódź\r")
    assert capsys.readouterr().out == "\\x1b[2J[bold]Łódź\\r\n"


def test_a_table_aligns_numbers_and_drops_blank_columns():
    table = pl.DataFrame({"point": ["a", "long"], "cost": [1234.4, 2.5], "gap": [0.0125, None], "blank": [None, None]})
    assert table_lines(table) == ["point   cost    gap", "a      1,234  1.25%", "long    2.50"]


def test_an_interrupt_that_a_library_swallows_still_stops_the_next_stage():
    reached = []
    with pytest.raises(KeyboardInterrupt), watched(ends_with_publishing=True):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        stage("publish")(lambda: reached.append("publish"))()
    assert not reached


def test_publishing_is_left_to_finish():
    @stage("publish")
    def publish():
        signal.raise_signal(signal.SIGINT)
        return StageResult("publish", detail="whole")

    with watched(ends_with_publishing=True):
        assert publish().detail == "whole"


def test_work_that_never_heeds_an_interrupt_is_ended():
    script = """
import contextlib, signal, time
from railplan.cli.terminal.interrupt import Interrupt
with Interrupt():
    with contextlib.suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGTERM)
    time.sleep(600)
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (finished.returncode, finished.stderr.strip()) == (1, "Interrupted.")


@pytest.mark.parametrize("options", [(), ("-v",)])
def test_warnings_are_shown_during_their_stage_and_the_rest_on_request(planned, railplan_command, monkeypatch, options):
    plan_crews, log = crew_task.plan_crews, logging.getLogger("railplan.planning.trial")

    def talkative(*arguments):
        log.info("a phase")
        with ThreadPoolExecutor(1) as thread:
            thread.submit(log.warning, "taking %d s of grace", 10)
        return plan_crews(*arguments)

    monkeypatch.setattr(crew_task, "plan_crews", talkative)
    status, out, err = railplan_command("run", "shuttle", "--direct", "--force", *options)
    assert status == 0 and "grace" not in out
    assert re.search(r"\nWarning: taking 10 s of grace\n(.*\n)*crew +[\d.]+ s", err)
    assert bool(re.search(r"\n +[\d.]+ s  a phase\n", err)) == bool(options)
    assert logging.getLogger("railplan").level == logging.NOTSET
