"""Check that no schedule of a flowshop is shorter than the one in a certificate.

    python checker.py INSTANCE.json CERTIFICATE

It exits with 0 only if that is so. This file stands alone, and needs only numpy. With numba it is
far faster; NUMBA_DISABLE_JIT=1 leaves that out. docs/certificates.md has the format and the
argument.

The checker searches all sequences itself. The certificate only gives hints on how to bound each
node, and every hint gives a true bound. A bad one can make the checker give up, but not err.
"""

import gzip
import json
import sys
import zlib
from collections import Counter
from collections.abc import Callable
from typing import IO, Any, TypeVar, cast

import numpy as np

FORMAT, FORMAT_VERSION = "sdst-flowshop certificate", 1
HEADER_KEYS = "format format_version instance waits makespan sequence"
# The keys of an instance: those that the checker reads, and those that cannot change a makespan.
INSTANCE_KEYS = """format_version processing setups initial_setups setup_mode release_dates
    available_from forbidden_pairs buffers
    name tick job_names machine_names due_dates weights families time_unit start_time"""

# Within these limits a weighted path is below 2**54, and no sum reaches 2**63.
MOST_JOBS, MOST_MACHINES, MOST_TIME = 500, 200, 10**9
MOST_WEIGHT = 2**12  # of all machines together
MOST_DUAL = 2**50
MOST_UNHINTED_NODES = 100_000

# A hint is a row of whole numbers. It has a guess for each end, then weights, then duals.
LEVEL, JOB, AT_BACK, LOOK, GUESSES, WEIGHTS = 0, 1, 2, 3, 4, 6

Array = Any
Shop = tuple[Array, Array, Array, Array]
"""processing[job, machine], setup[previous, job, machine], waits[machine] and twin[end, job].

With n jobs, the index n is "no job": it takes no time, and its setups are the initial ones.
"""
F = TypeVar("F", bound=Callable[..., Any])


class UnreadableError(Exception):
    """A file is not what it should be."""


class UnprovenError(Exception):
    """The claim is false, or the hints do not suffice to prove it."""


def compiled(function: F) -> F:
    try:
        import numba

        inline = "always" if function.__name__ in ("add_job", "weighted") else "never"
        return cast(F, numba.njit(cache=__name__ != "__main__", inline=inline)(function))
    except (ImportError, RuntimeError):  # the second: there is no folder for the cache
        return function


@compiled
def add_job(shop: Shop, times: Array, row: int, neighbour: int, job: int, at_back: int) -> None:
    """Given the neighbour's times in a row, put those of the job in the next.

    At the front, they are when the job ends on each machine. At the back, they are the least time
    that must still pass after it ends there.
    """
    processing, setup, waits, _ = shop
    arrival = by_neighbour = by_itself = 0
    for machine in range(0 if at_back else len(waits)):
        change = setup[neighbour, job, machine]
        start = max(times[row, machine] + change, arrival + change * waits[machine])
        times[row + 1, machine] = arrival = start + processing[job, machine]
    for machine in range(len(waits) - 1 if at_back else -1, -1, -1):
        change = setup[job, neighbour, machine]
        by_neighbour = max(by_neighbour, times[row, machine]) + processing[neighbour, machine]
        times[row + 1, machine] = max(by_itself, change + by_neighbour)
        by_itself = times[row + 1, machine] + processing[job, machine]
        by_neighbour += change * waits[machine]


@compiled
def weighted(weights: Array, table: Array, row: int) -> int:
    total = 0
    for machine in range(len(weights)):
        total += weights[machine] * table[row, machine]
    return total


@compiled
def end_of(shop: Shop, jobs: Array, at_back: int) -> tuple[Array, int, int, int]:
    """Place jobs from one end inwards. Return the times, the innermost's row and job, the end."""
    innermost = len(shop[0]) - 1
    times = np.zeros((innermost + 1, len(shop[2])), np.int64)
    for row in range(len(jobs)):
        add_job(shop, times, row, innermost, jobs[row], at_back)
        innermost = jobs[row]
    return times, len(jobs), innermost, at_back


def makespan_of(shop: Shop, sequence: list[int]) -> int:
    return int(end_of(shop, np.array(sequence, np.int64), 0)[0][-1, -1])


@compiled
def open_children(
    shop: Shop, prefix: Array, suffix: Array, free_jobs: Array, hint: Array, claim: int
) -> Array:
    """For each free job, whether it might, at the hint's end, lead to a makespan below `claim`.

    `suffix` runs from the last job inwards. Each machine's path through the free jobs is at most
    the makespan, and so is their weighted mean. An arc costs its setup and its second job. No arc
    between free jobs costs less than the duals of its two jobs, so a completion costs at least all
    duals, plus what its first few and its last few jobs cost beyond theirs.
    """
    processing, setup, waits, _ = shop
    size, machines, at_back = len(processing), len(waits), hint[AT_BACK]
    weights, room = hint[WEIGHTS : WEIGHTS + machines], 0
    for weight in weights:
        room += weight * (claim - 1)
    ends = end_of(shop, prefix, 0), end_of(shop, suffix, 1)

    # The duals of leaving a job, duals[0], come from the hint. Those of entering it are derived.
    duals, arcs = np.zeros((2, size), np.int64), np.zeros((size, size), np.int64)
    is_free, (front, row, last, at_front) = np.zeros(size, np.int64), ends[0]
    for job in free_jobs:
        duals[0, job], is_free[job] = hint[WEIGHTS + machines + job], 1
    for job in free_jobs:
        add_job(shop, front, row, last, job, at_front)
        entering = weighted(weights, front, row + 1) - weighted(weights, front, row)
        own_time, by_previous = weighted(weights, processing, job), setup[:, job]
        for previous in free_jobs:
            arcs[previous, job] = (
                weighted(weights, by_previous, previous) + own_time - duals[0, previous]
            )
            if previous != job:
                entering = min(entering, arcs[previous, job])
        for previous in free_jobs:
            arcs[previous, job] -= entering
        duals[1, job] = entering
        room -= duals[0, job] + entering

    # The two ends may share their innermost job, but no arc.
    look, view = (
        max(1, min(hint[LOOK], (len(free_jobs) + 1) // 2)),
        (shop, weights, duals, arcs, is_free, free_jobs),
    )
    guess = cheapest_path(view, ends[1 - at_back], 1, -1, 2**62) + hint[GUESSES + 1 - at_back]
    room -= cheapest_path(view, ends[1 - at_back], look, -1, guess)
    is_open = np.zeros(size, np.int64)
    for job in free_jobs:
        is_open[job] = cheapest_path(view, ends[at_back], look, job, room + 1) <= room
    return is_open


@compiled
def cheapest_path(view: Any, end: Any, look: int, child: int, best: int) -> int:
    """The least cost of `look` free jobs at one end, or `best` if that is lower.

    The cost is the innermost job's weighted times, less the duals of the path's arcs. Given a
    `child` to begin with, it returns the first cost below `best` that it finds.
    """
    (shop, weights, duals, arcs, is_free, free_jobs), (times, row, innermost, at_back) = view, end
    is_left, twin, stack = is_free.copy(), shop[3], np.zeros((4, look + 1), np.int64)
    path, tried, paid, cost = stack[0], stack[1], stack[2], stack[3]
    path[0], level = innermost, 0
    while level >= 0:
        if tried[level] == len(free_jobs):
            is_left[path[level]] = level > 0
            level -= 1
            continue
        job, neighbour = free_jobs[tried[level]], path[level]
        tried[level] += 1
        is_other_child = level == 0 and child >= 0 and job != child
        if is_other_child or not is_left[job] or is_left[twin[at_back, job]]:
            continue
        # A further job adds its arc's cost beyond the duals, which is not negative, and idle time.
        arc = arcs[job, neighbour] if at_back else arcs[neighbour, job]
        if level > 0 and cost[level] + arc >= best:
            continue
        add_job(shop, times, row + level, neighbour, job, at_back)
        paid[level + 1] = paid[level] + duals[at_back, neighbour] + duals[1 - at_back, job]
        cost[level + 1] = weighted(weights, times, row + level + 1) - paid[level + 1]
        if cost[level + 1] < best and level + 1 < look:
            level += 1
            path[level], tried[level], is_left[job] = job, 0, 0
        elif cost[level + 1] < best:
            best = cost[level + 1]
            if child >= 0:
                break
    return best


class Search:
    """Depth-first through the sequences, in step with the certificate's lines."""

    def __init__(self, shop: Shop, claim: int, lines: IO[bytes]) -> None:
        self.shop, self.claim, self.lines = shop, claim, lines
        self.jobs, self.machines = len(shop[0]) - 1, len(shop[2])
        self.all_jobs, self.hinted, self.unhinted = frozenset(range(self.jobs)), 0, 0
        self.upcoming = self.read_hint()

    def read_hint(self) -> Array:
        """After the last one, a hint whose level is -1."""
        width = WEIGHTS + self.machines + self.jobs
        words, place = self.lines.readline(20 * width).split(), f"line {self.hinted + 2}"
        if words == [b"end"]:
            return np.full(width, -1)
        try:
            numbers = [int(word) for word in words]
        except ValueError:
            numbers = []
        if len(numbers) != width:
            raise UnreadableError(f"{place}: it must have {width} whole numbers, or say 'end'")
        weights = numbers[WEIGHTS : WEIGHTS + self.machines]
        is_sound = min(weights) >= 0 and sum(weights) <= MOST_WEIGHT and numbers[AT_BACK] in (0, 1)
        if not is_sound or numbers[LEVEL] < 0 or max(max(numbers), -min(numbers)) > MOST_DUAL:
            raise UnreadableError(f"{place}: a number is out of range")
        self.hinted += 1
        return np.array(numbers, np.int64)

    def take_hint(self) -> Array:
        hint, self.upcoming = self.upcoming, self.read_hint()
        return hint

    def refute(self, prefix: list[int], suffix: list[int], hint: Array, is_own: bool) -> None:
        """Return only if no sequence with these two ends is shorter than the claim."""
        level, free_jobs = len(prefix) + len(suffix), [*self.all_jobs.difference(prefix, suffix)]
        if level == self.jobs - 1:
            sequence = [*prefix, *free_jobs, *reversed(suffix)]
            if (makespan := makespan_of(self.shop, sequence)) < self.claim:
                raise UnprovenError(f"the claim is false: {sequence} takes {makespan} ticks")
            return
        self.unhinted += not is_own
        if self.unhinted > MOST_UNHINTED_NODES + self.hinted:
            raise UnprovenError(f"line {self.hinted + 1}: the hints do not prove the claim")
        front, back, free = (np.array(jobs, np.int64) for jobs in (prefix, suffix, free_jobs))
        is_open = open_children(self.shop, front, back, free, hint, self.claim).tolist()
        jobs = [job for job in free_jobs if is_open[job]]
        hint[GUESSES:WEIGHTS] = MOST_DUAL  # they say nothing of the nodes below
        while jobs:
            has_hint = is_own and self.upcoming[LEVEL] > level
            childs_hint = self.take_hint() if has_hint else hint
            job = int(childs_hint[JOB]) if has_hint else jobs[0]
            if has_hint and (childs_hint[LEVEL] > level + 1 or job not in jobs):
                continue  # it is for a node that needs none
            jobs.remove(job)
            if hint[AT_BACK]:
                self.refute(prefix, [*suffix, job], childs_hint, has_hint)
            else:
                self.refute([*prefix, job], suffix, childs_hint, has_hint)


def check(instance: Any, certificate: str) -> dict[str, Any]:
    """For an instance's JSON. Return the certificate's first line, with the count of `nodes`."""
    shop = shop_of(instance)
    try:
        with gzip.open(certificate) as lines:
            header = read_header(shop, parsed(lines.readline(100_000)))
            search = Search(shop, header["makespan"], lines)  # type: ignore[arg-type]
            if len(header["sequence"]) > 1 and search.upcoming[LEVEL] != 0:
                raise UnreadableError("line 2: it must be the root's hint")
            search.refute([], [], search.take_hint() if search.hinted else None, is_own=True)
            while search.upcoming[LEVEL] >= 0:
                search.take_hint()
            if lines.read(1):
                raise UnreadableError("it goes on after its end")
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise UnreadableError(f"it is damaged, or no certificate: {error}") from None
    return {**header, "nodes": search.hinted + search.unhinted}


def on_the_clock(instance: Any, work: int) -> int:
    """When so much working time has passed. Breaks that all machines share only stretch a plan."""
    breaks, now = (instance.get("breaks") or [[]])[0] or [], 0
    if any(len(pair) != 2 or {*map(type, pair)} != {int} or min(pair) < 0 for pair in breaks):
        raise UnreadableError("the instance's breaks must be pairs of whole ticks")
    for start, end in sorted(breaks):
        if now + work > start and end > max(start, now):
            work, now = work - max(0, start - now), end
    return now + work if work else 0


def parsed(text: bytes) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).most_common(1):
            if count > 1:
                raise UnreadableError(f"the key {key!r} appears twice")
        return dict(pairs)

    return json.loads(text, object_pairs_hook=without_repeats)


def check_keys(content: dict[str, Any], known: str, owner: str) -> None:
    """An unknown key might be a misspelt rule, or one of a later release."""
    for key in content:
        if key not in known.split():
            raise UnreadableError(f"{owner} has the key {key!r}, which this checker does not know")


def read_header(shop: Shop, header: Any) -> dict[str, Any]:
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise UnreadableError("line 1: it is no certificate")
    if (version := header.get("format_version")) != FORMAT_VERSION:
        raise UnreadableError(f"line 1: format_version is {version!r}; this checker reads 1")
    check_keys(header, HEADER_KEYS, "line 1")
    sequence, claim, jobs = header.get("sequence"), header.get("makespan"), len(shop[0]) - 1
    if not isinstance(sequence, list) or any(type(one) is not int for one in [*sequence, claim]):
        raise UnreadableError("line 1: the sequence and the makespan must be whole numbers")
    if sorted(sequence) != list(range(jobs)):
        raise UnprovenError(f"its sequence is no order of this instance's {jobs} jobs")
    if header.get("waits") != shop[2].tolist():
        raise UnprovenError("it is for another setup mode, or other machines, than the instance's")
    if (makespan := makespan_of(shop, sequence)) != claim:
        raise UnprovenError(f"its sequence takes {makespan} ticks on this instance, not {claim}")
    return header


def shop_of(instance: Any) -> Shop:
    if not isinstance(instance, dict) or instance.get("format_version") not in (1, 2, 3, 4):
        raise UnreadableError("the instance is not JSON of format_version 1 to 4")
    later_keys = " breaks uninterrupted" * (instance["format_version"] >= 3)
    keys_of_4 = " breaks_until time_zone attributes setup_costs initial_setup_costs"
    later_keys += keys_of_4 * (instance["format_version"] >= 4)
    check_keys(instance, INSTANCE_KEYS + later_keys, "the instance")
    dates = [instance.get(key) for key in ("release_dates", "available_from")]
    if (
        any(one is not None and (type(one) is not list or {*one} - {0, None}) for one in dates)
        or instance.get("forbidden_pairs") not in (None, [])
        or instance.get("buffers") not in (None, "unlimited")
    ):
        raise UnreadableError("the instance has dates or rules, which certificates do not cover")
    times = whole_times(instance.get("processing"), "processing")
    if times.ndim != 2 or not (0 < len(times) <= MOST_JOBS and 0 < len(times[0]) <= MOST_MACHINES):
        raise UnreadableError(f"the instance needs 1 to {MOST_JOBS} jobs, and some machines")
    n, m = times.shape
    breaks, whole = instance.get("breaks") or [[]] * m, instance.get("uninterrupted") or []
    if breaks != [breaks[0]] * m or (breaks[0] and any(whole)):
        raise UnreadableError("certificates need the same breaks everywhere, and work that pauses")
    processing, setup = np.zeros((n + 1, m), np.int64), np.zeros((n + 1, n + 1, m), np.int64)
    processing[:n] = times
    if instance.get("setups") is not None:
        setup[:n, :n] = whole_times(instance["setups"], "setups", (m, n, n)).transpose(1, 2, 0)
    if instance.get("initial_setups") is not None:
        setup[n, :n] = whole_times(instance["initial_setups"], "initial_setups", (m, n)).T
    modes = instance.get("setup_mode", "non-anticipatory")
    modes = modes if isinstance(modes, list) else [modes] * m
    if len(modes) != m or any(mode not in ("anticipatory", "non-anticipatory") for mode in modes):
        raise UnreadableError("the instance's setup_mode is not known")
    waits = np.array([mode == "non-anticipatory" for mode in modes], np.int64)
    return processing, setup, waits, twins_of(processing, setup)


def whole_times(given: Any, key: str, shape: tuple[int, ...] | None = None) -> Array:
    cells = np.array(given, dtype=object)
    are_times = all(type(cell) is int and 0 <= cell <= MOST_TIME for cell in cells.flat)
    if not are_times or cells.shape != (shape or cells.shape):
        raise UnreadableError(f"the instance's {key} must be a full table of whole ticks")
    return cells.astype(np.int64)


def twins_of(processing: Array, setup: Array) -> Array:
    """[end, job]: the twin that is placed before it from that end, or n.

    Twins can swap places in any sequence, so some optimal one has them in rising order.
    """
    n = len(processing) - 1
    twin = np.full((2, n), n, np.int64)
    for job in range(n):
        for earlier in np.flatnonzero((processing[:job] == processing[job]).all(axis=1))[::-1]:
            swap = np.arange(n + 1)
            swap[[earlier, job]] = job, earlier
            rows_match = np.array_equal(setup[earlier], setup[job, swap])
            if rows_match and np.array_equal(setup[:, earlier], setup[swap, job]):
                twin[0, job], twin[1, earlier] = earlier, job
                break
    return twin


def main(arguments: list[str]) -> int:
    if len(arguments) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:  # noqa: PTH123
            header = check(instance := parsed(file.read()), arguments[1])
        makespan = on_the_clock(instance, header["makespan"])
    except (UnprovenError, UnreadableError) as error:
        print(f"not verified: {' and '.join(arguments)}: {error}", file=sys.stderr)
        return 1 if isinstance(error, UnprovenError) else 2
    except (OSError, ValueError, TypeError, LookupError, RecursionError) as error:
        print(f"not verified: {arguments[0]}: it is no instance in JSON: {error}", file=sys.stderr)
        return 2
    print(f"verified: the least makespan is {makespan} ticks ({header['nodes']:,} nodes)")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
