"""Write a made-up extract of any size."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from railplan.cli.commands import options
from railplan.cli.terminal.text import say

KINDS = ("freight", "night-freight", "classes")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="a new or empty folder")
    parser.add_argument("--kind", choices=KINDS, default=KINDS[0], help="default: %(default)s")
    parser.add_argument(
        "--trains", metavar="N", type=options.at_least(2, 50_000), default=60, help="default: %(default)s"
    )
    parser.add_argument("--seed", metavar="N", type=options.at_least(0), default=1, help="default: %(default)s")


def execute(arguments: Namespace) -> None:
    from railplan.examples.generator import generate

    options.check_empty_folder(arguments.folder)
    rows = generate(arguments.folder, arguments.kind, arguments.trains, arguments.seed)
    counts = ", ".join(f"{name} {count:,}" for name, count in rows.items())
    say(f"Wrote {arguments.folder}: {counts}", f"Next: railplan run {arguments.folder}")
