"""One line's part in a move between two lines: what it would cost, and making it."""

from typing import NamedTuple

from sdst_core.kernel import inline
from sdst_fast.lanes import LANES, Array
from sdst_fast.pricing.moves import Splice, price_arcs, price_splices
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.timed_sequence import SIZE, TimedSequence, put_in, take_out, time_window
from sdst_fast.pricing.trials import Trials

# The entries of `Trade.terms`.
BEGIN, REMOVED, ADDED, KIND = range(4)
# The kinds of trade.
AT_ONE_PLACE, AT_EACH_PLACE, MAKE = range(3)


class Trade(NamedTuple):
    terms: Array
    guests: Array
    """``[step, lane]``: the jobs that are added. To `MAKE` the move, they stand in a row."""


@inline
def splice(trade: Trade, given: tuple[Tables, TimedSequence, Trials]) -> int:
    """The costs are left in the trials."""
    return _splice(trade, *given)


@inline
def _splice(trade: Trade, tables: Tables, timed: TimedSequence, trials: Trials) -> int:
    """As a helper, it shares its compiled callees with a line's own annealing."""
    terms = trade.terms
    wanted = Splice(terms[BEGIN], terms[REMOVED], terms[ADDED], terms[KIND] == AT_EACH_PLACE)
    if terms[KIND] == MAKE:
        take_out(tables, timed, wanted.begin, wanted.removed)
        put_in(tables, timed, wanted.begin, trade.guests[0], wanted.added)
        return 0
    last = wanted.begin + wanted.removed + LANES if wanted.slides else wanted.begin
    time_window(tables, timed, wanted.begin + wanted.removed + 1, min(last, timed.extent[SIZE] + 1))
    price_splices(tables, timed, trials, trade.guests, wanted)
    price_arcs(tables, timed, trials, trade.guests, wanted)
    return 0
