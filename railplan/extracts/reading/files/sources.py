"""Decides which file or sheet holds which table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from railplan.core.settings.reading import ReadingSettings
from railplan.extracts.reading.files.bundle import PARQUET_SUFFIXES, TABLE_SUFFIXES, WORKBOOK_SUFFIXES, File
from railplan.extracts.reading.files.encoding import decode
from railplan.extracts.reading.files.frames import Frame, grid_of_frame
from railplan.extracts.reading.files.grid import Grid
from railplan.extracts.reading.files.parquet_files import read_parquet_grid
from railplan.extracts.reading.files.text_files import read_text_grid
from railplan.extracts.reading.files.workbooks import Workbook
from railplan.extracts.reading.findings import ReadingFindings, UnreadableError, problem
from railplan.extracts.reading.names import nearest, simplified
from railplan.warehouse.tables import INPUT_TABLES

SETTINGS_SHEET = "settings"
GUIDE_SHEET = "guide"
OTHER_DATA_SUFFIXES = ("", ".xls", ".xlsb", ".ods", ".numbers", ".json", ".xml", ".gz", ".zip", ".dat", ".dbf")


@dataclass(frozen=True)
class Source:
    """A file, or one sheet of a workbook. `name` is what says which table it holds."""

    name: str
    file: File
    sheet: tuple[Workbook, str] | None = None

    @property
    def label(self) -> str:
        return self.file.name if self.sheet is None else f"{self.file.name}, sheet {self.sheet[1]}"

    def is_named(self, name: str) -> bool:
        return simplified(name) in (simplified(self.name), simplified(self.file.name))

    def grid(self, known_names: Collection[str], encoding: str | None, findings: ReadingFindings) -> Grid:
        if self.sheet is not None:
            workbook, sheet_name = self.sheet
            return workbook.grid(sheet_name, self.label)
        if self.file.suffix in PARQUET_SUFFIXES:
            return read_parquet_grid(self.file.read(), self.label)
        if self.file.suffix in OTHER_DATA_SUFFIXES:
            raise UnreadableError("This format is not read.", "Save the table as .csv, .tsv, .xlsx or .parquet.")
        return read_text_grid(decode(self.file.read(), self.label, encoding, findings), self.label, known_names)


@dataclass(frozen=True, eq=False)
class _FrameSource(Source):
    frame: Frame = None

    def grid(self, known_names: Collection[str], encoding: str | None, findings: ReadingFindings) -> Grid:
        return grid_of_frame(self.frame, self.label)


def frame_sources(frames: Mapping[str, Frame], settings: ReadingSettings) -> list[Source]:
    """Frames stand in for files of the same names."""
    _, ignored = _wanted_and_ignored(settings)
    sources = (_FrameSource(str(name), File(str(name), 0, bytes), frame=frame) for name, frame in frames.items())
    return [source for source in sources if simplified(source.name) not in ignored]


def list_sources(files: Sequence[File], settings: ReadingSettings) -> list[Source]:
    """Everything that might be a table. A workbook is one table unless its sheets are named as tables."""
    table_names, ignored = _wanted_and_ignored(settings)
    sources = []
    for file in files:
        if {simplified(file.name), simplified(file.stem)} & ignored:
            continue
        if file.suffix in WORKBOOK_SUFFIXES and "/" not in file.name:
            sources += _sheets(file, table_names)
        elif file.suffix in (*TABLE_SUFFIXES, *OTHER_DATA_SUFFIXES):
            sources.append(Source(file.stem, file))
    return [source for source in sources if simplified(source.name) not in ignored]


def _wanted_and_ignored(settings: ReadingSettings) -> tuple[set[str], set[str]]:
    table_names = {simplified(name) for name in (*INPUT_TABLES, *settings.tables.values())}
    return table_names, set(map(simplified, settings.ignore)) - table_names


def _sheets(file: File, table_names: Collection[str]) -> list[Source]:
    workbook = Workbook(file.read(), file.name)
    sheets = [Source(name, file, (workbook, name)) for name in workbook.sheet_names]
    if any(simplified(sheet.name) in table_names for sheet in sheets):
        return sheets
    filled = [sheet for sheet in sheets if not workbook.is_blank(sheet.name)]
    if len(filled) == 1 or (filled and simplified(file.stem) in table_names):
        return [Source(file.stem, file, filled[0].sheet), *filled[1:]]
    return filled


def match_tables(sources: Sequence[Source], settings: ReadingSettings, findings: ReadingFindings) -> dict[str, Source]:
    """The source of each table that the extract has. Whatever is left over is reported."""
    matched: dict[str, Source] = {}
    unused = [source for source in sources if not (source.is_named(SETTINGS_SHEET) or source.is_named(GUIDE_SHEET))]
    for table in INPUT_TABLES:
        named = [source for source in unused if source.is_named(settings.tables.get(table, table))]
        found = [source for source in named if source.file.suffix in TABLE_SUFFIXES] or named
        unused = [source for source in unused if source not in found]
        if found:
            matched[table] = found[0]
        elif table in settings.tables:
            message, key = "No file or sheet has this name.", f"reading.tables.{table}"
            remedy = f"Use one of: {', '.join(source.name for source in unused)}."
            findings.add(problem(f"plan.toml, setting {key}", message, remedy, value=settings.tables[table]))
        for other in found[1:]:
            message = f"The table {table} is in {found[0].label} too."
            findings.add(problem(other.label, message, "Keep one of the two."))
    _report_unused(unused, [table for table in INPUT_TABLES if table not in matched], findings)
    return matched


def _report_unused(unused: Sequence[Source], absent_tables: Sequence[str], findings: ReadingFindings) -> None:
    passed_over = []
    for source in unused:
        name = PurePosixPath(source.name).name if source.sheet is None else source.name
        if meant := nearest(name.rstrip("0123456789() ").removesuffix(" - Copy"), (*absent_tables, SETTINGS_SHEET)):
            remedy = f"Did you mean {meant}? Rename it, or list it under reading.ignore in plan.toml."
            findings.add(problem(source.label, "No table has this name.", remedy))
        elif source.file.suffix or isinstance(source, _FrameSource):
            passed_over.append(source.label)
    if passed_over:
        findings.warn("; ".join(passed_over), "Not read, because no table has such a name.")
