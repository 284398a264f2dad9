"""What sequences a line's share for the proof: a kernel, or the run's own bound and search."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, LineSolver, Run, costs_of, horizon_of
from sdst_core.kernel import UNBOUNDED, Pointer, pointer_to, shop_of
from sdst_fast.lanes import Array
from sdst_fast.lines.proof import sequencing, two_ended
from sdst_fast.lines.proof.questions import (
    ENDLESS,
    FOUND,
    JOBS,
    MOST_NODES,
    NODES,
    NONE,
    PAUSE_AT,
    UNKNOWN,
    Query,
    answer,
    limit_on,
)

_MOST_JOBS_COMPARED = 64
_NODES_PER_SHARE = 1000  # what a call of the run's search counts for, until the next pause


class UnprovenShareError(Exception):
    """The run's search is not exact, and has ended on a share without a proof."""


class LineOracle(NamedTuple):
    pointer: Pointer
    found: Array
    """It begins with the sequence that was last found."""


def compiled_oracle(query: Query, line: Instance) -> LineOracle:
    shop = shop_of(line)
    is_plain = shop.objective.is_makespan and {*line.rules} <= {"available-from"}
    if is_plain and horizon_of(line) < two_ended.NEVER:
        lanes = two_ended.new_work(shop, len(query.free_jobs))
        return LineOracle(pointer_to(two_ended.sequence_share, query, (shop, lanes)), lanes.found)
    work = sequencing.new_work(shop)
    return LineOracle(pointer_to(sequencing.sequence_share, query, (shop, work)), work.found)


def oracle_by(
    run: Run, solver: LineSolver, known: dict[int, tuple[int, ...] | None], query: Query, line: int
) -> LineOracle:
    """Each share is solved to the end, whatever the limit, and is then `known` by its jobs."""
    goal, fields = run.instance.lines[line].goal, query.fields
    found = np.zeros(run.instance.num_jobs, dtype=np.int64)

    def sequence_share() -> int:
        jobs, limit = int(fields[JOBS]), limit_on(query)
        if jobs not in known:
            free = [job for bit, job in enumerate(query.free_jobs.tolist()) if jobs >> bit & 1]
            run.count_nodes(int(fields[NODES]))  # the share's own search shares the limit
            sequence, is_proven = solver.solve(line, [*goal.first, *free, *goal.last])
            left = ENDLESS if run.node_limit is None else run.node_limit - run.nodes
            fields[PAUSE_AT] -= fields[NODES] + _NODES_PER_SHARE
            fields[[NODES, MOST_NODES]] = 0, left
            if not (is_proven or run.should_stop()):
                raise UnprovenShareError
            if not is_proven:
                return answer(query, UNKNOWN, limit)
            known[jobs] = sequence
        if (sequence := known[jobs]) is None:
            return answer(query, NONE, (UNBOUNDED * query.breaks_a_sums_ties, UNBOUNDED))
        cost, *capped = costs_of(run.evaluators[line], sequence, goal.criteria)
        found[: len(sequence)], pair = sequence, (sum(capped) * query.breaks_a_sums_ties, cost)
        return answer(query, FOUND if pair < limit else NONE, pair)

    return LineOracle(pointer_to(sequence_share, compiled=False), found)


def is_monotone(line: Instance, may_take: Array) -> bool:
    """Whether leaving a job out never makes another one later, nor breaks a rule.

    That holds without setups. It also holds where all are anticipatory, buffers are unlimited, and
    no setup is longer than the way through a job in between.
    """
    shop = shop_of(line)
    if len(line.forbidden_pairs) or line.constraints or may_take.sum() > _MOST_JOBS_COMPARED:
        return False
    if any(one.sums_arcs and one.arcs.any() for one in (shop.objective, shop.capped)):
        return False
    if not shop.total_setup.any():
        return True
    if shop.waits.any() or line.buffers != "unlimited":
        return False
    jobs = np.flatnonzero(may_take)
    setups = shop.setup[np.ix_(np.append(jobs, line.num_jobs), jobs)]
    return all(
        (setups <= setups[:, [at]] + shop.processing[job] + setups[[at]]).all()
        for at, job in enumerate(jobs)
    )
