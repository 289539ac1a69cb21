"""Reads Polars and pandas frames. Their column names count as row 1, as they would in a CSV file."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import polars as pl

from railplan.extracts.reading.files.grid import Grid, frame_of_rows, text_of_value
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.limits import refuse_large_table

Frame = Any
"""A Polars DataFrame or LazyFrame, or a pandas DataFrame."""


def grid_of_frame(frame: Frame, label: str) -> Grid:
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        return _polars_grid(frame, label)
    import pandas as pd  # slow to load, and loaded already if this is one of its frames

    if not isinstance(frame, pd.DataFrame):
        raise UnreadableError(f"This is a {type(frame).__name__}.", "Give a Polars or pandas DataFrame.")
    return _pandas_grid(frame, label)


def _polars_grid(frame: pl.DataFrame, label: str) -> Grid:
    refuse_large_table(*frame.shape, label)
    # Going by way of text keeps a 32-bit 0.8 from becoming 0.800000011920929.
    frame = frame.with_columns(pl.col(pl.Float32).cast(pl.String).cast(pl.Float64), pl.col(pl.Binary).cast(pl.String))
    numbers = (value for column in frame if column.dtype.is_numeric() for value in column.unique())
    return _grid(frame.columns, frame.iter_rows(), numbers, label)


def _pandas_grid(frame: Any, label: str) -> Grid:
    """A named index is a column. An object column may mix numbers and text, which Polars would refuse."""
    refuse_large_table(len(frame), len(frame.columns), label)
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    columns = [_pandas_values(column) for _, column in frame.items()]
    numbers = (value for value in chain(*columns) if isinstance(value, int | float | Decimal))
    return _grid(frame.columns, zip(*columns, strict=True), numbers, label)


def _pandas_values(column: Any) -> list[object]:
    if str(column.dtype).lower() == "float32":
        column = column.astype("string").astype("Float64")
    cells = zip(column.astype(object), column.isna(), strict=True)
    return [None if is_blank else value.tolist() if hasattr(value, "tolist") else value for value, is_blank in cells]


def _grid(names: Sequence[object], rows: Iterable[Sequence[object]], numbers: Iterable[object], label: str) -> Grid:
    texts = ([text_of_value(value) for value in row] for row in chain([names], rows))
    return Grid(frame_of_rows(texts, label), stored_numbers=frozenset(map(text_of_value, numbers)))
