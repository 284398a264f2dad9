"""Calling a function whose module is imported only then.

Hooks run at every start, so a format's code waits until it is used. A method of the model may also
need a module that is built on the model.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def later(module: str, function: str, *more: object) -> Callable[[Any], Any]:
    return lambda given: getattr(import_module(module), function)(given, *more)
