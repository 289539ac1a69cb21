"""The files beside an imported extract that tie its trains to the feed's trips, for the export."""

from pathlib import Path

import polars as pl

from railplan.core.errors import InputError
from railplan.extracts.reading.findings import problem

SAME_IMPORT = "Give the feed, the folder and the plan of one and the same import-gtfs."
RUNS_FILE, LINKS_FILE = Path("gtfs", "runs.csv"), Path("gtfs", "links.csv")
RUNS_COLUMNS = ("train_id", "day", "minute", "trip_id", "date", "start_seconds", "first_seconds")
LINKS_COLUMNS = ("from_train", "from_day", "to_train", "to_day", "transfer_type")
_TEXT = ("train_id", "trip_id", "date", "from_train", "to_train")


def write_origins(folder: Path, runs: pl.DataFrame, links: pl.DataFrame) -> None:
    (folder / RUNS_FILE).parent.mkdir(exist_ok=True)
    runs.select(RUNS_COLUMNS).write_csv(folder / RUNS_FILE)
    if links.is_empty():
        (folder / LINKS_FILE).unlink(missing_ok=True)
    else:
        links.select(LINKS_COLUMNS).write_csv(folder / LINKS_FILE)


def read_origins(folder: Path) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The runs and their links."""
    runs, links = _read(folder / RUNS_FILE, RUNS_COLUMNS), folder / LINKS_FILE
    return runs, _read(links, LINKS_COLUMNS) if links.exists() else pl.DataFrame(schema=_schema(LINKS_COLUMNS))


def _schema(columns: tuple[str, ...]) -> pl.Schema:
    return pl.Schema({name: pl.String() if name in _TEXT else pl.Int64() for name in columns})


def _read(file: Path, columns: tuple[str, ...]) -> pl.DataFrame:
    try:
        return pl.read_csv(file, schema=_schema(columns), glob=False)
    except (OSError, pl.exceptions.PolarsError):
        message = "This file, which ties trains to the feed's trips, is missing or damaged."
        raise InputError([problem(str(file), message, SAME_IMPORT)]) from None
