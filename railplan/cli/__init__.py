"""The `railplan` command."""

from railplan.cli.parser import main

__all__ = ["main"]
