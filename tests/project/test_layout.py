import re
import tomllib
from collections import Counter
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def test_every_mapped_folder_is_linked_into_the_package():
    """Setuptools follows the mapping, while editors, mypy and import-linter follow the links."""
    mapped = set(PYPROJECT["tool"]["setuptools"]["package-dir"].values())
    assert mapped == {file.parent.name for file in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"}
    for folder in mapped - {"railplan"}:
        assert (ROOT / "railplan" / folder).resolve() == (ROOT / folder).resolve()


def test_every_dependency_is_pinned_within_its_range_and_no_pin_is_an_address():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    project = PYPROJECT["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_no_class_name_is_used_twice():
    folders = PYPROJECT["tool"]["setuptools"]["package-dir"].values()
    files = {file.resolve() for folder in folders for file in (ROOT / folder).rglob("*.py")}
    names = Counter(name for file in files for name in re.findall(r"^class (\w+)", file.read_text("utf-8"), re.M))
    assert "Railway" in names
    assert [name for name, count in names.items() if count > 1] == []
