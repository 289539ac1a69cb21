"""Check an extract and list all its problems, without planning it."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)


def execute(arguments: Namespace) -> None:
    extract = railplan.read(arguments.extract, settings=arguments.overrides)
    rows = (f"  {name:<18}{table.height:>9,}" for name, table in extract.tables.items() if table.height)
    say(f"{arguments.extract} is valid. Rows read:", *rows)
