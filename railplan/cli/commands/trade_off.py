"""Show the least unit-distance for each fleet size."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    options.add_time_limit(parser, "the whole table")
    options.add_csv(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    from railplan.cli.terminal.progress import watched

    options.check_out_file(arguments.out)
    with watched():
        table = railplan.trade_off(arguments.extract, settings=arguments.overrides, time_limit=arguments.time_limit)
    options.show_table(table, arguments.out)
