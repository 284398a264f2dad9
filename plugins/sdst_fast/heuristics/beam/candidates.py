"""The children that a beam search chooses its next level from."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import inline
from sdst_fast.lanes import Array, aligned, get, put

JOB_BITS = 11
MAX_WIDTH = 2**21 - 1
NO_THRESHOLD = 2**62
_BUCKETS = 2048


class Candidates(NamedTuple):
    entries: Array
    """``[2, candidate, 2]``: a score, and its parent and job; as found and as sorted."""
    counts: Array
    seen: Array
    job_keys: Array
    """``[2, job]``: its hash as one of a set, and as the last job."""


def new_candidates(jobs: int, width: int) -> Candidates:
    return Candidates(
        entries=np.empty((2, 3 * width + 2 * (jobs + 1), 2), np.int64),
        counts=aligned(_BUCKETS + 1, np.int64),
        seen=np.zeros(2 << width.bit_length(), np.int64),
        job_keys=np.random.default_rng(0).integers(2**62, size=(2, jobs + 1)),
    )


@inline
def is_new(pool: Candidates, jobs_key: int, last: int) -> bool:
    """Whether no better node had the same jobs and the same last one."""
    key = jobs_key ^ get(pool.job_keys, (1, last))
    was_seen = get(pool.seen, key & (len(pool.seen) - 1)) == key
    put(pool.seen, key & (len(pool.seen) - 1), key)
    return not was_seen


@inline
def keep_best(pool: Candidates, count: int, wanted: int, threshold: int) -> tuple[int, int]:
    """Sort the candidates by bucket and keep `wanted`. Return their number and a new threshold."""
    candidates, counts = pool.entries, pool.counts
    low = high = get(candidates, (0, 0, 0))
    for index in range(count):
        score = get(candidates, (0, index, 0))
        low, high = min(low, score), max(high, score)
    buckets, shift = min(_BUCKETS, 4 * count + 64), 0
    while (high - low) >> shift >= buckets:
        shift += 1
    for bucket in range(buckets + 1):
        put(counts, bucket, 0)
    for index in range(count):
        bucket = ((get(candidates, (0, index, 0)) - low) >> shift) + 1
        put(counts, bucket, get(counts, bucket) + 1)
    for bucket in range(buckets):
        put(counts, bucket + 1, get(counts, bucket + 1) + get(counts, bucket))
    for index in range(count):
        score = get(candidates, (0, index, 0))
        place = get(counts, (score - low) >> shift)
        put(counts, (score - low) >> shift, place + 1)
        put(candidates, (1, place, 0), score)
        put(candidates, (1, place, 1), get(candidates, (0, index, 1)))
    for index in range(min(count, wanted)):
        put(candidates, (0, index, 0), get(candidates, (1, index, 0)))
        put(candidates, (0, index, 1), get(candidates, (1, index, 1)))
    return (wanted, get(candidates, (0, wanted - 1, 0))) if count > wanted else (count, threshold)
