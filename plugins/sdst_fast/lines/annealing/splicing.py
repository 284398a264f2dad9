"""One line's part in a move between two lines: what it would cost, and making it."""

from typing import NamedTuple

from sdst_core.kernel import inline
from sdst_core.kernel.lanes import LANES, Array
from sdst_core.kernel.pricing.moves import Splice, price_arcs, price_splices
from sdst_core.kernel.pricing.plan import SIZE, Plan, put_in, take_out, time_window
from sdst_core.kernel.pricing.tables import Tables
from sdst_core.kernel.pricing.trials import Trials

# The entries of `Request.terms`.
BEGIN, REMOVED, ADDED, KIND = range(4)
# The kinds of request.
AT_ONE_PLACE, AT_EACH_PLACE, MAKE = range(3)


class Request(NamedTuple):
    terms: Array
    guests: Array
    """``[step, lane]``: the jobs that are added. To `MAKE` the move, they stand in a row."""


@inline
def splice(request: Request, given: tuple[Tables, Plan, Trials]) -> int:
    """The costs are left in the trials."""
    (tables, plan, trials), terms = given, request.terms
    wanted = Splice(terms[BEGIN], terms[REMOVED], terms[ADDED], terms[KIND] == AT_EACH_PLACE)
    if terms[KIND] == MAKE:
        take_out(tables, plan, wanted.begin, wanted.removed)
        put_in(tables, plan, wanted.begin, request.guests[0], wanted.added)
        return 0
    last = wanted.begin + wanted.removed + LANES if wanted.slides else wanted.begin
    time_window(tables, plan, wanted.begin + wanted.removed + 1, min(last, plan.extent[SIZE] + 1))
    price_splices(tables, plan, trials, request.guests, wanted)
    price_arcs(tables, plan, trials, request.guests, wanted)
    return 0
