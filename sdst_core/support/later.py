"""Hooks run at every start, so the code of a format is imported only when it is used."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def later(module: str, function: str, *more: str) -> Callable[[Any], Any]:
    return lambda given: getattr(import_module(module), function)(given, *more)
