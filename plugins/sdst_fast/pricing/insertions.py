"""The pricing ``lanes``: the places of a block, 16 at a time."""

from sdst_core import Instance
from sdst_core.kernel import Insertion, Kernel, halted, inline
from sdst_fast.lanes import LANES, Array, get
from sdst_fast.pricing.moves import Splice, price_arcs, price_places
from sdst_fast.pricing.tables import Tables, tables_of
from sdst_fast.pricing.timed_sequence import (
    SIZE,
    TimedSequence,
    new_timed_sequence,
    put_in,
    take_out,
    time_window,
)
from sdst_fast.pricing.trials import Trials, new_trials


def kernel_for(instance: Instance) -> Kernel:
    tables = tables_of(instance)._replace(has_forbidden_pairs=False)  # the core counts them
    return Kernel(_price, data=lambda: (tables, new_timed_sequence(tables), new_trials(tables)))


@inline
def _price(asked: Insertion, given: tuple[Tables, TimedSequence, Trials]) -> int:
    (tables, timed, trials), block, size = given, asked.block, len(asked.sequence)
    _follow(tables, timed, asked.sequence)
    time_window(tables, timed, asked.first_place + 1, size + 1)
    for end in range(size + 1, asked.first_place, -LANES):
        if end <= size and halted(asked.signals):
            return end
        begin = max(asked.first_place, end - LANES)
        price_places(tables, timed, trials, block, len(block), begin)
        price_arcs(tables, timed, trials, block, Splice(begin, 0, len(block), True))
        for lane in range(end - begin):
            asked.values[begin + lane] = get(trials.costs, (0, lane))
            asked.capped_values[begin + lane] = get(trials.costs, (1, lane))
    return asked.first_place


@inline
def _follow(tables: Tables, timed: TimedSequence, sequence: Array) -> None:
    """Make it hold another sequence. What the two share at either end is not timed again."""
    old, new, front, back = timed.extent[SIZE], len(sequence), 0, 0
    while front < min(old, new) and get(timed.jobs, front) == sequence[front]:
        front += 1
    while front + back < min(old, new) and get(timed.jobs, old - 1 - back) == sequence[-1 - back]:
        back += 1
    take_out(tables, timed, front, old - front - back)
    put_in(tables, timed, front, sequence[front:], new - front - back)
