"""Several bounds and dominance rules as one: each in turn, until one cuts the node.

Each member sees the node on a walker of its own, so its compiled code is the same as when alone.
"""

from typing import NamedTuple

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.packing import call
from sdst_core.kernel import walker as steps
from sdst_core.kernel.walker import Walker, ask, least_bound, new_walker


class Link(NamedTuple):
    member: Walker
    state_begins: int
    """Where the member's words lie in the node's state."""
    sees_cuts: bool
    """Whether the member begins from the bounds so far, and not from zeros."""
    next_address: int
    next_block: int


def members_walker(walker: Walker, state_size: int) -> Walker:
    own = new_walker(walker.shop, state_size, walker.signals)
    return own._replace(sequence=walker.sequence, fronts=walker.fronts, tails=walker.tails)


@inline
def ask_in_turn(walker: Walker, link: Link) -> int:
    member, depth = link.member, walker.status[steps.DEPTH]
    _show_node(walker, link)
    if not ask(member, steps.BOUND_ADDRESS):
        walker.status[steps.FAILED] = steps.BOUND_ADDRESS
        return 0
    for word in range(member.states.shape[1]):
        walker.states[depth, link.state_begins + word] = member.states[depth, word]
    raw = walker.raw_bounds
    for row in range(3):
        for index in range(len(walker.sequence) - depth):
            raw[row, index] = max(raw[row, index], member.raw_bounds[row, index])
    if link.next_address and least_bound(walker) < walker.status[steps.SEEN_INCUMBENT]:
        call(link.next_address, link.next_block)
    return 0


@inline
def _show_node(walker: Walker, link: Link) -> None:
    member, depth = link.member, walker.status[steps.DEPTH]
    begin = walker.levels[depth, steps.PREFIX_SIZE]
    # To a member that is blind to the suffix, a child at the back is no child.
    is_blind = depth > begin and not member.status[steps.SEES_SUFFIX]
    is_fresh = is_blind or walker.levels[depth, steps.FRESH] != 0
    member.status[steps.DEPTH] = depth
    member.status[steps.SEEN_INCUMBENT] = walker.status[steps.SEEN_INCUMBENT]
    member.levels[depth, steps.PREFIX_SIZE], member.levels[depth, steps.FRESH] = begin, is_fresh
    for column in range(steps.COST, steps.LEVEL_SIZE):
        member.levels[depth, column] = walker.levels[depth, column]
    for word in range(member.states.shape[1]):
        inherited = walker.states[depth, link.state_begins + word]
        member.states[depth, word] = 0 if is_fresh else inherited
    for row in range(2):
        for index in range(len(walker.sequence)):
            member.raw_bounds[row, index] = walker.raw_bounds[row, index] if link.sees_cuts else 0
