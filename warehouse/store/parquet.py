"""The Parquet copy of each version: a folder that gets its name only once the version is published."""

import io
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from railplan.warehouse.store.file import flush
from railplan.warehouse.workspace import Tables

_DRAFT_PREFIX = ".draft-"


@dataclass(frozen=True)
class ParquetCopies:
    root: Path

    def folder(self, plan_id: int) -> Path:
        return self.root / str(plan_id)

    def last_plan_id(self) -> int:
        return max((int(folder.name) for folder in self.root.glob("*") if folder.name.isdecimal()), default=0)

    def drafts(self) -> dict[int, Path]:
        return {int(path.name.removeprefix(_DRAFT_PREFIX)): path for path in self.root.glob(f"{_DRAFT_PREFIX}*")}

    def write_draft(self, plan_id: int, groups: Mapping[str, Tables]) -> None:
        for group, tables in groups.items():
            folder = self.root / f"{_DRAFT_PREFIX}{plan_id}" / group
            folder.mkdir(parents=True)
            for name, frame in tables.items():
                content = io.BytesIO()  # written by Python, a full disk is a plain OSError
                frame.write_parquet(content)
                path = folder / f"{name}.parquet"
                path.write_bytes(content.getbuffer())
                flush(path)

    def settle(self, published: Collection[int]) -> None:
        """Name the drafts whose version was published, and remove the others."""
        for plan_id, draft in self.drafts().items():
            if plan_id in published:
                draft.rename(self.folder(plan_id))
            else:
                shutil.rmtree(draft)

    def withdraw(self, plan_id: int) -> None:
        """Make a copy a draft again, so that it goes if its version does and comes back if not."""
        if self.folder(plan_id).exists():
            self.folder(plan_id).rename(self.root / f"{_DRAFT_PREFIX}{plan_id}")
