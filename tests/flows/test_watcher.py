import pytest

from railplan.extracts.reading import read_extract
from railplan.flows.serving.watcher import ExtractWatcher
from railplan.warehouse.content_keys import content_keys
from tests.cli.running import SHUTTLE, edit, write_shuttle

SETTLE_SECONDS = 10


@pytest.fixture
def folder(tmp_path):
    return write_shuttle(tmp_path / "shuttle")


@pytest.fixture
def watcher(folder):
    return ExtractWatcher(folder, (), SETTLE_SECONDS, content_keys(read_extract(folder).extract).all)


def reports(watcher, start, stop):
    return [second for second in range(start, stop) if watcher.has_new_content(second)]


def test_content_that_was_never_planned_is_reported_once(folder):
    assert reports(ExtractWatcher(folder, (), SETTLE_SECONDS, None), 0, 100) == [10]


def test_saving_the_same_content_and_other_files_reports_nothing(folder, watcher):
    assert reports(watcher, 0, 20) == []
    (folder / "trains.csv").write_text(SHUTTLE["trains.csv"] + "\n")
    (folder / "plans.duckdb").write_text("not a table")
    assert reports(watcher, 20, 100) == []


def test_a_burst_of_saves_is_one_change(folder, watcher):
    for step in range(1, 5):
        edit(folder / "fleet.csv", "E,9", "E,91")
        assert reports(watcher, 8 * step, 8 * step + 8) == []
    assert reports(watcher, 40, 100) == [42]


def test_a_half_written_file_is_given_time_to_be_finished(folder, watcher):
    whole = SHUTTLE["trains.csv"].replace("10:10", "10:30")
    (folder / "trains.csv").write_text(whole[: whole.index("10:30") + 3])
    assert reports(watcher, 0, 50) == []
    (folder / "trains.csv").write_text(whole)
    assert reports(watcher, 50, 200) == [60]


def test_an_extract_that_stays_unreadable_is_reported_once_and_again_when_mended(folder, watcher):
    moved = folder.rename(folder.with_name("moved"))
    assert reports(watcher, 0, 100) == [60]
    moved.rename(folder)
    assert reports(watcher, 100, 200) == [110]
