"""What can go wrong with a warehouse."""

from pathlib import Path

from railplan.core.errors import InputError, Problem, RailplanError


class WarehouseError(RailplanError):
    """The warehouse cannot be read or written just now. What it holds is unchanged."""


def usage_error(path: Path, message: str, remedy: str) -> InputError:
    """The user named a file, version or scenario that will not do."""
    return InputError([Problem(str(path), message, remedy)])
