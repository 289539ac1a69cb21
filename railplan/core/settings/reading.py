"""Settings that say how an extract's files are to be read."""

from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from railplan.core.settings.section import Section


class ReadingSettings(Section):
    encoding: str | None = Field(
        default=None, description="Encoding of text files that are neither UTF-8 nor UTF-16, such as `cp1250`."
    )
    decimal_mark: Literal["point", "comma"] | None = Field(
        default=None, description="Settles `1.234` and `1,234` in a file whose other numbers do not."
    )
    date_order: Literal["day-first", "month-first"] | None = Field(
        default=None, description="What `01/02/2026` means. Blank: as the file's other dates show."
    )
    time_zone: str | None = Field(
        default=None, description="The clock to which timestamps with a UTC offset are moved, such as `Europe/Warsaw`."
    )
    tables: dict[str, str] = Field(
        default_factory=dict, description='Your own names of files or sheets, as `trains = "Zugliste"`.'
    )
    columns: dict[str, dict[str, str]] = Field(
        default_factory=dict, description='Your own names of columns, as `trains.train_id = "Zugnummer"`.'
    )
    ignore: tuple[str, ...] = Field(default=(), description="Files, sheets and columns to pass over without a message.")

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError("It should be an encoding such as cp1250 or cp1252") from None
        return name

    @field_validator("time_zone")
    @classmethod
    def _is_a_time_zone(cls, name: str | None) -> str | None:
        try:
            ZoneInfo(name or "UTC")
        except (LookupError, ValueError, OSError):
            raise ValueError("It should be a time zone such as Europe/Warsaw") from None
        return name
