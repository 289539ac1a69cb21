"""Write an empty workbook with every input column explained."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from railplan.cli.terminal.text import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", type=Path, nargs="?", default=Path("extract.xlsx"), help="default: %(default)s"
    )


def execute(arguments: Namespace) -> None:
    from railplan.extracts.reading import write_template

    file = write_template(arguments.file)
    say(f"Wrote {file}", f"Fill it in, then: railplan run {file}")
