"""The SQL files: staging, audit rules, marts, comparisons and migrations."""

from functools import cache
from pathlib import Path


@cache
def read_folder(folder: str) -> dict[str, str]:
    """The text of each SQL file in a folder, by its name without the suffix, in name order."""
    paths = sorted((Path(__file__).parent / folder).glob("*.sql"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}
