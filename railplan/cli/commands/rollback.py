"""Make an earlier version current again."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "plan", metavar="ID", type=options.at_least(1), nargs="?", help="default: the current version's parent"
    )
    options.add_warehouse(parser)
    options.add_scenario(parser)


def execute(arguments: Namespace) -> None:
    version = railplan.rollback(arguments.warehouse, plan_id=arguments.plan, scenario=arguments.scenario)
    say(f"Version {version.plan_id} of scenario {version.scenario} is now current.")
