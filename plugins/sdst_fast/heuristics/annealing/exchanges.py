"""Annealing for a delay by exchanging two stretches, chosen so that cheap changeovers arise.

A move passes up to four tests, each dearer than the one before. The first two take the stretches'
shifts from the changeovers alone, which is exact on one machine (Subramanian and Farias, 2017).
The third times a few jobs after each cut, and the last times the sequence.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, inline
from sdst_fast.heuristics.annealing.profile import (
    Cuts,
    Profile,
    Shifts,
    change_by,
    lasting_shift,
    least_change,
    new_profile,
    term_of,
    time_job,
    update,
)
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import Array, aligned, get, put
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.working_time import has_breaks, reached_at

# The entries of `Exchanges.tally`.
COST, BEST_COST, IS_TIMED = range(3)
_NOISES = 4096
_SUCCESSORS = 10
# Running totals, in per cent, of the kinds of move: it makes two cheap changeovers; it makes one; a
# swap that makes one; a swap at random. The rest exchange neighbouring stretches at random.
_LED_TWICE, _LED, _LED_SWAPS, _SWAPS = 40, 45, 60, 80
_NEARBY = 12
_SPREADS_PER_HEAT = 3.5
_TIMED_AFTER_A_CUT = 2
# On several machines the estimates may be too high, so a move gets leeway, in temperatures.
_DOUBT_OF_CHANGEOVERS, _DOUBT_OF_CUTS = 10, 1


class Leads(NamedTuple):
    """The cheap changeovers that moves are chosen to make. Threads share it."""

    arcs: Array
    """``[previous, job]``: the mean setup over the machines, of which the busiest count most."""
    successors: Array
    """``[job, rank]``: a few of its cheapest."""
    spread: float
    """How much a good sequence's changeovers can vary, in ticks."""
    is_exact: bool
    """Whether the arcs alone give each stretch's shift."""


class Exchanges(NamedTuple):
    profile: Profile
    front: Array
    moved: Array
    best: Array
    tally: Array
    temperature: Array
    noise: Array
    random: Array


def leads_for(tables: Tables, random: np.random.Generator) -> Leads:
    shop, (n, m), times = tables.shop, tables.size, tables.processing[:-1]
    loads = times.mean(axis=0) + shop.setup[: min(n, 50), :n].mean(axis=(0, 1)) / 3 + 1e-9
    weights = np.exp((loads - loads.max()) / (0.15 * loads.mean()))
    arcs = np.einsum("ijk,k->ij", tables.setup, weights / weights.sum()).astype(np.float32)
    # Of equal ones, the nearest in due date is the likeliest to fit.
    ranks = np.append(shop.due.argsort(kind="stable").argsort(), 0)
    apart = abs(ranks[:, None] - ranks[:n]) / n + random.random((n + 1, n)) / 10
    keys = np.where(shop.allowed[:, :n], arcs[:, :n] + apart / 2, np.inf)
    count = max(1, min(n - 1, _SUCCESSORS))
    successors = np.argpartition(keys, count - 1, axis=1)[:, :count].astype(np.int32, order="C")
    cheap = np.sort(np.take_along_axis(arcs, successors, axis=1), axis=1)
    spread = float((cheap[:, count // 2 - 1] - cheap[:, 0]).mean()) + 1
    spread += 0.15 * float(times.std(axis=1).mean())  # uneven jobs cause idle time too
    return Leads(arcs, successors, spread, is_exact=m == 1 and not tables.has_releases)


def new_exchanges(tables: Tables, random: np.random.Generator) -> Exchanges:
    n, m = tables.size
    return Exchanges(
        new_profile(tables),
        front=aligned((1, m), tables.setup.dtype),
        moved=aligned(n + 2, np.int32),
        best=aligned(n, np.int64),
        tally=aligned(3, np.int64),
        temperature=aligned(1, np.float32),
        noise=random.exponential(size=_NOISES).astype(np.float32),
        random=random.integers(2**62, size=1),
    )


def temperature_for(leads: Leads, heat: float, late_rate: float) -> float:
    """A tick of setup costs about the rates of the late jobs. `heat` is as for `Cooler`."""
    return _SPREADS_PER_HEAT * heat * leads.spread * (late_rate + 1)


def take_over(chain: Exchanges, sequence: Sequence[int] | Array) -> None:
    """The sequence must keep the rules."""
    chain.profile.jobs[1:-1] = sequence
    chain.tally[:] = UNBOUNDED, UNBOUNDED, False


@inline
def exchange(tables: Tables, leads: Leads, chain: Exchanges, moves: int) -> int:
    profile, tally, n = chain.profile, chain.tally, len(chain.best)
    low, high, temperature = len(tables.shop.first), n - len(tables.shop.last), chain.temperature[0]
    doubt = np.float32(0 if leads.is_exact else _DOUBT_OF_CHANGEOVERS * temperature)
    for _ in range(moves):
        cuts = Cuts(0, 0, 0, n)
        if tally[IS_TIMED]:
            cuts = _propose(leads, profile, chain.random)
            if not low <= cuts.a < cuts.b <= cuts.c < cuts.d <= high:
                continue
            room = temperature * get(chain.noise, below(chain.random, _NOISES))
            if not _has_a_chance(leads, profile, cuts, room + doubt):
                continue
            if tables.has_forbidden_pairs and not _is_allowed(tables, profile.jobs, cuts):
                continue
            is_settled = leads.is_exact and not has_breaks(tables.shop.breaks)
            if not (is_settled or _passes_timing(tables, chain, cuts, room)):
                continue
            _move(chain, cuts)
        tally[COST], tally[IS_TIMED] = update(tables, profile, cuts.a + 1, cuts.d), True
        if tally[COST] < tally[BEST_COST]:
            tally[BEST_COST] = tally[COST]
            for position in range(n):
                put(chain.best, position, get(profile.jobs, position + 1))
            if tally[COST] == 0:
                break
    return 0


@inline
def _propose(leads: Leads, profile: Profile, random: Array) -> Cuts:
    """The cuts may be out of order, and then there is no move."""
    n = len(profile.jobs) - 2
    kind, x = below(random, 100), below(random, n + 1)
    if kind < _LED_SWAPS:
        y = _before_a_successor(leads, profile, x, random)
    else:
        y = x + 1 + below(random, _NEARBY) if below(random, 4) else below(random, n + 1)
    if kind < _LED_TWICE:
        z = _before_a_successor(leads, profile, y, random) if below(random, 10) else n
        if (x < y) + (y < z) + (z < x) != 2:  # the new changeovers would close a circle
            z = _before_a_successor(leads, profile, y, random)
        a, d = min(x, y, z), max(x, y, z)
        b = x + y + z - a - d if (x < y) + (y < z) + (z < x) == 2 else a
        return Cuts(a, b, b, d)
    a, d, size = min(x, y), max(x, y), 1 + below(random, 1 + below(random, 5))
    if _LED <= kind < _SWAPS:
        return Cuts(a, a + size, d, d + 1 + below(random, 1 + below(random, 4)))
    b = a + size if below(random, 2) else d - size
    return Cuts(a, b, b, d)


@inline
def _before_a_successor(leads: Leads, profile: Profile, position: int, random: Array) -> int:
    job, rank = get(profile.jobs, position), below(random, leads.successors.shape[1])
    return int(get(profile.places, get(leads.successors, (job, rank))) - 1)


@inline
def _has_a_chance(leads: Leads, profile: Profile, cuts: Cuts, room: float) -> bool:
    a, b, c, d = cuts
    second = middle = _shift_behind(leads, profile, c, a)
    last = d
    if b < c:
        middle, last = second + _shift_behind(leads, profile, b, d), c
    first = middle + _shift_behind(leads, profile, a, last)
    rest = first + _shift_behind(leads, profile, d, b)
    least = least_change(profile, a, b, first) + least_change(profile, b, c, middle)
    least += least_change(profile, c, d, second)
    if least + least_change(profile, d, len(profile.jobs) - 2, rest) > room:
        return False
    return change_by(profile, cuts, Shifts(first, middle, second, rest)) <= room


@inline
def _shift_behind(leads: Leads, profile: Profile, cut: int, position: int) -> float:
    """Of the stretch after a cut, if it follows the job at a position that stays as it is."""
    jobs, job = profile.jobs, get(profile.jobs, cut + 1)
    change = get(leads.arcs, (get(jobs, position), job)) - get(leads.arcs, (get(jobs, cut), job))
    return get(profile.ends, position) - get(profile.ends, cut) + change  # type: ignore[no-any-return]


@inline
def _stretch(cuts: Cuts, index: int, n: int) -> tuple[int, int]:
    """The cuts around each of the four, in their new order."""
    if index < 2:
        return (cuts.b, cuts.c) if index else (cuts.c, cuts.d)
    return (cuts.a, cuts.b) if index == 2 else (cuts.d, n)


@inline
def _is_allowed(tables: Tables, jobs: Array, cuts: Cuts) -> bool:
    last, n = get(jobs, cuts.a), len(jobs) - 2
    for index in range(4):
        begin, end = _stretch(cuts, index, n)
        if begin < end and not get(tables.shop.allowed, (last, get(jobs, begin + 1))):
            return False
        last = get(jobs, end) if begin < end else last
    return True


@inline
def _passes_timing(tables: Tables, chain: Exchanges, cuts: Cuts, room: float) -> bool:
    limit = room + np.float32(_DOUBT_OF_CUTS) * chain.temperature[0]
    if len(tables.waits) > 1 and _change_by_cuts(tables, chain, cuts) > limit:
        return False
    profile, n = chain.profile, len(chain.best)
    last = _stand_at(chain, cuts.a)
    cost, cutoff = get(profile.costs, cuts.a), chain.tally[COST] + int(room)
    for index in range(4):
        begin, end = _stretch(cuts, index, n)
        for position in range(begin + 1, end + 1):
            job = get(profile.jobs, position)
            cost += term_of(tables, job, time_job(tables, last, job, chain.front, 0, 0))
            last = job
            if cost > cutoff:
                return False
            if index == 3 and position & 3 == 0 and not tables.has_releases:
                shift = np.float32(lasting_shift(profile, position, chain.front)[0])
                change = cost - get(profile.costs, position)
                if change + least_change(profile, position, n, shift) > limit:  # type: ignore[arg-type]
                    return False
    return True


@inline
def _change_by_cuts(tables: Tables, chain: Exchanges, cuts: Cuts) -> float:
    """After a cut, the front soon has its old shape again, and only lies later or earlier."""
    profile, front, machines = chain.profile, chain.front, len(tables.waits)
    last, change, first, middle, second, shift = _stand_at(chain, cuts.a), 0, 0, 0, 0, 0
    for index in range(4):
        begin, end = _stretch(cuts, index, len(chain.best))
        if begin == end:
            continue
        timed = min(end, begin + _TIMED_AFTER_A_CUT)
        for position in range(begin + 1, timed + 1):
            job = get(profile.jobs, position)
            change += term_of(tables, job, time_job(tables, last, job, front, 0, 0))
            last = job
        shift, critical = lasting_shift(profile, timed, front)
        for position in range(begin + 1, timed + 1):
            shifted = get(profile.fronts, (position, machines - 1)) + shift
            shifted = reached_at(tables.shop.breaks, machines - 1, shifted)
            change -= term_of(tables, get(profile.jobs, position), shifted)
        for machine in range(machines if timed < end else 0):
            own = get(front, (0, machine)) - get(profile.fronts, (timed, machine))
            old = get(profile.fronts, (end, machine))
            put(front, (0, machine), old + (own if machine < critical else shift))
        last = get(profile.jobs, end)
        second, middle = shift if index == 0 else second, shift if index == 1 else middle
        first = shift if index == 2 else first
    return change + change_by(profile, cuts, Shifts(first, middle, second, shift))


@inline
def _stand_at(chain: Exchanges, position: int) -> int:
    """Copy the front at a position, and return its job."""
    for machine in range(chain.front.shape[1]):
        put(chain.front, (0, machine), get(chain.profile.fronts, (position, machine)))
    return int(get(chain.profile.jobs, position))


@inline
def _move(chain: Exchanges, cuts: Cuts) -> None:
    jobs, count = chain.profile.jobs, cuts.a + 1
    for index in range(3):
        begin, end = _stretch(cuts, index, len(chain.best))
        for position in range(begin + 1, end + 1):
            put(chain.moved, count, get(jobs, position))
            count += 1
    for position in range(cuts.a + 1, cuts.d + 1):
        put(jobs, position, get(chain.moved, position))
