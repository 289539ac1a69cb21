"""Opens zip files, workbooks among them. Members are read into memory and never unpacked onto the disk."""

import io
import lzma
import zipfile
import zlib
from pathlib import PurePosixPath, PureWindowsPath

from railplan.core.errors import InputError
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.limits import MAX_FILES, MAX_UNPACKED_BYTES, refuse_above

ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError, ValueError)


def open_archive(data: bytes, file: str) -> zipfile.ZipFile:
    """Refuse a zip that is too large when unpacked, or whose members point outside it."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ZIP_FAULTS:
        raise _damaged(file) from None
    members = archive.infolist()
    refuse_above(MAX_FILES, len(members), "files", file)
    refuse_above(MAX_UNPACKED_BYTES, sum(member.file_size for member in members), "bytes when unpacked", file)
    for member in members:
        path = PureWindowsPath(member.filename)
        if path.anchor or ".." in path.parts:
            message = "A file in this zip has a path that leads out of it."
            raise InputError([problem(file, message, "Zip the extract's folder again.", value=member.filename)])
    return archive


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> bytes:
    """The member's bytes, and never more than the size that it declares."""
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except ZIP_FAULTS:
        raise _damaged(file) from None


def member_path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def is_hidden(path: PurePosixPath) -> bool:
    """Whether the file is one of those that operating systems and spreadsheets leave behind."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)


def _damaged(file: str) -> InputError:
    message = "It is damaged, protected by a password, or not in the format that its name says."
    return InputError([problem(file, message, "Save it again, without a password.")])
