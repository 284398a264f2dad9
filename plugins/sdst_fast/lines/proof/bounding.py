"""Asking the run's bounds about the node at which the levels stand."""

from sdst_core.kernel import PlantBoundCall, call, inline
from sdst_fast.lanes import Array
from sdst_fast.lines.proof.questions import (
    ANSWER,
    CUTS,
    LEVEL,
    MAY_TAKE,
    NONE,
    REFUSED,
    TAKEN,
    UNKNOWN,
    Query,
)


@inline
def ask_bounds(query: Query, given: tuple[PlantBoundCall, Array]) -> int:
    """`given` ends with each level's line. The answer is left as it is if a bound fails."""
    (bounds, lines), sets = given, query.sets
    for bit, job in enumerate(query.free_jobs):
        is_left = True
        for level, line in enumerate(lines):
            is_decided = level <= query.fields[LEVEL]
            may_take = sets[level, MAY_TAKE] & ~(sets[level, REFUSED] * is_decided)
            bounds.is_open[job, line] = is_left and bool(may_take >> bit & 1)
            is_left = is_left and not (is_decided and sets[level, TAKEN] >> bit & 1)
    if call(bounds.address, bounds.block_address):
        is_cut = bounds.values[1] >= bounds.values[0]
        query.fields[ANSWER] = NONE if is_cut else UNKNOWN
        query.fields[CUTS] += is_cut
    return 0
