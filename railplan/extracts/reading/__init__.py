"""Reads an extract in the forms in which planners save it, and writes the clean form and the template."""

from railplan.extracts.reading.clean_form import write_extract
from railplan.extracts.reading.files.frames import Frame
from railplan.extracts.reading.reader import Reading, read_extract
from railplan.extracts.reading.template import write_template

__all__ = ["Frame", "Reading", "read_extract", "write_extract", "write_template"]
