"""Recognising what comes from pandas, without the time that importing it takes."""

import sys
from typing import Any


def is_labelled(value: object) -> bool:
    """Whether it is a DataFrame or a Series."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def is_missing(value: object) -> bool:
    """Whether it is None, NaN, or a missing value of pandas."""
    pandas = sys.modules.get("pandas")
    is_of_pandas = pandas is not None and (value is pandas.NA or value is pandas.NaT)
    return value is None or is_of_pandas or (isinstance(value, float) and value != value)


def are_row_numbers(index: Any) -> bool:
    """Whether the labels are whole numbers with no name, as pandas gives to what has none."""
    return index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
