"""Plan on a schedule and whenever the extract changes, until stopped."""

import signal
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from railplan.cli.commands import options
from railplan.cli.terminal.text import complain


def add_arguments(parser: ArgumentParser) -> None:
    options.add_extract(parser)
    options.add_warehouse(parser)
    options.add_scenario(parser)
    options.add_time_limit(parser)
    parser.add_argument("--cron", metavar="SCHEDULE", default="0 4 * * Fri", help="default: '%(default)s'")
    parser.add_argument("--timezone", metavar="NAME", default="UTC", help="of the schedule; default: %(default)s")
    parser.add_argument(
        "--settle",
        metavar="SECONDS",
        type=options.seconds,
        default=10,
        help="how long changed files must be left alone before a run; default: %(default)s",
    )
    parser.add_argument(
        "--port",
        metavar="N",
        type=options.at_least(0, 65535),
        default=0,
        help="of the local Prefect server, if one is started; default: any free one",
    )
    parser.add_argument("--fresh", action="store_true", help="after a change, take nothing from the current version")
    options.add_dask(parser)
    options.add_verbose(parser)


def execute(arguments: Namespace) -> None:
    from railplan.cli.terminal.progress import StageLines
    from railplan.flows.server.quiet import quiet_prefect
    from railplan.tasks.progress import reporting_to

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), reporting_to(StageLines()), quiet_prefect():
        from railplan.flows.serving.deployments import serve

        serve(options.run_request(arguments), arguments.cron, arguments.timezone, arguments.settle, arguments.port)
    complain("Stopped serving.")
