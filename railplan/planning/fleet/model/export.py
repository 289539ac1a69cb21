"""The assignment model as a file for people and other solvers: with its objective, no breaches, and readable names."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from railplan.core.clock import MINUTES_PER_DAY, clock_text
from railplan.planning.fleet.model.model import Model, state_model
from railplan.planning.fleet.model.objective import objective_of
from railplan.planning.fleet.model.variables import Variables
from railplan.planning.fleet.network.network import Node
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement
from railplan.planning.solver.model_file import write_program
from railplan.planning.solver.statement import Variable, collector_paused


def write_model(problem: AssignmentProblem, path: Path) -> None:
    with collector_paused():
        variables = state_model(problem, keeps_subjects=True)
        compiled = variables.compile()
    model = Model(problem, compiled.program, compiled.measures, compiled.columns, variables.breaches)
    subjects = (variables.subjects or {}) | {id(variable): about for variable, about in _subjects(variables)}

    def name(component: Variable) -> str:
        return f"{component.parent_component().local_name} {_words(subjects.get(id(component), ()))}"

    kept = np.ones(model.program.column_count, dtype=bool)
    kept[model.columns("breaches")] = False
    program = replace(
        model.program,
        cost=objective_of(model).levels[0][kept],
        matrix=model.program.by_column[:, np.flatnonzero(kept)].tocsr(),
        lower=model.program.lower[kept],
        upper=model.program.upper[kept],
        is_integer=model.program.is_integer[kept],
    )
    families = (family for family in compiled.columns if family != "breaches")
    columns = [name(variable) for family in families for variable in variables.pyomo.component(family).values()]
    write_program(program, columns, [name(row.constraint) for row in compiled.rows], path)


def _subjects(model: Variables) -> Iterator[tuple[Variable, object]]:
    """Those of the large families are worked out only here, so that an ordinary run pays nothing for them."""
    problem = model.problem
    for works, (movement, whole, active) in zip(model.works, problem.options, strict=True):
        yield works, (problem.movements[movement], active, () if whole == active else ("of", whole))
    for rides, ride in zip(model.rides, problem.rides, strict=True):
        yield rides, (problem.movements[ride.movement], ride.commodity)
    for commodity, network in problem.networks.items():
        yield model.owned[commodity], commodity
        for stands, arc in zip(model.stands[commodity], network.ground, strict=True):
            yield stands, (commodity, network.nodes[arc.tail])
    for movement, opens in model.opens.items():
        yield opens, problem.movements[movement]


def _words(subject: object) -> str:
    match subject:
        case Consist():
            return " ".join(f"{count}x{type_id}" for type_id, count in subject.counts.items())
        case Movement(run=None, service=move):
            return f"light {move.origin} {move.destination} {_moment(subject.departure_minute)}"
        case Movement():
            return _words(subject.run)
        case Node(station, minute):
            return f"{station} {_moment(minute)}"
        case (str(train_id), int(day)):
            return f"{train_id} d{day}"
        case tuple():
            return " ".join(map(_words, subject))
    return str(subject)


def _moment(minute: int) -> str:
    days, time_of_day = divmod(minute, MINUTES_PER_DAY)
    return f"d{days + 1} {clock_text(time_of_day).replace(':', '')}"
