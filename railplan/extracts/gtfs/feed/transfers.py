"""The trips that transfers.txt says are worked by one vehicle."""

import polars as pl

from railplan.extracts.gtfs.feed.files import Feed

IN_SEAT, REBOARD = "4", "5"  # passengers may stay on, or must get off; the vehicle goes on in both


def read_linked_trips(feed: Feed) -> pl.DataFrame:
    """Each `from_trip_id` and `to_trip_id`, with the `transfer_type` and the `source_row`."""
    trips = ("from_trip_id", "to_trip_id")
    is_link = pl.col("transfer_type").is_in([IN_SEAT, REBOARD])
    rows = feed.read("transfers.txt", (), (*trips, "transfer_type"), where=is_link)
    return rows.unique(trips, keep="first", maintain_order=True)
