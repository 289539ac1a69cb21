"""Reads Parquet files."""

import io
from itertools import chain

import polars as pl

from railplan.extracts.reading.files.grid import Grid, frame_of_rows, text_of_value
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.limits import MAX_UNPACKED_BYTES, refuse_above, refuse_large_table


def read_parquet_grid(data: bytes, file: str) -> Grid:
    """The column names count as row 1, as they would in a CSV file."""
    import pyarrow.parquet  # slow to load, and most extracts have no need of it

    try:
        footer = pyarrow.parquet.read_metadata(io.BytesIO(data))
        refuse_large_table(footer.num_rows, footer.num_columns, file)
        unpacked_bytes = sum(footer.row_group(index).total_byte_size for index in range(footer.num_row_groups))
        refuse_above(MAX_UNPACKED_BYTES, unpacked_bytes, "bytes when unpacked", file)
        frame = pl.read_parquet(data)
    except (pl.exceptions.PolarsError, ValueError, OSError):
        raise UnreadableError("It is damaged, or not a Parquet file.", "Export it again.") from None
    # Going by way of text keeps a 32-bit 0.8 from becoming 0.800000011920929.
    frame = frame.with_columns(pl.col(pl.Float32).cast(pl.String).cast(pl.Float64), pl.col(pl.Binary).cast(pl.String))
    numbers = {text_of_value(value) for column in frame if column.dtype.is_numeric() for value in column.unique()}
    rows = ([text_of_value(value) for value in row] for row in frame.iter_rows())
    return Grid(frame_of_rows(chain([frame.columns], rows), file), stored_numbers=frozenset(numbers))
