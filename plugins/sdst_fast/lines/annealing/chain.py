"""What a chain of annealing on a plant holds, whichever moves it makes.

Where the dearest line counts, most moves change nothing. So the chain minimises an energy instead:
the sum of the squares by which the lines pass a threshold somewhat below their mean. That keeps the
lines level, and still rewards a saving on any of them.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Run
from sdst_core.kernel import inline
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import LANES, Array, Lanes, aligned, get, maximum, padded, put
from sdst_fast.pricing.timed_sequence import SIZE

# The columns of `PlantChain.costs`.
COST, CAPPED_COST, FORBIDDEN = range(3)
# The entries of `PlantChain.tally`. The last two count each move by its weight in the heat.
BEST_COST, MOVES_TO_MAKE, TRIED, UPHILL = range(4)
# The entries of `PlantChain.knobs`.
TEMPERATURE, WIDTH, THRESHOLD, LEAST_SLOPE = range(4)
_NOISES = 4096


class PlantChain(NamedTuple):
    """The first three have a row for each line."""

    jobs: Array
    """Past the end stands job n."""
    extents: Array
    costs: Array
    is_greatest: bool
    shift: int
    """The energy counts costs without so many bits, so that their changes fit 32."""
    best: Array
    """The sequences, one after the other."""
    best_sizes: Array
    tally: Array
    knobs: Array
    noise: Array
    """Gumbel's distribution: the least of energies less such noise is a draw by Boltzmann's law."""
    random: Array
    signals: Array


def new_chain(run: Run, greatest_cost: int, random: np.random.Generator) -> PlantChain:
    n, count = run.instance.num_jobs, run.instance.num_lines
    return PlantChain(
        jobs=aligned((count, padded(n) + 3 * LANES), np.int32),
        extents=aligned((count, 3), np.int64),
        costs=aligned((count, 3), np.int64),
        is_greatest=run.instance.goal.objective.is_greatest,
        shift=max(0, greatest_cost.bit_length() - 24),
        best=aligned(n, np.int64),
        best_sizes=aligned(count, np.int64),
        tally=aligned(UPHILL + 1, np.int64),
        knobs=aligned(LEAST_SLOPE + 1, np.float32),
        noise=random.gumbel(size=_NOISES + LANES).astype(np.float32),
        random=random.integers(2**62, size=1),
        signals=run.signals,
    )


@inline
def place_of_noise(chain: PlantChain) -> int:
    return below(chain.random, _NOISES)


@inline
def follow_the_lines(chain: PlantChain) -> None:
    """Set the threshold that the lines pass by the width on average."""
    count, threshold = len(chain.costs), -np.inf
    for _ in range(3 * chain.is_greatest):
        above, their_sum = 0, 0.0
        for line in range(count):
            cost = get(chain.costs, (line, COST)) >> chain.shift
            above, their_sum = above + (cost > threshold), their_sum + cost * (cost > threshold)
        threshold = chain.knobs[THRESHOLD] = (their_sum - count * chain.knobs[WIDTH]) / above


@inline
def excess_of(chain: PlantChain, line: int) -> float:
    cost = get(chain.costs, (line, COST)) >> chain.shift
    return np.float32(cost - chain.knobs[THRESHOLD])  # type: ignore[return-value]


@inline
def change_of_energy(chain: PlantChain, line: int, change: Lanes) -> Lanes:
    """For a change of a line's cost, without its last bits. It may be a number or a vector."""
    if not chain.is_greatest:
        return change
    excess = excess_of(chain, line)
    before, after = max(np.float32(0), excess), maximum(change + excess, 0)
    squares = (after - before) * (after + before) * (np.float32(0.5) / chain.knobs[WIDTH])
    return squares + change * chain.knobs[LEAST_SLOPE]


@inline
def over_lines(chain: PlantChain, column: int, is_greatest: bool) -> int:
    found = 0
    for line in range(len(chain.costs)):
        own = get(chain.costs, (line, column))
        found = max(found, own) if is_greatest else found + own
    return found


@inline
def keep_as_best(chain: PlantChain, cost: int) -> None:
    chain.tally[BEST_COST], count = cost, 0
    for line in range(len(chain.costs)):
        size = chain.best_sizes[line] = chain.extents[line, SIZE]
        for position in range(size):
            put(chain.best, count + position, get(chain.jobs, (line, position)))
        count += size
