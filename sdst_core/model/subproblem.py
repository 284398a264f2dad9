"""A part of the search space, described without reference to any kernel."""

from typing import Any

import attrs


@attrs.frozen
class Branches:
    """Children of one node that are still open, by rising bound."""

    at_back: bool
    jobs: tuple[int, ...]
    bounds: tuple[int, ...]


@attrs.frozen
class Subproblem:
    """A node of the search tree: all sequences that begin and end with given jobs.

    A `Search` gets them from `Tree.root` and `Tree.expand`.

    Attributes
    ----------
    prefix
        The jobs that the sequences begin with, in order.
    suffix
        The jobs that they end with, in order.
    bound
        A lower bound, in ticks, on the value of those among them that beat the incumbent.
    """

    prefix: tuple[int, ...] = ()
    suffix: tuple[int, ...] = ()
    bound: int = 0
    # Set when only these children are left. Siblings stay together, since a deep stack on a
    # large instance holds too many to list one by one.
    _branches: Branches | None = attrs.field(default=None, repr=False)
    # The state that the bound handed down. It saves work, and may always be dropped.
    _inherited: Any = attrs.field(default=None, eq=False, repr=False)

    @property
    def depth(self) -> int:
        """The number of jobs in the prefix and the suffix together."""
        return len(self.prefix) + len(self.suffix)


def branches_of(subproblem: Subproblem) -> Branches | None:
    return subproblem._branches  # noqa: SLF001


def inherited_by(subproblem: Subproblem) -> Any:
    return subproblem._inherited  # noqa: SLF001


def one_by_one(subproblem: Subproblem) -> list[Subproblem]:
    """The siblings that a subproblem stands for, or the subproblem itself."""
    prefix, suffix, branches = subproblem.prefix, subproblem.suffix, branches_of(subproblem)
    if branches is None:
        return [subproblem]
    return [
        Subproblem(
            prefix if branches.at_back else (*prefix, job),
            (job, *suffix) if branches.at_back else suffix,
            bound,
            inherited=inherited_by(subproblem),
        )
        for job, bound in zip(branches.jobs, branches.bounds, strict=True)
    ]
