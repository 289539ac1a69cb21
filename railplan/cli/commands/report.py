"""Write a version as one HTML page that works offline."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_version(parser)
    parser.add_argument("--out", metavar="FILE", type=Path, default=Path("report.html"), help="default: %(default)s")


def execute(arguments: Namespace) -> None:
    file = railplan.write_report(
        arguments.warehouse, arguments.out, plan_id=arguments.plan, scenario=arguments.scenario
    )
    say(f"Wrote {file}")
