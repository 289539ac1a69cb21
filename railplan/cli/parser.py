"""Reads the command line and runs its command, which imports what it needs only then, so `--help` is instant."""

import argparse
import importlib
import os
import warnings
from collections.abc import Sequence

from railplan.cli.terminal.log import showing_log
from railplan.cli.terminal.text import complain
from railplan.core.errors import InputError, RailplanError

COMMANDS = (
    "demo",
    "validate",
    "run",
    "report",
    "export",
    "versions",
    "diff",
    "rollback",
    "prune",
    "sweep",
    "serve",
    "template",
    "generate",
    "import-gtfs",
    "export-gtfs",
    "propose-light-moves",
    "trade-off",
    "size-pools",
    "model",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = build_parser().parse_args(argv)
    debugging = bool(os.environ.get("RAILPLAN_DEBUG"))
    if not debugging:
        os.environ.setdefault("PYTHONWARNINGS", "ignore")
        warnings.simplefilter("ignore")
    try:
        with showing_log(verbose=getattr(arguments, "verbose", False)):
            arguments.execute(arguments)
    except KeyboardInterrupt:
        complain("Interrupted.")
        return 1
    except Exception as error:
        if debugging:
            raise
        complain(_explanation(error))
        return error.exit_status if isinstance(error, RailplanError) else 1
    return 0


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railplan",
        description="Turn a railway's timetable and fleet into a weekly plan of locomotives, rotations and crews.",
        epilog="Exit status: 0 done, 2 bad input or usage, 3 no valid plan, 1 anything else.",
    )
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="show the release and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"railplan.cli.commands.{name.replace('-', '_')}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


class _PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"railplan {version('railplan')}")
        parser.exit()


def _explanation(error: Exception) -> str:
    if isinstance(error, InputError) and len(error.problems) > 1:
        return f"{error}\n{len(error.problems)} problems."
    if isinstance(error, RailplanError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return f"Unexpected {type(error).__name__}: {error}\nRun again with RAILPLAN_DEBUG=1 to see where it happened."
