"""Settings that say how an extract's files are to be read."""

from pydantic import Field

from railplan.core.settings.section import Section


class ReadingSettings(Section):
    encoding: str | None = Field(default=None, description="Encoding of text files that are neither UTF-8 nor UTF-16.")
