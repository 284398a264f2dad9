"""Which components suit an instance, from cheap tests of its times."""

import numpy as np

from sdst_core import Instance, is_tour, without_constraints
from sdst_fast.bounds.clusters import has_clusters
from sdst_fast.lanes import Array

TABLE_BYTES = 500_000_000
FEW_JOBS = 12
MOST_JOBS_SHARED_OUT = 62  # by the proof on several lines, where a set of them is one word
VERY_FEW_JOBS = 9  # so few that any goal is proven at once, even without dominance
_NEARLY = 0.97
_LEAST_F = 3.0  # chance gives about 1


def table_fits(instance: Instance) -> bool:
    n, m = instance.num_jobs, instance.num_machines
    return n * m << n <= TABLE_BYTES


def wants_table(instance: Instance) -> bool:
    """Whether to use `held-karp`: it is strong on few jobs, families, and a few long jobs."""
    is_small = instance.num_jobs <= FEW_JOBS
    return table_fits(instance) and (is_small or has_clusters(instance) or _jobs_outweigh(instance))


def wants_blocks_moved(instance: Instance) -> bool:
    """No single insertion moves a family. Where the table fits, the search is quicker still."""
    return has_clusters(instance) and not table_fits(instance)


def is_a_tour_but_for_precedence(instance: Instance) -> bool:
    """With precedence it is the sequential ordering problem. A wheel could then not be turned."""
    if not len(instance.precedence):
        return is_tour(instance)
    has_more = "constraints" in instance.rules or instance.goal.is_cyclic
    minds_lags = "lags" in instance.rules and not instance.goal.objective.sums_arcs
    return not (has_more or minds_lags) and is_tour(without_constraints(instance))


def wants_pairs(instance: Instance) -> bool:
    has_small_setups = instance.setups[:, :50].mean() < 0.05 * instance.processing.mean()
    return bool(has_small_setups) or _jobs_outweigh(instance)


def has_large_setups(instance: Instance) -> bool:
    return bool(instance.setups[:, :50].std() > 0.25 * instance.processing.std())


def wants_long_lookahead(instance: Instance) -> bool:
    """With small setups and many jobs for each machine, the nodes saved do not repay the time."""
    return has_large_setups(instance) or instance.num_jobs < 6 * instance.num_machines


def _jobs_outweigh(instance: Instance) -> bool:
    """Whether a few long jobs decide the makespan, more than the load of any machine.

    The path through one job counts all its operations, and each other job's on the first machine
    or the last. It must be nearly as long as the longest path along one machine. The other jobs'
    part must be near a machine's mean load, or it says nothing of deeper nodes. And the jobs must
    differ in size by more than chance.
    """
    if not _jobs_differ_in_size(times := instance.processing):
        return False
    ends, cheaper, loads = (
        times.cumsum(axis=1),
        np.minimum(times[:, 0], times[:, -1]),
        times.sum(axis=0),
    )
    by_job = (ends[:, -1] - cheaper).max() + cheaper.sum()
    by_machine = ((ends - times).min(axis=0) + loads + (ends[:, -1:] - ends).min(axis=0)).max()
    return bool(by_job > _NEARLY * by_machine and cheaper.sum() > 0.85 * loads.mean())


def _jobs_differ_in_size(times: Array) -> bool:
    """The F test of an analysis of variance, for the jobs' effect beside the machines'."""
    centred = times - times.mean(axis=0)
    sizes = centred.mean(axis=1, keepdims=True)
    return bool((times.shape[1] - 1) * sizes.var() > _LEAST_F * (centred - sizes).var())
