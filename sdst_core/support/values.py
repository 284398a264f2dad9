"""Arguments that take one value or several."""

from collections.abc import Iterable
from typing import Any


def listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
