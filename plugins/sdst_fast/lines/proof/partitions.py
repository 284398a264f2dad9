"""The search for each line's share of the jobs. It has one level for each line but the last.

A level tries the shares of its line, asks that line to sequence them, and asks the next level about
the other jobs. All answers are remembered, so this is dynamic programming over sets of jobs.

That stays true beside a bound for the whole plant. A level is asked only once each earlier line has
its answer, so a node that the bound cuts must fail on the lines from this level on.

The `Level.work` and `Level.terms` are the bound ``balance``, kept up to date from node to node.
"""

from typing import NamedTuple

from sdst_core.kernel import call, inline
from sdst_fast.lanes import Array, first_lane, get, load, store
from sdst_fast.lines.proof.questions import (
    ANSWER,
    ASKED,
    BOUND_ADDRESS,
    BOUND_BLOCK,
    CAPPED_COST,
    COST,
    CUTS,
    EFFORT,
    ENDLESS,
    FAILED,
    FOUND,
    JOBS,
    LEVEL,
    MAY_LEAVE,
    MAY_REFUSE,
    MAY_TAKE,
    NARROWED,
    NODES,
    NONE,
    PAUSE_AT,
    REFUSED,
    STOPPED_AT,
    TAKEN,
    UNKNOWN,
    Cost,
    Query,
    answer,
    limit_on,
    must_stop,
    takes_any,
)

HERE, LATER = range(2)
# The columns of `Level.path`, after those two.
_EXTRA_TERMS, NEXT_SIDE = 2, 3
# The columns of the memory.
_JOBS, _TAG, _CAPPED_COST, _COST = range(4)
_FIRST_EFFORT, _GROWTH = 1000, 4


class Oracle(NamedTuple):
    """A line, or the next level."""

    address: int
    block: int
    tag: int
    """Identical lines have the same."""
    level: int
    """-1 for a line."""
    is_monotone: bool
    """Whether no further job lowers its cost. A part of a share can then rule the share out."""


class Level(NamedTuple):
    """Tables begin with ``[HERE]`` for its line, and ``[LATER]`` for all those after it."""

    here: Oracle
    later: Oracle
    at: int
    are_alike: bool
    """Whether all these lines are identical, so that the first job may as well go to this one."""
    patience: int
    """The nodes for a set that is only a part of a share. With 0, only the memory is asked."""
    work: Array
    """``[side, bit, lane]``: what the job takes of each of 16 resources."""
    room: Array
    terms: Array
    """``[side, bit]``: the least that the job adds to the leading sum."""
    sizes: Array
    """``[side, bit]``: the job's mean work, from which the fuller side is guessed."""
    rooms_left: Array
    """``[depth, side, lane]``"""
    path: Array
    """``[depth]``: the jobs on each side, their terms beyond the least, and the next side."""


@inline
def choose_share(level: Level, given: tuple[Query, Array]) -> int:
    """Depth-first: each job in turn goes to this line, or is left to the later ones."""
    query, memory = given
    jobs, limit, path = query.fields[JOBS], limit_on(query), level.path
    sets = query.sets[level.at]
    is_symmetric = level.are_alike and not jobs & sets[NARROWED]
    may_take, may_leave = sets[MAY_TAKE], sets[MAY_LEAVE] & ~(jobs & -jobs if is_symmetric else 0)
    sets[ASKED], sets[MAY_REFUSE] = jobs, may_leave
    slack = limit[0] if query.breaks_a_sums_ties else limit[1] - 1
    for bit in range(len(query.free_jobs)):
        slack -= (jobs >> bit & 1) * min(level.terms[HERE, bit], level.terms[LATER, bit])
    for side in range(2):
        store(level.rooms_left, (0, side, 0), load(level.room, (side, 0)))
    depth = path[0, HERE] = path[0, LATER] = path[0, _EXTRA_TERMS] = path[0, NEXT_SIDE] = 0
    while depth >= 0:
        if must_stop(query):
            sets[STOPPED_AT] = depth
            return answer(query, UNKNOWN, limit)
        undecided, side = jobs & ~(path[depth, HERE] | path[depth, LATER]), path[depth, NEXT_SIDE]
        if not undecided:
            kind = _try_share(level, query, memory, path[depth, HERE], path[depth, LATER], limit)
            if kind != NONE:
                sets[TAKEN], sets[STOPPED_AT] = path[depth, HERE], depth
                return answer(query, kind, limit)
        if not undecided or side > LATER:
            depth -= 1
            # Only here, so that a pause loses no work, and some work lies between two pauses.
            if depth >= 0 and query.fields[NODES] >= query.fields[PAUSE_AT]:
                sets[STOPPED_AT] = depth
                return answer(query, UNKNOWN, limit)
            continue
        bit, path[depth, NEXT_SIDE] = first_lane(undecided), side + 1
        if (may_leave if side else may_take) >> bit & 1:
            query.fields[NODES] += 1
            kind = _add(level, query, memory, depth, side, bit, limit, undecided != 1 << bit)
            if kind == FAILED:
                return answer(query, kind, limit)
            depth += kind != NONE and path[depth + 1, _EXTRA_TERMS] <= slack
    return answer(query, NONE, limit)


@inline
def _add(
    level: Level,
    query: Query,
    memory: Array,
    depth: int,
    side: int,
    bit: int,
    limit: Cost,
    asks: bool,
) -> int:
    """Fill in the next depth. It returns NONE if that side has too much already."""
    path, rooms, terms = level.path, level.rooms_left, level.terms
    left = load(rooms, (depth, side, 0)) - load(level.work, (side, bit, 0))
    if left < 0:
        return NONE
    store(rooms, (depth + 1, side, 0), left)
    store(rooms, (depth + 1, 1 - side, 0), load(rooms, (depth, 1 - side, 0)))
    path[depth + 1, side], path[depth + 1, 1 - side] = (
        path[depth, side] | 1 << bit,
        path[depth, 1 - side],
    )
    extra = max(0, terms[side, bit] - terms[1 - side, bit])
    path[depth + 1, _EXTRA_TERMS] = path[depth, _EXTRA_TERMS] + extra
    path[depth + 1, NEXT_SIDE] = 0
    if query.fields[BOUND_ADDRESS]:
        query.sets[level.at, TAKEN] = path[depth + 1, HERE]
        query.sets[level.at, REFUSED] = path[depth + 1, LATER]
        query.fields[LEVEL], query.fields[ANSWER] = level.at, FAILED
        call(query.fields[BOUND_ADDRESS], query.fields[BOUND_BLOCK])
        if query.fields[ANSWER] != UNKNOWN:
            return int(query.fields[ANSWER])
    oracle = level.later if side else level.here
    if not (asks and oracle.is_monotone):
        return UNKNOWN
    return _ask(query, memory, oracle, path[depth + 1, side], limit, level.patience)


@inline
def _try_share(
    level: Level, query: Query, memory: Array, here: int, later: int, limit: Cost
) -> int:
    """If the two sides are independent, the likelier to fail is asked first, and briefly."""
    are_independent, excess = takes_any(query) and level.later.level < 0, 0
    for bit in range(len(query.free_jobs) if are_independent else 0):
        excess += (later >> bit & 1) * get(level.sizes, (LATER, bit))
        excess -= (here >> bit & 1) * get(level.sizes, (HERE, bit))
    side, settled, effort = int(excess > 0), 0, _FIRST_EFFORT if are_independent else ENDLESS
    if not query.is_greatest or query.breaks_a_sums_ties:
        known = _recall(memory, level.later, later)
        floor = (known[1], known[2]) if known[0] != UNKNOWN else (0, 0)
        own_limit = _what_is_left(query, limit, floor)
    else:
        own_limit = limit
    if are_independent:
        kind = _ask_about_parts(
            query, memory, level.later if side else level.here, later if side else here, limit
        )
        if kind in (NONE, FAILED):
            return kind
    while settled < 2:
        oracle = level.later if side else level.here
        kind = _ask(query, memory, oracle, later if side else here, own_limit, effort)
        if kind == FOUND:
            own_limit, settled, effort = (
                _what_is_left(query, limit, limit_on(query)),
                settled + 1,
                ENDLESS,
            )
        elif kind != UNKNOWN or oracle.level >= 0 or must_stop(query):
            return kind
        elif side != (excess > 0):
            effort = min(ENDLESS // _GROWTH, effort) * _GROWTH
        side = 1 - side
    return FOUND


@inline
def _ask_about_parts(query: Query, memory: Array, oracle: Oracle, jobs: int, limit: Cost) -> int:
    """A share's longest jobs come first. If they fail alone, that settles many other shares."""
    part, left, kind = 0, jobs * oracle.is_monotone, UNKNOWN
    while left & left - 1 and kind not in (NONE, FAILED):
        part, left = part | left & -left, left & left - 1
        kind = _ask(query, memory, oracle, part, limit, ENDLESS)
    return kind


@inline
def _what_is_left(query: Query, limit: Cost, spent: Cost) -> Cost:
    """The limit for the other lines."""
    if query.is_greatest:
        return limit[0] - spent[0], limit[1] if spent[1] < limit[1] else 0
    return limit[0] - spent[0], limit[1] - spent[1]


@inline
def _ask(query: Query, memory: Array, oracle: Oracle, jobs: int, limit: Cost, effort: int) -> int:
    """The cost of what is found is left in the query."""
    kind, capped_cost, cost = _recall(memory, oracle, jobs)
    is_below = (capped_cost, cost) < limit
    if limit <= (0, 0) or (
        not is_below and (kind == NONE or (kind == FOUND and not takes_any(query)))
    ):
        return NONE
    if kind != FOUND or not is_below:
        query.fields[JOBS], query.fields[EFFORT] = jobs, effort
        answer(query, FAILED, limit)
        cuts = query.fields[CUTS]
        kind = NONE if _has_a_hopeless_part(memory, oracle, jobs, limit) else UNKNOWN
        if kind == UNKNOWN and effort:
            kind = query.fields[ANSWER] if call(oracle.address, oracle.block) else FAILED
        capped_cost, cost = query.fields[CAPPED_COST], query.fields[COST]
        if oracle.level < 0:
            is_lasting = kind in (NONE, FOUND)
        else:
            # A bound speaks only of plans within the cap, but a lesser pair may have any cost.
            is_doubtful = query.breaks_a_sums_ties and cuts != query.fields[CUTS]
            is_lasting = kind == NONE and not (
                is_doubtful or jobs & query.sets[oracle.level, NARROWED]
            )
        if is_lasting:
            row = _row(memory, oracle, jobs)
            memory[row, _JOBS], memory[row, _TAG] = jobs, 2 * oracle.tag + kind
            memory[row, _CAPPED_COST], memory[row, _COST] = capped_cost, cost
    answer(query, kind, (capped_cost, cost))
    return int(kind)


@inline
def _has_a_hopeless_part(memory: Array, oracle: Oracle, jobs: int, limit: Cost) -> bool:
    """Whether the set is known to fail even without one of its jobs."""
    left = jobs * oracle.is_monotone
    while left:
        kind, capped_cost, cost = _recall(memory, oracle, jobs ^ (left & -left))
        if kind == NONE and (capped_cost, cost) >= limit:
            return True
        left &= left - 1
    return False


@inline
def _recall(memory: Array, oracle: Oracle, jobs: int) -> tuple[int, int, int]:
    """A cost that was FOUND, or one below which there is NONE."""
    row = _row(memory, oracle, jobs)
    if get(memory, (row, _JOBS)) != jobs or get(memory, (row, _TAG)) >> 1 != oracle.tag:
        return UNKNOWN, 0, 0
    return get(memory, (row, _TAG)) & 1, get(memory, (row, _CAPPED_COST)), get(memory, (row, _COST))


@inline
def _row(memory: Array, oracle: Oracle, jobs: int) -> int:
    """A newer answer overwrites an older one."""
    mixed = (
        (jobs % 2_147_483_647 * 48_271 + oracle.tag * 69_621_007) % 2_147_483_647 * 1_103_515_245
    )
    return int(mixed >> 24 & len(memory) - 1)
