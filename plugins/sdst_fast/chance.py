"""Random numbers for kernels."""

from sdst_core.kernel import inline
from sdst_fast.lanes import Array


@inline
def below(state: Array, limit: int) -> int:
    """From 0 up to `limit`, by Knuth's linear congruential generator on one 64-bit word."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return int(((state[0] >> 32 & 0xFFFFFFFF) * limit) >> 32)
