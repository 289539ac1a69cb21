"""The options that several commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.core.errors import InputError, Problem
from railplan.core.scenario import BASE_SCENARIO
from railplan.flows.request import DEFAULT_WAREHOUSE, RunRequest

if TYPE_CHECKING:
    import polars as pl


def add_extract(parser: ArgumentParser) -> None:
    parser.add_argument("extract", metavar="EXTRACT", type=Path, help="a folder, zip file or workbook of tables")
    parser.add_argument(
        "--set",
        dest="overrides",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="override a setting of plan.toml; may be repeated",
    )


def add_warehouse(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--warehouse", metavar="FILE", type=Path, default=DEFAULT_WAREHOUSE, help="default: %(default)s"
    )


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument("--scenario", metavar="NAME", default=BASE_SCENARIO, help="default: %(default)s")


def add_version(parser: ArgumentParser) -> None:
    """The options that pick one stored version."""
    add_warehouse(parser)
    add_scenario(parser)
    parser.add_argument("--plan", metavar="ID", type=at_least(1), help="default: the scenario's current version")


def add_time_limit(parser: ArgumentParser, scope: str = "all optimising stages together") -> None:
    parser.add_argument("--time-limit", metavar="SECONDS", type=seconds, help=f"budget of {scope}")


def add_direct(parser: ArgumentParser) -> None:
    parser.add_argument("--direct", action="store_true", help="run the same stages without Prefect")


def add_verbose(parser: ArgumentParser) -> None:
    parser.add_argument("-v", "--verbose", action="store_true", help="show the solvers' phases, plans and bounds")


def add_dask(parser: ArgumentParser) -> None:
    parser.add_argument("--dask", metavar="ADDRESS", help="a Dask scheduler to use instead of local processes")


def add_csv(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="FILE", type=Path, help="also write the table as CSV")


def run_request(arguments: Namespace) -> RunRequest:
    """The request of `run`, or of `serve`, which has no `--force`."""
    return RunRequest(
        extract=arguments.extract,
        warehouse=arguments.warehouse,
        scenario=arguments.scenario,
        overrides=tuple(arguments.overrides),
        time_limit_seconds=arguments.time_limit,
        force=getattr(arguments, "force", False),
        fresh=arguments.fresh,
        dask_address=arguments.dask,
    )


def check_out_file(path: Path | None) -> None:
    """Find a mistyped `--out` before the work is done, not after."""
    if path and (path.is_dir() or not path.parent.is_dir()):
        raise InputError([Problem(str(path), "No file can be written here.", "Name a file in an existing folder.")])


def check_empty_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError([Problem(str(folder), "This is in use already.", "Name a new or empty folder.")])


def show_table(table: "pl.DataFrame", out: Path | None) -> None:
    from railplan.cli.terminal.text import say, table_lines
    from railplan.report.spreadsheet_csv import write_spreadsheet_csv

    say(*table_lines(table))
    if out:
        write_spreadsheet_csv(table, out)


def seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of seconds above 0")


def at_least(minimum: int, at_most: int = 10**9) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isdecimal() and minimum <= int(text) <= at_most):
            raise ArgumentTypeError(f"{text!r} is not a whole number from {minimum} to {at_most:,}")
        return int(text)

    return whole_number
