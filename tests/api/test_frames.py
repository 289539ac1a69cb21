from datetime import time, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import railplan
from tests.cli.running import edit, write_shuttle


@pytest.fixture
def folder(tmp_path):
    return write_shuttle(tmp_path / "shuttle")


def frames_in(folder, read_csv):
    return {file.stem: read_csv(file) for file in folder.glob("*.csv")}


def problems_of(extract):
    with pytest.raises(railplan.InputError) as raised:
        railplan.read(extract)
    return [str(problem) for problem in raised.value.problems]


@pytest.mark.parametrize("read_csv", [pl.read_csv, pl.scan_csv, pd.read_csv])
def test_frames_give_the_extract_and_the_problems_of_their_files(folder, read_csv):
    from_files, from_frames = railplan.read(folder), railplan.read(frames_in(folder, read_csv))
    assert all(from_frames[name].equals(table) for name, table in from_files.tables.items())
    edit(folder / "trains.csv", "A2,Y,X,14:00", "A2,Q,X,teatime")
    edit(folder / "fleet.csv", "E,9", "E,-9")
    expected = [problem.replace(".csv", "") for problem in problems_of(folder)]
    assert problems_of(frames_in(folder, read_csv)) == expected and len(expected) == 3


def test_typed_cells_blanks_and_a_named_index(folder):
    trains = pd.DataFrame(
        {
            "train_id": [7, "B"],
            "origin": pd.Categorical(["X", "Y"]),
            "destination": ["Y", "X"],
            "departure": [time(6, 30), "25:10"],
            "duration_minutes": [timedelta(hours=2), timedelta(minutes=90)],
            "days": [np.array([1, 3]), ("Sat", "Sun")],
            "grade_factor": np.array([0.8, np.nan], dtype=np.float32),
            "distance": [1.234, None],
            "max_units": pd.array([pd.NA, 2], dtype="Int64"),
            "cab_signal": [True, None],
        }
    ).set_index("train_id")
    read = railplan.read(frames_in(folder, pl.read_csv) | {"trains": trains})["trains"]
    assert read.select("train_id", *trains.columns).rows() == [
        ("7", "X", "Y", 390, 120, [1, 3], 0.8, 1.234, None, True),
        ("B", "Y", "X", 70, 90, [1, 7], 1.0, 0.0, 2, False),
    ]


def test_no_frame_is_dropped_in_silence(folder, caplog):
    frames = frames_in(folder, pl.read_csv)
    [misspelt] = problems_of(frames | {"light_move": frames["trains"]})
    assert "Did you mean light_moves?" in misspelt
    assert problems_of(frames | {"fleet": [1]}) == ["fleet: This is a list. Give a Polars or pandas DataFrame."]
    railplan.read(frames | {"weather": frames["trains"]})
    assert "weather: Not read" in caplog.text


@pytest.mark.parametrize(
    ("call", "place"),
    [
        (lambda folder: railplan.run(frames_in(folder, pl.read_csv)), "extract"),
        (lambda folder: railplan.solve(folder, time_limit="soon"), "time_limit"),
        (lambda folder: railplan.sweep(folder, {}), "--vary"),
        (lambda folder: railplan.sweep(folder, {"fleet.count": 3}), "vary fleet.count"),
        (lambda folder: railplan.import_gtfs(folder, folder, week="June"), "week"),
    ],
)
def test_a_wrong_argument_is_named(folder, call, place):
    with pytest.raises(railplan.InputError) as raised:
        call(folder)
    assert [problem.file for problem in raised.value.problems] == [place]
