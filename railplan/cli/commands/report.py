"""Write a version as one HTML page that works offline."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_version(parser)
    parser.add_argument("--out", metavar="FILE", type=Path, default=Path("report.html"), help="default: %(default)s")


def execute(arguments: Namespace) -> None:
    from railplan.report.page import write_report
    from railplan.warehouse.store import Warehouse

    say(f"Wrote {write_report(Warehouse(arguments.warehouse), arguments.out, arguments.plan, arguments.scenario)}")
