"""Remove old versions for good."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--keep", metavar="N", type=options.at_least(0), required=True, help="newest versions to keep in each scenario"
    )
    options.add_warehouse(parser)
    parser.add_argument("--scenario", metavar="NAME", help="default: all")


def execute(arguments: Namespace) -> None:
    removed = railplan.prune(arguments.warehouse, keep=arguments.keep, scenario=arguments.scenario)
    say(f"Removed versions: {', '.join(map(str, removed)) or 'none'}.")
