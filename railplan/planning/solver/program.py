"""A mixed-integer program as a matrix: min cost·x, row_lower ≤ matrix·x ≤ row_upper, lower ≤ x ≤ upper."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, vstack

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

FEASIBILITY_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Program:
    cost: Vector
    matrix: csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    is_integer: Mask

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @cached_property
    def by_column(self) -> csc_array:
        return self.matrix.tocsc()

    def value(self, values: Vector) -> float:
        return float((self.cost * values).sum())

    def admits(self, values: Vector) -> bool:
        """Whether the values meet every bound and row."""
        activity = self.matrix @ values
        excesses = (self.lower - values, values - self.upper, self.row_lower - activity, activity - self.row_upper)
        return all(excess.max(initial=0) <= FEASIBILITY_TOLERANCE for excess in excesses)

    def with_rows(self, matrix: csr_array, lower: Vector, upper: Vector) -> "Program":
        return replace(
            self,
            matrix=csr_array(vstack([self.matrix, matrix], format="csr")),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def with_ceiling(self, weights: Vector, ceiling: float) -> "Program":
        """The program with the row weights·x ≤ ceiling."""
        return self.with_rows(csr_array(weights[None, :]), np.array([-np.inf]), np.array([ceiling]))

    def restricted(self, free: Mask, values: Vector) -> tuple["Program", Indices]:
        """The program over the free columns, the others held at their values; and the rows that are left."""
        taken = self.matrix @ np.where(free, 0, values)
        matrix = self.by_column[:, np.flatnonzero(free)].tocsr()
        rows = np.flatnonzero(np.diff(matrix.indptr))
        part = Program(
            self.cost[free],
            matrix[rows],
            (self.row_lower - taken)[rows],
            (self.row_upper - taken)[rows],
            self.lower[free],
            self.upper[free],
            self.is_integer[free],
        )
        return part, rows
