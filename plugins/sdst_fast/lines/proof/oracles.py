"""What sequences a line's share for the proof: a kernel, or the run's own bound and search."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdst_core import FlowshopEvaluator, LineSolver, PlantRun, horizon_of
from sdst_core.kernel import UNBOUNDED, shop_of
from sdst_core.kernel.lanes import Array
from sdst_core.kernel.pointers import Pointer, pointer_to
from sdst_core.model.evaluator import costs_of
from sdst_fast.lines.loads import Loads
from sdst_fast.lines.proof import sequencing, two_ended
from sdst_fast.lines.proof.questions import (
    ENDLESS,
    FOUND,
    JOBS,
    MOST_NODES,
    NODES,
    NONE,
    UNKNOWN,
    Desk,
    answer,
    limit_on,
)

_MOST_JOBS_COMPARED = 64


class UnprovenShareError(Exception):
    """The run's search is not exact, and has ended on a share without a proof."""


class LineOracle(NamedTuple):
    pointer: Pointer
    found: Array
    """It begins with the sequence that was last found."""


def compiled_oracle(desk: Desk, loads: Loads) -> LineOracle:
    line, shop = loads.line, shop_of(loads.line)
    is_plain = shop.objective.is_makespan and {*line.rules} <= {"available-from"}
    if is_plain and horizon_of(line) < two_ended.NEVER:
        lanes = two_ended.new_work(shop, len(desk.free_jobs))
        return LineOracle(pointer_to(two_ended.sequence_share, desk, (shop, lanes)), lanes.found)
    work = sequencing.new_work(shop)
    return LineOracle(pointer_to(sequencing.sequence_share, desk, (shop, work)), work.found)


def oracles_by(run: PlantRun, solver: LineSolver) -> Callable[[Desk, int], LineOracle]:
    """Each share is solved to the end, whatever the limit, and only once."""
    known: dict[tuple[int, int], tuple[int, ...] | None] = {}

    def oracle_for(desk: Desk, line: int) -> LineOracle:
        whole = run.instance.lines[line]
        goal, found = whole.goal, np.zeros(whole.num_jobs, dtype=np.int64)

        def sequence_share() -> int:
            jobs, limit = int(desk.slip[JOBS]), limit_on(desk)
            if (line, jobs) not in known:
                free = [job for bit, job in enumerate(desk.free_jobs.tolist()) if jobs >> bit & 1]
                run.count_nodes(int(desk.slip[NODES]))  # the share's own search shares the limit
                sequence, is_proven = solver.solve(line, [*goal.first, *free, *goal.last])
                left = ENDLESS if run.node_limit is None else run.node_limit - run.nodes
                desk.slip[[NODES, MOST_NODES]] = 0, left
                if not (is_proven or run.should_stop()):
                    raise UnprovenShareError
                if not is_proven:
                    return answer(desk, UNKNOWN, limit)
                known[line, jobs] = sequence
            if (sequence := known[line, jobs]) is None:
                return answer(desk, NONE, (UNBOUNDED * desk.breaks_a_sums_ties, UNBOUNDED))
            cost, *capped = costs_of(FlowshopEvaluator(whole), sequence, goal.criteria)
            found[: len(sequence)], pair = sequence, (sum(capped) * desk.breaks_a_sums_ties, cost)
            return answer(desk, FOUND if pair < limit else NONE, pair)

        return LineOracle(pointer_to(sequence_share, compiled=False), found)

    return oracle_for


def is_monotone(loads: Loads) -> bool:
    """Whether leaving a job out never makes another one later, nor breaks a rule.

    That holds without setups. It also holds where all are anticipatory, buffers are unlimited, and
    no setup is longer than the way through a job in between.
    """
    line, shop = loads.line, shop_of(loads.line)
    if len(line.forbidden_pairs) or loads.may_take.sum() > _MOST_JOBS_COMPARED:
        return False
    if not shop.total_setup.any():
        return True
    counts_setups = shop.objective.is_setups or shop.capped.is_setups
    if counts_setups or shop.waits.any() or line.buffers != "unlimited":
        return False
    jobs = np.flatnonzero(loads.may_take)
    setups = shop.setup[np.ix_(np.append(jobs, line.num_jobs), jobs)]
    return all(
        (setups <= setups[:, [at]] + shop.processing[job] + setups[[at]]).all()
        for at, job in enumerate(jobs)
    )
