"""Checks an extract before any planning, and reports all that is wrong at once."""

from railplan.extracts.validation.engine import warm_up
from railplan.extracts.validation.validator import validate

__all__ = ["validate", "warm_up"]
