import ast
import re
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
LAYERS = ("railplan", "examples", "flows", "tasks", "planning", "report", "warehouse", "sql", "core")
NOT_FOR_PLANNING = {"prefect", "duckdb", "great_expectations"}


def imports_of(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                yield from ((file, f"{node.module}.{alias.name}") for alias in node.names)


def layer_of(module):
    top, folder, *_ = [*module.split("."), None]
    return (folder if folder in LAYERS else top) if top == "railplan" else None


def test_imports_point_down():
    for depth, layer in enumerate(LAYERS):
        allowed = {"planning", "core"} if layer == "planning" else set(LAYERS[depth:])
        for file, module in imports_of(layer):
            assert layer_of(module) in {*allowed, None}, f"{file} imports {module}"
            assert layer != "planning" or module.split(".")[0] not in NOT_FOR_PLANNING, f"{file} imports {module}"


def test_every_source_folder_is_installed_and_type_checked():
    """Setuptools finds the subpackages of the folders that are listed; .ci/run compares the wheel with the checkout."""
    folders = {file.parent.name for file in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"}
    assert folders == set(LAYERS) == set(PYPROJECT["tool"]["setuptools"]["package-dir"].values())
    assert "packages" not in PYPROJECT["tool"]["setuptools"]
    checked = re.search(r"SOURCE_FOLDERS := (.*)", (ROOT / "Makefile").read_text())[1].split()
    assert {"railplan", *checked} == folders


def test_every_dependency_is_pinned_within_its_range_and_no_pin_is_an_address():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    project = PYPROJECT["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement
