"""Show what changed between two versions."""

from argparse import ArgumentParser, Namespace

from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", type=options.at_least(1), nargs="?", help="default: the parent of NEW")
    parser.add_argument("new", metavar="NEW", type=options.at_least(1), nargs="?", help="default: the current version")
    options.add_warehouse(parser)
    options.add_scenario(parser)


def execute(arguments: Namespace) -> None:
    from railplan.warehouse.store import Warehouse

    say(*Warehouse(arguments.warehouse).diff(arguments.old, arguments.new, arguments.scenario).lines())
