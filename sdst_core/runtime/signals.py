"""The words through which a run speaks to compiled code."""

import numpy as np

from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times

HALT = 0  # not zero while `Run.should_stop` is true
INCUMBENT = 1
PULSE = 2  # changes whenever a compiled search should come back to Python


def new_signals() -> Times:
    return np.array([0, UNBOUNDED, 0], dtype=np.int64)
