"""Show the fewest crews that cover each district, and the cost at the pool sizes around that."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    parser.add_argument(
        "--district", metavar="ID", action="append", default=[], help="only this district; may be repeated"
    )
    parser.add_argument(
        "--spread", metavar="N", type=options.at_least(0), default=3, help="sizes on each side; default: %(default)s"
    )
    options.add_time_limit(parser, "planning the fleet and sizing together")
    options.add_csv(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    from railplan.cli.terminal.progress import watched

    options.check_out_file(arguments.out)
    with watched():
        table = railplan.size_pools(
            arguments.extract,
            settings=arguments.overrides,
            time_limit=arguments.time_limit,
            districts=arguments.district,
            spread=arguments.spread,
        )
    options.show_table(table, arguments.out)
