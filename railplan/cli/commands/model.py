"""Write the assignment model as an LP or MPS file, with readable names."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    parser.add_argument(
        "--out", metavar="FILE", type=Path, default=Path("model.lp"), help="ends in .lp or .mps; default: %(default)s"
    )


def execute(arguments: Namespace) -> None:
    say(f"Wrote {railplan.write_model(arguments.extract, arguments.out, settings=arguments.overrides)}")
