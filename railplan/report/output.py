"""Write a user's file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railplan.core.errors import InputError, Problem, RailplanError
from railplan.warehouse.store import Warehouse


@contextmanager
def replacing(path: Path, warehouse: Warehouse) -> Iterator[Path]:
    """A draft that takes the place of `path` if the block succeeds."""
    if path.is_dir() or path.resolve() == warehouse.path:
        what = "a folder" if path.is_dir() else "the warehouse itself"
        raise InputError([Problem(str(path), f"This is {what}.", "Name another file with --out.")])
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise RailplanError(f"{path} could not be written: {error.strerror or error}.") from error
