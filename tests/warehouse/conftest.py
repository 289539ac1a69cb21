import shutil

import pytest

from railplan.warehouse.store import Warehouse
from tests.warehouse.plans import revised_triangle, triangle
from tests.warehouse.through_plans import passenger_day


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """Version 1 is the triangle and version 2, the current one, its revision. For reading only."""
    warehouse = Warehouse(tmp_path_factory.mktemp("published") / "plans.duckdb")
    triangle("2026-01-05").publish(warehouse, warnings=("Mind the gap.",))
    revised_triangle().publish(warehouse)
    return warehouse


@pytest.fixture
def warehouse(published, tmp_path):
    """A copy of `published` that a test may change."""
    shutil.copytree(published.path.parent, tmp_path / "copy")
    yield Warehouse(tmp_path / "copy" / published.path.name)
    shutil.rmtree(tmp_path / "copy")


@pytest.fixture(scope="session")
def passenger(tmp_path_factory):
    """The passenger day as its only version. For reading only."""
    warehouse = Warehouse(tmp_path_factory.mktemp("passenger") / "plans.duckdb")
    passenger_day().publish(warehouse)
    return warehouse
