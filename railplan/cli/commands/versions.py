"""List the versions in a warehouse, or the runs that failed."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say, table_lines

_COLUMNS = ("plan_id", "scenario", "is_current", "parent_id", "published_at")
_FIGURES = ("units", "fleet_cost", "gap", "fuel_service_cost", "crew_cost", "seconds", "bound_assumes")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_warehouse(parser)
    parser.add_argument("--scenario", metavar="NAME", help="default: all")
    parser.add_argument("--failed", action="store_true", help="list the failed runs and their causes instead")


def execute(arguments: Namespace) -> None:
    if arguments.failed:
        table = railplan.failed_runs(arguments.warehouse, scenario=arguments.scenario).drop("source")
    else:
        table = railplan.versions(arguments.warehouse, scenario=arguments.scenario).select(*_COLUMNS, *_FIGURES)
    say(*(table_lines(table) if table.height else ["No failed runs." if arguments.failed else "No versions."]))
