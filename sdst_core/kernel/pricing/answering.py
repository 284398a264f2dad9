"""Answering a pricer's request with a kernel, and the core's own two kernels for that."""

from typing import Any, NamedTuple

from sdst_core.compiler.decorators import INLINED, as_callee, inline
from sdst_core.kernel.node import Kernel, halted
from sdst_core.kernel.pricing.request import (
    BLOCK_END,
    FIRST_PLACE,
    SEQUENCE_END,
    UNPRICED,
    Request,
    add_faults,
    is_sound,
)
from sdst_core.kernel.pricing.taillard import price_block
from sdst_core.kernel.shop import Shop
from sdst_core.model.evaluator import Evaluator, costs_of
from sdst_core.model.problem import Times
from sdst_core.support.functions import with_globals


class Insertion(NamedTuple):
    """What the kernel of a `~sdst_core.Pricing` is asked: the value of each place for a block.

    The core itself sees to pins, forbidden pairs and the cap.
    """

    sequence: Times
    """Some jobs, in order."""
    block: Times
    """One or more other jobs, which stay together in this order."""
    first_place: int
    """The places from here to the sequence's end are wanted. Place p is before ``sequence[p]``."""
    values: Times
    """The array that receives each place's value under `Shop.objective`, in ticks."""
    capped_values: Times
    """The same for `Shop.capped`, while ties are broken."""
    signals: Times
    """The array to pass to `halted`."""


def answering_with(kernel: Kernel) -> Any:
    """A function of a request and the kernel's data, which returns whether that was sound."""
    price = as_callee(kernel.function) if kernel.compiled else kernel.function
    entry = with_globals(_answer, _price=price)
    if kernel.function in INLINED:
        INLINED.add(entry)
    return entry


# `_answer` is a template: each kernel gets a copy in which this name is filled in.
_price: Any = None


def _answer(request: Request, data: Any) -> int:
    if not is_sound(request):
        return False
    size, first_place = request.extent[SEQUENCE_END], request.extent[FIRST_PLACE]
    sequence, block = request.jobs[:size], request.jobs[size : request.extent[BLOCK_END]]
    asked = Insertion(
        sequence, block, first_place, request.values, request.capped_values, request.signals
    )
    for place in range(first_place, _price(asked, data)):
        request.values[place] = UNPRICED
    add_faults(request)
    return True


@inline
def by_heads_and_tails(asked: Insertion, given: tuple[Shop, Times]) -> int:
    """For the makespan with no timing rule."""
    price_block(given[0], asked.sequence, asked.block, given[1], asked.values)
    return 0


def by_evaluator(asked: Insertion, evaluator: Evaluator) -> int:
    sequence, block = asked.sequence.tolist(), asked.block.tolist()
    for place in range(len(sequence), asked.first_place - 1, -1):
        order = sequence[:place] + block + sequence[place:]
        value, *capped = costs_of(evaluator, order, evaluator.instance.goal.criteria)
        asked.values[place], asked.capped_values[place] = value, sum(capped)
        if halted(asked.signals):
            break
    return place
