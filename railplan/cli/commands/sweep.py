"""Plan an extract at several values of its settings or columns, and compare the plans."""

from argparse import ArgumentParser, Namespace

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say

_FIGURES = ("units", "fleet_cost", "lower_bound", "gap")
_FIGURES_IF_ANY = (
    "fuel_service_cost",
    "change_cost",
    "shortage_cost",
    "crew_cost",
    "shift_minutes",
    "missed_transfers",
    "range_violations",
)


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    parser.add_argument(
        "--vary",
        metavar="WHAT=A,B,...",
        action="append",
        required=True,
        help="SETTING=values, TABLE.COLUMN=values, TABLE.COLUMN*=factors, or fuel_stations, service_stations or "
        "pool_size=numbers; if repeated, every combination is planned",
    )
    parser.add_argument("--name", metavar="NAME", help="the study's name; default: after what is varied")
    options.add_warehouse(parser)
    options.add_time_limit(parser, "each point")
    options.add_direct(parser)
    parser.add_argument("--force", action="store_true", help="also plan the points that are stored already")
    options.add_dask(parser)
    options.add_csv(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    from railplan.cli.terminal.progress import watched
    from railplan.cli.terminal.text import table_lines
    from railplan.report.spreadsheet_csv import write_spreadsheet_csv

    options.check_out_file(arguments.out)
    with watched():
        comparison = railplan.sweep(
            arguments.extract,
            arguments.vary,
            name=arguments.name,
            warehouse=arguments.warehouse,
            settings=arguments.overrides,
            time_limit=arguments.time_limit,
            direct=arguments.direct,
            force=arguments.force,
            dask=arguments.dask,
        )

    occasional = (figure for figure in _FIGURES_IF_ANY if comparison[figure].sum())
    say("", *table_lines(comparison.select("point", "plan_id", *_FIGURES, *occasional, "bound_assumes")))
    say(*(f"\n{point}: {failure}" for point, failure in comparison.select("point", "failure").drop_nulls().rows()))
    if arguments.out:
        write_spreadsheet_csv(comparison, arguments.out)
