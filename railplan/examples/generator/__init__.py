"""Seeded, made-up extracts of any size. Each has a valid plan by construction."""

import csv
from pathlib import Path
from random import Random

from railplan.examples.generator.classes import classes
from railplan.examples.generator.freight import freight
from railplan.examples.generator.night_freight import night_freight

KINDS = {"freight": freight, "night-freight": night_freight, "classes": classes}


def generate(folder: Path, kind: str, trains: int, seed: int) -> dict[str, int]:
    """Write an extract of that many trains, at least two, and return the rows in each table."""
    tables, settings = KINDS[kind](trains, Random(seed))
    folder.mkdir(parents=True, exist_ok=True)
    origin = f"# Made up: railplan generate --kind {kind} --trains {trains} --seed {seed}\n"
    (folder / "plan.toml").write_text(origin + settings, encoding="utf-8")
    filled = {name: rows for name, rows in tables.items() if rows}
    for name, rows in filled.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    return {name: len(rows) for name, rows in filled.items()}


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value
