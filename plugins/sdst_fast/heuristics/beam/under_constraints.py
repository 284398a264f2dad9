"""The ranking by cost under constraints.

The vector code scores all children without them. They only delay, so it is enough to time again the
few that look good enough.
"""

from sdst_core.kernel import add_job, inline
from sdst_fast.heuristics.beam.by_cost_kernel import (
    COST,
    RATE_LEFT,
    CostTables,
    Guide,
    Nodes,
    begin_level,
    cost_of,
    cost_with_prices,
    score_children,
)
from sdst_fast.heuristics.beam.candidates import JOB_BITS
from sdst_fast.heuristics.beam.levels import LAST, Levels, search_with
from sdst_fast.lanes import get, put
from sdst_fast.pricing.working_time import worked_by


@inline
def _begin_level(
    tables: CostTables, guide: Guide, nodes: Nodes, levels: Levels, depth: int
) -> None:
    for word in range(0 if depth else nodes.states.shape[2]):
        nodes.states[0, 0, word] = nodes.states[1, -1, word]
    begin_level(tables, guide, nodes, levels, depth)


@inline
def _score_children(
    tables: CostTables,
    guide: Guide,
    nodes: Nodes,
    levels: Levels,
    depth: int,
    node: int,
    count: int,
    threshold: int,
) -> int:
    shop, side = tables.shop, depth & 1
    entries, trial = levels.candidates.entries, nodes.states[0, -1]
    last, base = get(levels.labels, (side, node, LAST)), cost_with_prices(nodes, levels, side, node)
    scored = score_children(tables, guide, nodes, levels, depth, node, count, threshold)
    kept = count
    for index in range(count, scored):
        step = get(entries, (0, index, 1))
        job, moment = step & (1 << JOB_BITS) - 1, 0.0
        if add_job(shop, nodes.states[side, node], last, job, trial):
            continue
        for machine in range(len(shop.waits)):
            end = worked_by(shop.breaks, machine, get(trial, machine))
            moment += float(get(guide.weights, (depth, machine))) * end
        rate, waiting = get(tables.rate, job), nodes.sums[side, node, RATE_LEFT]
        own = float(rate) * (end - get(tables.release, job)) - get(nodes.prices, job)
        score = int((base + own + (waiting - rate) * moment) * guide.points[depth])
        if score < threshold:
            put(entries, (0, kept, 0), score)
            put(entries, (0, kept, 1), step)
            kept += 1
    return kept


@inline
def _extend(
    tables: CostTables,
    guide: Guide,
    nodes: Nodes,
    side: int,
    node: int,
    last: int,
    job: int,
    child: int,
) -> None:
    shop, rate, state = tables.shop, get(tables.rate, job), nodes.states[1 - side, child]
    add_job(shop, nodes.states[side, node], last, job, state)
    for machine in range(len(shop.waits)):
        end = worked_by(shop.breaks, machine, get(state, machine))
        put(nodes.fronts, (1 - side, child, machine), end)
    sums, child_sums = nodes.sums[side, node], nodes.sums[1 - side, child]
    child_sums[COST] = sums[COST] + float(rate) * (end - get(tables.release, job))
    child_sums[RATE_LEFT] = sums[RATE_LEFT] - rate


search = search_with(_begin_level, _score_children, _extend, cost_of)
