"""Lists the files of an extract, whether it is a folder, a zip or one workbook."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from railplan.core.errors import InputError
from railplan.extracts.reading.files.archives import is_hidden, member_path, open_archive, read_member
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.limits import MAX_FILE_BYTES, MAX_FILES, refuse_above
from railplan.extracts.reading.names import simplified
from railplan.warehouse.tables import INPUT_TABLES

SETTINGS_FILE = "plan.toml"
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
PARQUET_SUFFIXES = (".parquet", ".pq")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *PARQUET_SUFFIXES, *WORKBOOK_SUFFIXES)


@dataclass(frozen=True)
class File:
    """One file of an extract. Its bytes are fetched only if it is needed."""

    name: str
    size_bytes: int
    fetch: Callable[[], bytes]

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower().strip()

    @property
    def stem(self) -> str:
        """The name without its ending, which Windows often doubles as in `trains.csv.txt`."""
        stem = PurePosixPath(self.name).with_suffix("")
        return str(stem.with_suffix("") if stem.suffix.lower() in TABLE_SUFFIXES else stem)

    def read(self) -> bytes:
        refuse_above(MAX_FILE_BYTES, self.size_bytes, "bytes", self.name)
        try:
            return self.fetch()
        except OSError as error:
            raise _cannot_open(self.name, error) from None


def extract_files(path: Path) -> list[Path]:
    """The files on disk on which the reading of an extract depends."""
    if path.is_dir():
        return [file for file in _visible_files(path) if file.suffix.lower() in (*TABLE_SUFFIXES, ".toml")]
    beside = [path.with_name(SETTINGS_FILE)] if path.suffix.lower() in WORKBOOK_SUFFIXES else []
    return [file for file in (path, *beside) if file.is_file()]


def list_files(path: Path) -> list[File]:
    try:
        if path.is_dir():
            return [_on_disk(file) for file in _visible_files(path)]
        if path.is_file() and path.suffix.lower() == ".zip":
            return _in_zip(_on_disk(path))
        if path.is_file() and path.suffix.lower() in WORKBOOK_SUFFIXES:
            return [_on_disk(file) for file in extract_files(path)]
        message = "This kind of file is not an extract." if path.exists() else "There is no such folder or file."
    except OSError as error:
        raise _cannot_open(str(path), error) from None
    raise InputError([problem(str(path), message, "Give the folder that holds the tables, a zip or an xlsx workbook.")])


def _visible_files(folder: Path) -> list[Path]:
    """Broken links are among them: a table that one stands for must not be taken as absent."""
    files = [file for file in sorted(folder.iterdir()) if file.is_file() or not file.exists()]
    refuse_above(MAX_FILES, len(files), "files", str(folder))
    return [file for file in files if not is_hidden(PurePosixPath(file.name))]


def _on_disk(path: Path) -> File:
    name = os.fsencode(path.name).decode(errors="replace")
    return File(name, path.stat().st_size if path.exists() else 0, path.read_bytes)


def _in_zip(file: File) -> list[File]:
    """The members, named from the topmost folder that holds a part of an extract."""
    archive = open_archive(file.read(), file.name)
    members = [member for member in archive.infolist() if not member.is_dir() and not is_hidden(member_path(member))]
    folders = {path.parent for path in map(member_path, members) if _marks_an_extract(path)} or {PurePosixPath()}
    root = min(folders, key=lambda folder: len(folder.parts))
    if not all(folder.is_relative_to(root) for folder in folders):
        message = f"It has tables in several folders: {', '.join(sorted(map(str, folders)))}."
        raise InputError([problem(file.name, message, "Zip one extract, with its tables in one folder.")])
    return [
        File(
            member_path(member).as_posix().removeprefix(f"{root}/"),
            member.file_size,
            partial(read_member, archive, member, file.name),
        )
        for member in members
    ]


def _marks_an_extract(path: PurePosixPath) -> bool:
    is_table = simplified(path.stem) in map(simplified, INPUT_TABLES)
    return is_table or path.name.lower() == SETTINGS_FILE or path.suffix.lower() in WORKBOOK_SUFFIXES


def _cannot_open(file: str, error: OSError) -> InputError:
    remedy = "Check that it exists, that you may read it, and that no other program has it locked."
    return InputError([problem(file, f"It cannot be opened: {error.strerror}.", remedy)])
