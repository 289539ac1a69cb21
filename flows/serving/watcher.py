"""Decides when a change to an extract's files calls for a run.

It polls, since file notifications do not cross network drives.
"""

from collections.abc import Sequence
from pathlib import Path

from railplan.core.errors import RailplanError
from railplan.extracts.reading import read_extract
from railplan.extracts.reading.files.bundle import extract_files
from railplan.warehouse.content_keys import content_keys

_PATIENCE_WITH_UNREADABLE = 6  # times the settling time


class ExtractWatcher:
    """Reports new content once the files have been left alone for `settle_seconds`.

    Files that cannot be read are probably half written, so they get longer before a run is started to say why.
    """

    def __init__(self, path: Path, overrides: Sequence[str], settle_seconds: float, planned_key: str | None) -> None:
        self._path = path
        self._overrides = overrides
        self._settle_seconds = settle_seconds
        self._reported_key = planned_key
        self._stamps: object = object()
        self._touched_at = 0.0
        self._look_at: float | None = None

    def has_new_content(self, now_seconds: float) -> bool:
        """Call this often. It is true once for each settled change."""
        if (stamps := self._file_stamps()) != self._stamps:
            self._stamps, self._touched_at = stamps, now_seconds
            self._look_at = now_seconds + self._settle_seconds
        if self._look_at is None or now_seconds < self._look_at:
            return False
        key, is_readable = self._content_key()
        if self._file_stamps() != stamps:
            return False
        patient_until = self._touched_at + _PATIENCE_WITH_UNREADABLE * self._settle_seconds
        if not is_readable and now_seconds < patient_until:
            self._look_at = patient_until
            return False
        is_new = key != self._reported_key
        self._reported_key, self._look_at = key, None
        return is_new

    def _file_stamps(self) -> object:
        try:
            states = {file: file.stat() for file in extract_files(self._path)}
        except (OSError, RailplanError):
            return None
        return {file: (state.st_size, state.st_mtime_ns, state.st_ctime_ns) for file, state in states.items()}

    def _content_key(self) -> tuple[str, bool]:
        try:
            reading = read_extract(self._path, self._overrides)
        except (OSError, RailplanError) as error:
            return str(error), False
        if reading.problems:
            return str(reading.problems), False
        return content_keys(reading.extract).all, True
