"""Short names for types and lengths of time that all steps use."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

DAY = 86_400
WEEK = 7 * DAY
ALL_DAYS = tuple(range(7))

Times: TypeAlias = NDArray[np.int64]
Week: TypeAlias = tuple[tuple[int, int], ...]
"""Spans in seconds from Monday 00:00."""
Period: TypeAlias = tuple[Fraction, Fraction]
"""Its start and end in the user's unit, from the plan's beginning."""
Row: TypeAlias = Sequence[Any]
Value: TypeAlias = str | int | float | None
"""Of an attribute."""
