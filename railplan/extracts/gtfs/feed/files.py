"""Reads the files of a GTFS feed as text, streaming the large ones."""

import csv
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath

import polars as pl

from railplan.core.errors import InputError
from railplan.extracts.reading.files.archives import ZIP_FAULTS, is_hidden, member_path
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.limits import MEGABYTE, refuse_above

MAX_FEED_FILE_BYTES = 8_000 * MEGABYTE
REQUIRED_FILES = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
TELL_THE_PUBLISHER = "Correct the feed, or ask its publisher to."


class Feed:
    """A folder or zip. A zip's files are unpacked when first needed, under GTFS's names and never their own paths."""

    def __init__(self, path: Path, scratch: Path, archive: zipfile.ZipFile | None) -> None:
        self.path, self._scratch, self._archive = path, scratch, archive
        if archive is None:
            found = {file.relative_to(path).as_posix(): str(file) for file in (*path.glob("*"), *path.glob("*/*"))}
        else:
            found = {member_path(member).as_posix(): member.filename for member in archive.infolist()}
        self._places = _files_of_one_feed(found, str(path))

    def has(self, name: str) -> bool:
        return name in self._places

    def file(self, name: str) -> Path:
        if self._archive is None:
            return Path(self._places[name])
        unpacked, member = self._scratch / name, self._archive.getinfo(self._places[name])
        if not unpacked.exists():
            refuse_above(MAX_FEED_FILE_BYTES, member.file_size, "bytes when unpacked", name)
            try:
                with self._archive.open(member) as source, unpacked.open("wb") as target:
                    shutil.copyfileobj(source, target)
            except ZIP_FAULTS as error:
                raise InputError([problem(name, f"It cannot be unpacked: {error}.", "Download it again.")]) from None
        return unpacked

    def read(
        self, name: str, required: Sequence[str], optional: Sequence[str] | None = (), where: pl.Expr | None = None
    ) -> pl.DataFrame:
        """These columns (all of them if `optional` is None) and `source_row`, without repeated or blank rows."""
        wanted = [*required, *(optional or ())]
        header = self._header(name)
        if not header:
            return pl.DataFrame(schema={**dict.fromkeys(wanted, pl.String), "source_row": pl.UInt32})
        if missing := [column for column in required if column not in header]:
            message = "This required column is missing."
            raise InputError(problem(name, message, TELL_THE_PUBLISHER, column=column) for column in missing)
        columns = wanted if optional is not None else [column for column in dict.fromkeys(header) if column]
        try:
            frame = None if self._is_loosely_written(name) else _scan(self.file(name), header, columns, where)
        except pl.exceptions.PolarsError:
            frame = None
        if frame is None:
            frame = _scan(self._requoted(name), header, columns, where)
        return frame.unique(columns, keep="first", maintain_order=True)

    def _header(self, name: str) -> list[str]:
        if not self.has(name):
            return []
        with self._records(name) as records:
            return [column.strip().lower() for column in next(records, [])]

    def _is_loosely_written(self, name: str) -> bool:
        """Spaces before quotation marks, and lines that end in a bare CR, are more than Polars reads."""
        with self.file(name).open("rb") as file:
            return re.search(rb', +"|\r[^\n]', file.read(MEGABYTE)) is not None

    def _requoted(self, name: str) -> Path:
        """A copy with proper quoting, for the many feeds that have a bare quotation mark in a name."""
        copy = self._scratch / f"requoted-{name}"
        with self._records(name) as records, copy.open("w", encoding="utf-8", newline="") as target:
            csv.writer(target).writerows(records)
        return copy

    @contextmanager
    def _records(self, name: str) -> Iterator[Iterator[list[str]]]:
        try:
            with self.file(name).open(encoding="utf-8-sig", errors="replace", newline="") as text:
                yield csv.reader(text, skipinitialspace=True)
        except (csv.Error, OSError) as error:
            raise InputError([problem(name, f"It cannot be read as CSV: {error}.", TELL_THE_PUBLISHER)]) from None


@contextmanager
def open_feed(path: Path) -> Iterator[Feed]:
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="railplan-gtfs-")))
        try:
            archive = None if path.is_dir() else stack.enter_context(zipfile.ZipFile(path))
        except ZIP_FAULTS:
            message = "This is not a zip file, or it is damaged." if path.exists() else "There is no such file."
            raise InputError([problem(str(path), message, "Give a GTFS feed on disk, as a zip or a folder.")]) from None
        yield Feed(path, scratch, archive)


def seconds(column: str) -> pl.Expr:
    """A GTFS time, which may lie far past 24:00:00, as seconds. Null if it is blank or no time."""
    parts = pl.col(column).str.extract_groups(r"^([0-9]{1,4}):([0-5]?[0-9])(?::([0-5]?[0-9]))?$").struct
    hours, minutes, rest = (parts[index].cast(pl.Int64) for index in range(3))
    return (hours * 3600 + minutes * 60 + rest.fill_null(0)).alias(column)


def typed(frame: pl.DataFrame, file: str, form: str, *values: pl.Expr, required: bool = True) -> pl.DataFrame:
    """The frame with columns replaced by their values; a cell that gives none is refused as not being of the form."""
    converted = frame.with_columns(values)
    problems = []
    for column in (value.meta.output_name() for value in values):
        wrong = frame.filter(converted[column].is_null() & (frame[column].is_not_null() | required))
        for row, text in wrong.select("source_row", column).head(10).rows():
            problems.append(problem(file, f"This is not {form}.", TELL_THE_PUBLISHER, row, column, text or ""))
    if problems:
        raise InputError(problems)
    return converted


def _scan(file: Path, header: Sequence[str], columns: Sequence[str], where: pl.Expr | None) -> pl.DataFrame:
    rows = pl.scan_csv(file, infer_schema=False, encoding="utf8-lossy", truncate_ragged_lines=True, glob=False)

    def text(column: str) -> pl.Expr:
        cell = pl.nth(header.index(column) + 1) if column in header else pl.lit(None, pl.String)
        return cell.str.strip_chars().replace("", None).alias(column)

    rows = rows.with_row_index("source_row", 2).select(*map(text, columns), "source_row")
    rows = rows.filter(pl.any_horizontal(pl.col(columns).is_not_null()))
    return (rows if where is None else rows.filter(where)).collect(engine="streaming")


def _files_of_one_feed(found: Mapping[str, str], label: str) -> dict[str, str]:
    """The files in the folder that has trips.txt, since many zips wrap the feed in one."""
    paths = [path for path in map(PurePosixPath, found) if not is_hidden(path)]
    folders = sorted({path.parent for path in paths if path.name.lower() == "trips.txt"}, key=lambda at: len(at.parts))
    inner = [str(path) for path in paths if path.suffix.lower() == ".zip"] if not folders else list(map(str, folders))
    if (not folders and inner) or (len(folders) > 1 and len(folders[0].parts) == len(folders[1].parts)):
        raise InputError([problem(label, f"It holds other feeds: {', '.join(inner)}.", "Import one of them.")])
    folder = folders[0] if folders else PurePosixPath()
    files = {path.name.lower(): found[str(path)] for path in paths if path.parent == folder}
    missing = [name for name in REQUIRED_FILES if name not in files]
    if not {"calendar.txt", "calendar_dates.txt"} & set(files):
        missing.append("calendar.txt or calendar_dates.txt")
    if missing:
        raise InputError([problem(label, f"It lacks {', '.join(missing)}.", "Give a whole GTFS Schedule feed.")])
    return files
