"""Write the planned week as a GTFS feed whose block_id holds the rotations."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("feed", metavar="FEED", type=Path, help="the feed that was imported")
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="the extract that import-gtfs wrote")
    parser.add_argument("out", metavar="OUT", type=Path, help="the zip file to write")
    options.add_version(parser)


def execute(arguments: Namespace) -> None:
    blocks = railplan.export_gtfs(
        arguments.feed,
        arguments.folder,
        arguments.out,
        warehouse=arguments.warehouse,
        plan_id=arguments.plan,
        scenario=arguments.scenario,
    )
    say(f"Wrote {arguments.out} with {blocks:,} blocks.")
