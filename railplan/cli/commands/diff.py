"""Show what changed between two versions."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", type=options.at_least(1), nargs="?", help="default: the parent of NEW")
    parser.add_argument("new", metavar="NEW", type=options.at_least(1), nargs="?", help="default: the current version")
    options.add_warehouse(parser)
    options.add_scenario(parser)


def execute(arguments: Namespace) -> None:
    changes = railplan.diff(arguments.warehouse, old=arguments.old, new=arguments.new, scenario=arguments.scenario)
    say(*changes.lines())
