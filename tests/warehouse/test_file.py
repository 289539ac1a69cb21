"""Crashes, full disks, rival writers and readers, each with real processes."""

import logging
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from railplan.warehouse.store import Warehouse, WarehouseError, file
from tests.warehouse.plans import triangle

PUBLISHER = """
import os, resource, signal, sys
from railplan.warehouse.store import Warehouse, WarehouseError, file, history, parquet
from tests.warehouse.plans import triangle
warehouse = Warehouse(sys.argv[1])
"""


@contextmanager
def program(script, warehouse):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-uc", script, warehouse.path], cwd=Path(__file__).parents[2], **pipes
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def holder(read_only, then="pass"):
    """A BI tool that prints the current version, and again after each line of input."""
    return f"""
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only={read_only})
{then}
while True:
    print(db.execute("SELECT DISTINCT plan_id FROM latest.rotation_legs").fetchall())
    input()
"""


def assert_whole(warehouse, published, plan_ids):
    """The earlier versions are as they were, every listed one is complete, and nothing is left lying about."""
    assert warehouse.versions()["plan_id"].to_list() == plan_ids
    earlier = "FROM all_plans.rotation_legs WHERE plan_id <= 2"
    assert warehouse.query(earlier).equals(published.query(earlier))
    counts = warehouse.query("SELECT plan_id, count(*) FROM all_plans.movements GROUP BY ALL ORDER BY ALL").rows()
    assert counts == [(plan_id, 6) for plan_id in plan_ids]
    assert sorted(path.name for path in warehouse.parquet_folder(1).parent.iterdir()) == list(map(str, plan_ids))
    assert not list(warehouse.path.parent.glob("*.draft*"))


@pytest.mark.parametrize(
    ("step", "survivors"),
    [("history.make_current", [1, 2]), ("parquet.flush", [1, 2]), ("file._swap", [1, 2, 3])],
)
def test_kill_9_while_publishing(warehouse, published, step, survivors):
    script = f"""
step = {step}
def die_after(*arguments):
    step(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)
{step} = die_after
with warehouse.run_lock():
    triangle().publish(warehouse)
"""
    with program(PUBLISHER + script, warehouse) as child:
        assert child.wait() == -signal.SIGKILL
    assert warehouse.current().plan_id == survivors[-1]
    with warehouse.run_lock(on_wait=lambda: pytest.fail("The dead run still holds its lock.")):
        triangle().publish(warehouse)
    assert_whole(warehouse, published, [*survivors, survivors[-1] + 1])


def test_a_full_disk(warehouse, published):
    # The first limit stops the copying of the file, the second its growth.
    script = """
size = warehouse.path.stat().st_size
for limit in (size // 2, size + 1):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        triangle().publish(warehouse)
    except WarehouseError as error:
        print(str(error).splitlines()[-1])
"""
    warehouse.prune(keep=2)  # leaves no free space inside the file
    with program(PUBLISHER + script, warehouse) as child:
        assert child.communicate()[0].count("Every earlier version is intact") == 2
    assert_whole(warehouse, published, [1, 2])
    assert triangle().publish(warehouse).plan_id == 3


def test_two_writers_at_once_both_get_their_version(warehouse, published):
    # Each stops with its draft open, until it is told to go on.
    script = """
make_current = history.make_current
history.make_current = lambda *arguments: (print("writing"), input(), make_current(*arguments))
triangle().publish(warehouse)
"""
    with program(PUBLISHER + script, warehouse) as child:
        assert child.stdout.readline() == "writing\n"
        rival = threading.Thread(target=triangle().publish, args=[warehouse])
        rival.start()
        rival.join(timeout=1.5)
        assert rival.is_alive()
        assert warehouse.current().plan_id == 2
        child.communicate("\n")
        rival.join()
    assert warehouse.versions()["parent_id"].to_list() == [None, 1, 2, 3]
    assert_whole(warehouse, published, [1, 2, 3, 4])


def test_a_second_run_waits_for_the_first(warehouse):
    waiting, order = threading.Event(), []

    def second_run():
        with warehouse.run_lock(on_wait=waiting.set):
            order.append("second")

    second = threading.Thread(target=second_run)
    with warehouse.run_lock():
        second.start()
        assert waiting.wait(timeout=60)
        order.append("first")
    second.join()
    assert order == ["first", "second"]


def test_a_read_only_holder_neither_blocks_nor_sees_half_a_plan(warehouse):
    with program(holder(read_only=True), warehouse) as tool:
        assert tool.stdout.readline() == "[(2,)]\n"
        triangle().publish(warehouse)
        warehouse.prune(keep=1)
        print(file=tool.stdin, flush=True)
        assert tool.stdout.readline() == "[(2,)]\n"
    with program(holder(read_only=True), warehouse) as reconnected:
        assert reconnected.stdout.readline() == "[(3,)]\n"


def test_a_read_write_holder_is_named_and_its_work_survives_its_crash(warehouse, monkeypatch):
    monkeypatch.setattr(file, "PATIENCE_SECONDS", 0)
    with program(holder(False, then="db.execute('CREATE TABLE notes AS SELECT 7')"), warehouse) as tool:
        tool.stdout.readline()
        for action in (warehouse.check_writable, warehouse.rollback):
            with pytest.raises(WarehouseError, match="open for writing"):
                action()
    assert file.beside(warehouse.path, ".wal").exists()
    assert warehouse.rollback().plan_id == 1
    assert warehouse.query("FROM notes").item() == 7


def test_a_finished_plan_waits_for_a_read_write_holder_to_close(warehouse, monkeypatch):
    monkeypatch.setattr(file, "PATIENCE_SECONDS", 0)
    with program(holder(read_only=False), warehouse) as tool:
        tool.stdout.readline()
        monkeypatch.setattr(logging.getLogger(file.__name__), "warning", lambda *_: tool.kill())
        assert triangle().publish(warehouse).is_current
        assert tool.wait(timeout=60) == -signal.SIGKILL


def test_permissions_and_links_survive_a_write(warehouse):
    warehouse.path.chmod(0o640)
    link = warehouse.path.with_name("link.duckdb")
    link.symlink_to(warehouse.path)
    Warehouse(link).rollback()
    assert link.is_symlink()
    assert (warehouse.current().plan_id, warehouse.path.stat().st_mode & 0o777) == (1, 0o640)
