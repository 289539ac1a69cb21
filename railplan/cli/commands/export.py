"""Write a version as a workbook or CSV files, with clock times."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_version(parser)
    parser.add_argument(
        "--out",
        metavar="PATH",
        type=Path,
        default=Path("plan.xlsx"),
        help="a workbook if it ends in .xlsx, otherwise a folder of CSV files; default: %(default)s",
    )


def execute(arguments: Namespace) -> None:
    files = railplan.export_plan(
        arguments.warehouse, arguments.out, plan_id=arguments.plan, scenario=arguments.scenario
    )
    say(*(f"Wrote {file}" for file in files))
