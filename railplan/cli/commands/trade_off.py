"""Show the least unit-distance for each fleet size."""

from argparse import ArgumentParser, Namespace

from railplan.cli.commands import options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    options.add_time_limit(parser, "the whole table")
    options.add_csv(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    from railplan.cli.terminal.progress import watched
    from railplan.core.deadline import Deadline
    from railplan.planning.fleet.trade_off import trade_off

    options.check_out_file(arguments.out)
    with watched():
        extract = options.valid_extract(arguments)
        table = trade_off(extract, Deadline.after(arguments.time_limit))
    options.show_table(table, arguments.out)
