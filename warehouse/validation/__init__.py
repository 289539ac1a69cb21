"""Checks an extract before any planning, and reports all that is wrong at once."""

from railplan.warehouse.validation.engine import warm_up
from railplan.warehouse.validation.validator import validate

__all__ = ["validate", "warm_up"]
