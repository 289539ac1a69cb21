"""Reads Parquet files."""

import io

import polars as pl

from railplan.extracts.reading.files.frames import grid_of_frame
from railplan.extracts.reading.files.grid import Grid
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.limits import MAX_UNPACKED_BYTES, refuse_above, refuse_large_table


def read_parquet_grid(data: bytes, file: str) -> Grid:
    import pyarrow.parquet  # slow to load, and most extracts have no need of it

    try:
        footer = pyarrow.parquet.read_metadata(io.BytesIO(data))
        refuse_large_table(footer.num_rows, footer.num_columns, file)
        unpacked_bytes = sum(footer.row_group(index).total_byte_size for index in range(footer.num_row_groups))
        refuse_above(MAX_UNPACKED_BYTES, unpacked_bytes, "bytes when unpacked", file)
        frame = pl.read_parquet(data)
    except (pl.exceptions.PolarsError, ValueError, OSError):
        raise UnreadableError("It is damaged, or not a Parquet file.", "Export it again.") from None
    return grid_of_frame(frame, file)
