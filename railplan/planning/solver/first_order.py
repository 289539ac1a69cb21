"""Approximate linear programming by restarted Halpern PDHG.

HiGHS has first-order solvers too, but a dive needs hundreds of short solves that each resume from the last one's
primal, dual and primal weight, and can be stopped at a moment's notice. Nothing here is trusted for a proof: see
`dual_bound`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from railplan.planning.solver.compiled import kernel
from railplan.planning.solver.program import Program, Vector

STEPS_PER_CHECK = 64
MOST_WEIGHT_PER_COST = 10
"""Once the values have settled, rounding errors move the duals in step with the weight, which would feed on that."""


@dataclass(frozen=True)
class Iterate:
    """Near-optimal values and duals. `primal_weight` is the ratio of dual to primal step lengths that suited them."""

    values: Vector
    duals: Vector
    primal_weight: float = 0.0
    steps: int = 0
    converged: bool = False


def relax(
    program: Program, tolerance: float, most_steps: int, stopped: Callable[[], bool], start: Iterate | None = None
) -> Iterate:
    """Solve the program without its integrality, until rows and duality gap are within the relative tolerance."""
    scaled = _Scaled(program)
    x = np.clip(start.values if start else 0, program.lower, program.upper) / scaled.column_scale
    y = start.duals / scaled.row_scale if start else np.zeros(len(program.row_lower))
    primal_weight = (start.primal_weight if start else 0) or scaled.first_primal_weight()
    point, anchor, image = (np.concatenate([x, y]).astype(np.float32) for _ in range(3))
    columns, most_weight = program.column_count, MOST_WEIGHT_PER_COST * max(1, np.abs(scaled.cost).max(initial=0))
    steps = since_restart = 0
    first_error = last_error = math.inf
    converged = False
    while steps < most_steps and not converged and not (steps and stopped()):
        errors = _advance(scaled.arrays, point, anchor, image, primal_weight, since_restart, STEPS_PER_CHECK)
        first_error = first_error if since_restart else errors[0]
        steps, since_restart, error = steps + STEPS_PER_CHECK, since_restart + STEPS_PER_CHECK, errors[1]
        if error <= 0.2 * first_error or last_error < error <= 0.8 * first_error or since_restart >= 0.36 * steps:
            moved = (image - anchor).astype(float) ** 2
            primal_move, dual_move = math.sqrt(moved[:columns].sum()), math.sqrt(moved[columns:].sum())
            if min(primal_move, dual_move) > 1e-6:
                primal_weight *= np.clip(dual_move / primal_move / primal_weight, 0.25, 4) ** 0.5
                primal_weight = min(primal_weight, most_weight)
            point[:] = anchor[:] = image
            since_restart, error = 0, math.inf
        last_error = error
        if steps % (4 * STEPS_PER_CHECK) == 0:
            converged = _relative_error(program, *scaled.unscale(image)) <= tolerance
    return Iterate(*scaled.unscale(image), primal_weight, steps, converged)


class _Scaled:
    """The program with rows and columns scaled so that its matrix has a norm of at most 1."""

    def __init__(self, program: Program) -> None:
        magnitudes = abs(program.matrix)
        # Rows written in units would otherwise outweigh those written in consists.
        row_scale = (
            1 / np.maximum(magnitudes.max(axis=1).toarray().ravel(), 1e-9)
            if magnitudes.nnz
            else np.ones(magnitudes.shape[0])
        )
        column_sums, row_sums = magnitudes.T @ row_scale, row_scale * magnitudes.sum(axis=1)
        self.column_scale: Vector = 1 / np.sqrt(np.where(column_sums > 0, column_sums, 1))
        self.row_scale: Vector = row_scale / np.sqrt(np.where(row_sums > 0, row_sums, 1))
        matrix = program.matrix
        data = matrix.data * np.repeat(self.row_scale, np.diff(matrix.indptr)) * self.column_scale[matrix.indices]
        by_row = csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
        self.cost = program.cost * self.column_scale
        lower = np.concatenate([program.lower / self.column_scale, program.row_lower * self.row_scale])
        upper = np.concatenate([program.upper / self.column_scale, program.row_upper * self.row_scale])
        vectors = (np.clip(vector, -1e30, 1e30).astype(np.float32) for vector in (self.cost, lower, upper))
        self.arrays = (_packed(by_row.tocsc()), _packed(by_row), *vectors)

    def first_primal_weight(self) -> float:
        costs = np.abs(self.cost[self.cost != 0])
        return float(np.median(costs)) if len(costs) else 1.0

    def unscale(self, point: Any) -> tuple[Vector, Vector]:
        columns = len(self.column_scale)
        return point[:columns] * self.column_scale, point[columns:] * self.row_scale


def _packed(matrix: Any) -> tuple[Any, Any, Any]:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(np.float32)


def _relative_error(program: Program, values: Vector, duals: Vector) -> float:
    """The larger of the rows' mean violation and the complementarity gap, each relative to the program's size."""
    activity = program.matrix @ values
    violation = np.abs(activity - np.clip(activity, program.row_lower, program.row_upper))
    reduced = program.cost - program.matrix.T @ duals
    slack_cost = np.where(
        reduced > 0, reduced * (values - program.lower), -reduced * np.minimum(program.upper - values, 1)
    )
    return float(max(violation.sum() / max(1, len(violation)), slack_cost.sum() / (1 + abs(program.value(values)))))


@kernel
def _advance(
    arrays: Any,
    point: Any,
    anchor: Any,
    image: Any,
    primal_weight: float,
    done: int,
    steps: int,
) -> tuple[float, float]:
    """Take Halpern steps in place, and return how far the first and the last PDHG step moved.

    Vectors hold the columns and then the rows. `image` receives the PDHG step from `point`.
    """
    by_column, by_row, cost, lower, upper = arrays
    columns, rows = len(cost), len(point) - len(cost)
    primal_step, dual_step = np.float32(0.998 / primal_weight), np.float32(0.998 * primal_weight)
    duals, dual_image, row_lower, row_upper = point[columns:], image[columns:], lower[columns:], upper[columns:]
    reflected, prices, activity = (
        np.empty(columns, np.float32),
        np.empty(columns, np.float32),
        np.empty(rows, np.float32),
    )
    first_error = error = 0.0
    for step in range(steps):
        pull = np.float32(1 / (done + step + 2))
        _multiply(by_column, duals, prices)
        for j in range(columns):
            image[j] = min(max(point[j] - primal_step * (cost[j] - prices[j]), lower[j]), upper[j])
            reflected[j] = image[j] + image[j] - point[j]
        _multiply(by_row, reflected, activity)
        for i in range(rows):
            wanted = activity[i] - duals[i] / dual_step
            dual_image[i] = dual_step * (min(max(wanted, row_lower[i]), row_upper[i]) - wanted)
        if step == 0 or step == steps - 1:
            moved = (image - point) ** 2
            error = math.sqrt(moved[:columns].sum() * primal_weight + moved[columns:].sum() / primal_weight)
            first_error = error if step == 0 else first_error
        for j in range(len(point)):
            mirrored = image[j] + image[j] - point[j]
            point[j] = mirrored + pull * (anchor[j] - mirrored)
    return first_error, error


@kernel
def _multiply(matrix: Any, vector: Any, product: Any) -> None:
    starts, indices, data = matrix
    for line in range(len(product)):
        total = np.float32(0)
        for k in range(starts[line], starts[line + 1]):
            total += data[k] * vector[indices[k]]
        product[line] = total
