"""Write a small made-up extract, plan it, and write the report."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import railplan
from railplan.cli.commands import options
from railplan.cli.commands.run import run_and_summarise
from railplan.cli.terminal.text import say
from railplan.examples import EXAMPLES, example_files, write_example
from railplan.flows.request import DEFAULT_WAREHOUSE, RunRequest


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="FOLDER", type=Path, nargs="?", default=Path("demo"), help="default: %(default)s"
    )
    parser.add_argument("--example", choices=EXAMPLES, default=EXAMPLES[0], help="default: %(default)s")
    options.add_direct(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    folder: Path = arguments.folder
    extract = folder / arguments.example
    if all((extract / file.name).is_file() for file in example_files(arguments.example)):
        say(f"Planning {extract} as it stands.")
    else:
        options.check_empty_folder(extract)
        write_example(arguments.example, extract)
        say(f"Wrote the made-up extract {extract}")
    request = RunRequest(extract, folder / DEFAULT_WAREHOUSE)
    run_and_summarise(request, arguments.direct)
    report = railplan.write_report(request.warehouse, folder / "report.html")
    say(
        "",
        f"Open {report} in a browser.",
        f"Edit the tables, then: railplan run {extract} --warehouse {request.warehouse}",
    )
