"""Write the planned week as a GTFS feed whose block_id holds the rotations."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("feed", metavar="FEED", type=Path, help="the feed that was imported")
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="the extract that import-gtfs wrote")
    parser.add_argument("out", metavar="OUT", type=Path, help="the zip file to write")
    options.add_version(parser)


def execute(arguments: Namespace) -> None:
    from railplan.extracts.gtfs import export_blocks
    from railplan.warehouse.store import Warehouse

    plan = Warehouse(arguments.warehouse).load(arguments.plan, arguments.scenario)
    blocks = export_blocks(arguments.feed, arguments.folder, plan.tables, arguments.out)
    say(f"Wrote {arguments.out} with {blocks:,} blocks.")
