"""The assignment model as a file."""

from pathlib import Path

from railplan.api.arguments import Location, Overrides, path_of
from railplan.api.extracts import AnyExtract, validated
from railplan.core.errors import InputError, Problem
from railplan.core.hook import ConstraintFunction


def write_model(
    extract: AnyExtract,
    out: Location = "model.lp",
    *,
    settings: Overrides | None = None,
    constraints: ConstraintFunction | None = None,
) -> Path:
    """Write the assignment model at the timetable's times as an LP or MPS file, and return its path."""
    from railplan.planning.fleet.model import export
    from railplan.planning.fleet.network.problem import prepare
    from railplan.planning.fleet.request import request_of
    from railplan.planning.solver.model_file import SUFFIXES

    path = path_of(out, "out")
    if path.suffix not in SUFFIXES or path.is_dir() or not path.parent.is_dir():
        remedy = "Name a file that ends in .lp or .mps, in an existing folder."
        raise InputError([Problem(str(path), "No model can be written here.", remedy)])
    valid, _ = validated(extract, settings, constraints)
    if not valid.has("fleet"):
        raise InputError([Problem("fleet", "Without units there is no assignment model.", "Add a fleet table.")])
    export.write_model(prepare(request_of(valid)), path)
    return path
