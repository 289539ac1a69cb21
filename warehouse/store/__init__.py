"""The warehouse: one DuckDB file of immutable plan versions, and their Parquet copies."""

from railplan.warehouse.store.errors import WarehouseError
from railplan.warehouse.store.warehouse import Warehouse

__all__ = ["Warehouse", "WarehouseError"]
