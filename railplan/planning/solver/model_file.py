"""Writes a program as an LP or MPS file, under names that every solver reads."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack

from railplan.core.errors import RailplanError
from railplan.planning.solver.highs import pass_program
from railplan.planning.solver.program import Program

SUFFIXES = (".lp", ".mps")
LONGEST_NAME = 90
"""Before its number. CBC reads no more than 100 characters."""


def write_program(program: Program, column_names: Sequence[str], row_names: Sequence[str], path: Path) -> None:
    """Each name must start with a letter."""
    # Neither format has rows without terms, so those get a column that is fixed at nought.
    is_empty = np.diff(program.matrix.indptr) == 0
    if is_empty.any():
        program, column_names = _with_zero_column(program, is_empty), [*column_names, "zero"]
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    pass_program(highs, program)
    model = highs.getLp()
    model.model_name_, model.col_names_, model.row_names_ = "railplan", safe_names(column_names), safe_names(row_names)
    path.write_bytes(b"")  # the system's error says more than that of HiGHS
    if highspy.HighsStatus.kError in (highs.passModel(model), highs.writeModel(str(path))):
        raise RailplanError(f"{path}: The model could not be written.")
    if path.suffix == ".lp":
        _spell_out_sections(path)


def _spell_out_sections(path: Path) -> None:
    """CBC takes the short headings of HiGHS for variables, and then solves without whole numbers."""
    headings = {"bin": "binary\n", "gen": "general\n", "semi": ""}
    text = re.sub(r"^(bin|gen|semi)\n", lambda found: headings[found[1]], path.read_text("ascii"), flags=re.MULTILINE)
    path.write_text(text, "ascii")


def safe_names(names: Iterable[str]) -> list[str]:
    """Only letters, digits and underscores. Names that are then alike are told apart by `.2`, `.3` and so on."""
    seen, safe = Counter[str](), []
    for name in names:
        plain = re.sub(r"[^A-Za-z0-9]+", "_", name if name.isascii() else _in_ascii(name))[:LONGEST_NAME].rstrip("_")
        seen[plain] += 1
        safe.append(plain if seen[plain] == 1 else f"{plain}.{seen[plain]}")
    return safe


def _in_ascii(name: str) -> str:
    """Accents go, and the letters of other scripts become their code points."""
    bare = (sign for sign in unicodedata.normalize("NFKD", name) if not unicodedata.combining(sign))
    return "".join(f"u{ord(sign):04x}" if sign.isalnum() and not sign.isascii() else sign for sign in bare)


def _with_zero_column(program: Program, in_rows: Any) -> Program:
    return replace(
        program,
        matrix=csr_array(hstack([program.matrix, csr_array(in_rows[:, None].astype(float))])),
        cost=np.append(program.cost, 0),
        lower=np.append(program.lower, 0),
        upper=np.append(program.upper, 0),
        is_integer=np.append(program.is_integer, False),
    )
