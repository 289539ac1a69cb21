"""Marks a function as a stage of the plan."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


def stage(name: str) -> Callable[[Callable[Arguments, Outcome]], Callable[Arguments, Outcome]]:
    """Name a stage."""

    def decorate(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
        function.__name__ = name
        return function

    return decorate
