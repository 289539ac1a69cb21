"""Propose useful light moves, as a light_moves.csv to review."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say
from railplan.core.errors import InputError, Problem

_FILE_NAME = "light_moves.csv"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    options.add_time_limit(parser, "the search")
    parser.add_argument(
        "--out", metavar="FILE", type=Path, help=f"a new file; default: {_FILE_NAME} in the extract's folder"
    )
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    from railplan.cli.terminal.progress import watched
    from railplan.core.deadline import Deadline
    from railplan.planning.fleet.light_proposals import propose_light_moves

    with watched():
        extract = railplan.read(arguments.extract, settings=arguments.overrides)
        joins_extract = arguments.extract.is_dir() and not arguments.out
        out: Path = arguments.out or (arguments.extract if joins_extract else Path()) / _FILE_NAME
        options.check_out_file(out)
        if out.exists() or (joins_extract and extract.has("light_moves")):
            raise InputError([Problem(str(out), "This table exists already.", "Name another file with --out.")])
        proposals = propose_light_moves(extract, Deadline.after(arguments.time_limit))
    if proposals.is_empty():
        say("No light move would help; nothing was written.")
        return
    with out.open("xb") as file:
        proposals.write_csv(file)
    say(f"Wrote {proposals.height:,} light moves to {out}. Check their times and costs before planning with them.")
