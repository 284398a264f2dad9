"""Typed options of components: the keyword-only parameters of their functions."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

from sdst_core.support.errors import InputError

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def declared_options(function: Callable[..., Any]) -> dict[str, Any]:
    """Each option's default, which also gives its type."""
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    for name, default in defaults.items():
        if type(default) not in _TYPE_NAMES:
            raise TypeError(f"the option {name} needs a bool, int, float or str as its default")
    return defaults


def parse_options(text: str, defaults: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """Read ``width=5000,tilt=2`` into typed values."""
    chosen: dict[str, Any] = {}
    for item in filter(None, (part.strip() for part in text.split(","))):
        key, equals, value = (part.strip() for part in item.partition("="))
        name = key.replace("-", "_")
        if name not in defaults:
            known = f"its options are {', '.join(defaults)}" if defaults else "it has none"
            raise InputError(f"{owner} has no option {key!r}: {known}")
        if not equals:
            raise InputError(f"{owner}: write the option as {key}=VALUE")
        if name in chosen:
            raise InputError(f"{owner}: the option {key} is given twice")
        kind = type(defaults[name])
        try:
            chosen[name] = _FLAGS[value.lower()] if kind is bool else kind(value)
            if kind is float and math.isnan(chosen[name]):
                raise ValueError(value)
        except (KeyError, ValueError):
            raise InputError(f"{owner}: {key} must be {_TYPE_NAMES[kind]}, not {value!r}") from None
    return chosen
