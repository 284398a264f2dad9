"""Random numbers for kernels."""

import numpy as np

from sdst_core.kernel import inline
from sdst_fast.lanes import Array

# Unsigned, since the compiler takes it for granted that signed arithmetic never overflows.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@inline
def below(state: Array, limit: int) -> int:
    """From 0 up to `limit`, by Knuth's linear congruential generator on one 64-bit word."""
    state[0] = np.int64(np.uint64(state[0]) * _MULTIPLIER + _INCREMENT)
    return int(((state[0] >> 32 & 0xFFFFFFFF) * limit) >> 32)
