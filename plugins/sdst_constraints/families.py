"""Constraints on the runs of a family's jobs.

Both refuse a job as soon as the rest can no longer be ordered, so a search meets no dead end. Their
state counts each family's jobs that are to come.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sdst_constraints.order import always
from sdst_core import Constraint, InputError

if TYPE_CHECKING:
    from sdst_core import Candidate, Instance


def groups(instance: Instance) -> tuple[Any, list[int]]:
    """All jobs of a family come in one run."""
    family = _numbered(instance)
    return family, [0] * (1 + family.max())


def ends_no_group_early(candidate: Candidate, left: Any, family: Any) -> bool:
    own = family[candidate.job]
    if candidate.position == 0:
        for job in range(len(family)):
            left[family[job]] += candidate.to_come[job]
        return True
    left[own] -= 1
    return bool(family[candidate.previous] == own or left[family[candidate.previous]] == 0)


def campaign(instance: Instance, *, most: int = 0) -> tuple[Any, list[int]]:
    """At most so many jobs of one family come in a row."""
    import numpy as np

    if most < 1:
        raise InputError("give the longest run, as in campaign:most=3")
    family, most = _numbered(instance), min(most, instance.num_jobs)
    # Smaller families can break no limit, and share the last count.
    is_large = np.bincount(family) > most
    counted = np.where(is_large, is_large.cumsum() - 1, is_large.sum())[family]
    return (counted, most), [0] * (2 + is_large.sum())


def leaves_enough_others(candidate: Candidate, state: Any, data: Any) -> bool:
    """The state ends with the length of the present run.

    The other jobs part a family's into at most one run more than they are.
    """
    (family, most), small = data, len(state) - 2
    own = family[candidate.job]
    if candidate.position == 0:
        for job in range(len(family)):
            state[family[job]] += candidate.to_come[job]
    else:
        state[own] -= 1
    goes_on = candidate.position > 0 and family[candidate.previous] == own and own < small
    state[-1] = state[-1] + 1 if goes_on else 1
    left = state[:-1].sum()
    for other in range(small):
        if state[other] + state[-1] * (other == own) > most * (left - state[other] + 1):
            return False
    return bool(state[-1] <= most)


def is_no_longer(state: Any, other: Any, data: Any) -> bool:
    return bool(state[-1] <= other[-1])


def _numbered(instance: Instance) -> Any:
    import numpy as np

    return np.unique(instance.families or (), return_inverse=True)[1]


def _unless_it_has_families(instance: Instance) -> str | None:
    if instance.families:
        return None
    return "it has no families; give them in a column headed 'family', or as \"families\" in JSON"


GROUPS = Constraint(
    "groups", groups, allows=ends_no_group_early, no_worse=always, declines=_unless_it_has_families
)
CAMPAIGN = Constraint(
    "campaign",
    campaign,
    allows=leaves_enough_others,
    no_worse=is_no_longer,
    declines=_unless_it_has_families,
)
