"""From a GTFS feed to an extract, and from a plan back to GTFS blocks."""

from railplan.extracts.gtfs.block_export import export_blocks
from railplan.extracts.gtfs.importer import DEFAULT_TURN_MINUTES, import_gtfs
from railplan.extracts.gtfs.summary import GtfsImport

__all__ = ["DEFAULT_TURN_MINUTES", "GtfsImport", "export_blocks", "import_gtfs"]
