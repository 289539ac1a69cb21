"""Plan extracts with several methods, one after another, and print the figures of each stage."""

import argparse
import os
import platform
import shlex
import sys
from pathlib import Path

import polars as pl

from benchmarks.measure import SCHEMA, measure
from railplan.cli.commands.options import add_csv, add_time_limit, check_out_file
from railplan.cli.terminal.text import complain, say, table_lines
from railplan.core.errors import InputError


def main() -> int:
    arguments = _parser().parse_args()
    try:
        check_out_file(arguments.out)
    except InputError as error:
        complain(str(error))
        return error.exit_status
    methods = arguments.method or ([] if arguments.variant else ["exact", "auto"])
    variants = {method: [f"assignment.method={method}"] for method in methods}
    variants |= {variant: shlex.split(variant) for variant in arguments.variant}
    say(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")

    tables = [pl.DataFrame(schema={**SCHEMA, "extract": pl.String, "variant": pl.String})]
    for extract in arguments.extracts:
        for label, overrides in variants.items():
            complain(f"Running {extract} with {label}")
            keep_as = arguments.keep and arguments.keep / f"{extract.stem}-{len(tables)}.duckdb"
            stages = measure(extract, [*arguments.overrides, *overrides], arguments.time_limit, keep_as)
            tables.append(stages.with_columns(extract=pl.lit(str(extract)), variant=pl.lit(label)))
        say("", str(extract), *table_lines(pl.concat(tables[-len(variants) :]).select("variant", *SCHEMA)))
    if arguments.out:
        pl.concat(tables).select("extract", "variant", *SCHEMA).write_csv(arguments.out)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("extracts", metavar="EXTRACT", type=Path, nargs="+")
    parser.add_argument(
        "--method", action="append", default=[], help="an assignment.method; may be repeated; default: exact and auto"
    )
    parser.add_argument(
        "--variant",
        metavar="'KEY=VALUE ...'",
        action="append",
        default=[],
        help="other settings to compare, such as crew.method=relaxed; may be repeated",
    )
    parser.add_argument(
        "--set", dest="overrides", metavar="KEY=VALUE", action="append", default=[], help="a setting for all runs"
    )
    add_time_limit(parser, "each run")
    add_csv(parser)
    parser.add_argument("--keep", metavar="FOLDER", type=Path, help="keep each run's warehouse here")
    return parser


if __name__ == "__main__":
    sys.exit(main())
