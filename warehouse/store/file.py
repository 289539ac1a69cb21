"""The warehouse's file. It is never written in place: a writer changes a copy and renames it over the original.

So a crash at any moment leaves the old file or the new one, and a reader that has it open is no obstacle.
"""

import logging
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from railplan.warehouse.engine import Connection, connect, literal
from railplan.warehouse.store.errors import WarehouseError, usage_error

# BI drivers lag behind DuckDB's releases.
_OLDEST_STORAGE = "STORAGE_VERSION 'v1.0.0'"
PATIENCE_SECONDS = 10.0
# A finished plan may have taken an hour, so it is worth a longer wait.
PUBLISHING_PATIENCE_SECONDS = 600.0


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def exists(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


@contextmanager
def read_only(path: Path, patience_seconds: float | None = None) -> Iterator[Connection]:
    """Open the file, waiting a little for a program that holds it for writing."""
    give_up = time.monotonic() + (patience_seconds or PATIENCE_SECONDS)
    with connect() as connection:
        while not _attach_unless_held(connection, path):
            if time.monotonic() >= give_up:
                raise WarehouseError(
                    f"Another program has {path} open for writing. Close it there, or have it open the file "
                    "read-only (`duckdb -readonly`, or `read_only=True`), which never gets in the way."
                )
            time.sleep(0.2)
        yield connection


def wait_for_writers(path: Path) -> None:
    """Give a user time to close a program that has the file open for writing, and ask them to."""
    if not exists(path):
        return
    with connect() as connection:
        if _attach_unless_held(connection, path):
            return
    logging.getLogger(__name__).warning("The plan is ready. Close the program that has %s open for writing.", path)
    with read_only(path, PUBLISHING_PATIENCE_SECONDS):
        pass


@contextmanager
def replacing(path: Path, compact: bool = False) -> Iterator[Connection]:
    """Open a copy that takes the file's place if the block succeeds. The caller holds the write lock.

    With `compact`, the space of deleted rows is given back to the disk.
    """
    draft, compacted = beside(path, ".draft"), beside(path, ".compacted")
    _remove(draft, compacted)
    try:
        if exists(path) and _has_tables(path):
            shutil.copyfile(path, draft)
            if _log(path).exists():  # changes of a program that had the file open for writing and crashed
                shutil.copyfile(_log(path), _log(draft))
        with connect() as connection:
            _attach(connection, draft, "READ_WRITE" if draft.exists() else _OLDEST_STORAGE)
            yield connection
            # Closing would do this too, but would keep quiet about a full disk.
            connection.execute("CHECKPOINT")
            if compact:
                connection.execute(f"ATTACH {literal(compacted)} AS compacted (TYPE duckdb, {_OLDEST_STORAGE})")
                connection.execute("COPY FROM DATABASE warehouse TO compacted; CHECKPOINT compacted")
        _swap(compacted if compact else draft, path)
    finally:
        _remove(draft, compacted)


def flush(path: Path) -> None:
    """Have a file, or a folder's list of names, on the disk before going on."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _swap(finished: Path, path: Path) -> None:
    flush(finished)
    if exists(path):
        with read_only(path):  # refuses a program that has opened it for writing meanwhile
            shutil.copymode(path, finished)
    _log(path).unlink(missing_ok=True)  # DuckDB would replay it on the new file
    finished.replace(path)
    flush(path.parent)


def _has_tables(path: Path) -> bool:
    """False for the empty file, in its own storage format, that a client leaves when it opens a missing one."""
    with read_only(path) as connection:
        return bool(connection.execute("FROM duckdb_tables()").fetchall())


def _attach(connection: Connection, path: Path, options: str) -> None:
    connection.execute(f"ATTACH {literal(path)} AS warehouse (TYPE duckdb, {options}); USE warehouse")


def _attach_unless_held(connection: Connection, path: Path) -> bool:
    try:
        _attach(connection, path, "READ_ONLY")
    except duckdb.Error as error:
        if "Conflicting lock" in str(error) or "file handle conflict" in str(error):
            return False
        message = f"DuckDB cannot open this file: {str(error).splitlines()[0]}"
        raise usage_error(path, message, "Name another file with --warehouse.") from error
    return True


def _log(path: Path) -> Path:
    return beside(path, ".wal")


def _remove(*databases: Path) -> None:
    for database in databases:
        database.unlink(missing_ok=True)
        _log(database).unlink(missing_ok=True)
