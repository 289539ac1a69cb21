"""Settings that say when and where a plan is made. They never change the plan itself."""

from pydantic import Field

from railplan.core.settings.section import Section


class OperationsSettings(Section):
    workers: int | None = Field(default=None, ge=1, description="Local worker processes. Blank: one for each core.")
