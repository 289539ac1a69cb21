"""Turn one week of a GTFS feed into an extract."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import railplan
from railplan.cli.commands import options
from railplan.cli.terminal.text import say
from railplan.core.errors import NoPlanError

if TYPE_CHECKING:
    from railplan.core.extract import Extract

_COMPARISON_SECONDS = 60


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("feed", metavar="FEED", type=Path, help="a GTFS zip file or folder")
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where to write the extract")
    parser.add_argument("--week", metavar="DATE", type=_date, help="a day of the week; default: the busiest week")
    parser.add_argument("--turn-minutes", metavar="N", type=options.at_least(0), help="least time between two trips")
    parser.add_argument("--learn-turns", action="store_true", help="take each station's turn time from the blocks")
    repeated = "only this %s; may be repeated"
    parser.add_argument("--agency", metavar="NAME", action="append", default=[], help=repeated % "agency")
    parser.add_argument("--route", metavar="NAME", action="append", default=[], help=repeated % "route")
    parser.add_argument(
        "--route-type", metavar="N", type=int, action="append", default=[], help=repeated % "GTFS route type"
    )
    parser.add_argument("--one-fleet", action="store_true", help="let all route types share their trains")
    parser.add_argument("--no-saving-moves", action="store_true", help="offer empty moves only to balance the week")
    parser.add_argument("--force", action="store_true", help="replace an extract in FOLDER")
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    imported = railplan.import_gtfs(
        arguments.feed,
        arguments.folder,
        week=arguments.week,
        turn_minutes=arguments.turn_minutes,
        agencies=arguments.agency,
        routes=arguments.route,
        route_types=arguments.route_type,
        learn_turns=arguments.learn_turns,
        one_fleet=arguments.one_fleet,
        saving_moves=not arguments.no_saving_moves,
        force=arguments.force,
    )
    trains, is_proven = (None, False) if imported.operator_trains is None else _fewest_trains(imported.extract)
    say(*imported.lines(trains, is_proven), f"Next: railplan run {arguments.folder}")


def _fewest_trains(extract: "Extract") -> tuple[int | None, bool]:
    """The trains of the best plan, and whether it is proven optimal without assumptions."""
    from railplan.core.deadline import Deadline
    from railplan.core.parallel import map_in_turn
    from railplan.flows.fleet import fleet_plans
    from railplan.warehouse.records import merge_assumptions, merge_results

    try:
        results = next(fleet_plans(extract, Deadline.after(_COMPARISON_SECONDS), map_in_turn))
    except NoPlanError:
        return None, False
    _, figures = merge_results(results)
    units, gap = figures.get("units"), figures.get("gap")
    is_proven = gap is not None and gap < 1e-9 and not merge_assumptions(results)
    return None if units is None else int(units), is_proven


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2025-06-09") from None
