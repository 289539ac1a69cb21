"""Plan an extract and publish the plan as a new version."""

from argparse import ArgumentParser, Namespace

from railplan.cli.commands import options
from railplan.cli.terminal.text import say
from railplan.flows.launch import launch_run
from railplan.flows.request import RunRequest


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    options.add_warehouse(parser)
    options.add_scenario(parser)
    options.add_time_limit(parser)
    options.add_direct(parser)
    parser.add_argument("--force", action="store_true", help="plan from scratch, even if nothing has changed")
    parser.add_argument("--fresh", action="store_true", help="after a change, take nothing from the current version")
    options.add_dask(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    run_and_summarise(options.run_request(arguments), arguments.direct)


def run_and_summarise(request: RunRequest, direct: bool) -> None:
    from railplan.cli.terminal.progress import watched

    with watched(ends_with_publishing=True):
        outcome = launch_run(request, direct)
        from railplan.flows.summary import summary_lines

        say("", *summary_lines(request, outcome))
