"""Which orders of the jobs the pins, the forbidden pairs and the constraints leave."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.model.instance import Instance
from sdst_core.model.line_timer import timer_of
from sdst_core.model.precedence import closure_of
from sdst_core.model.problem import Problem, Times
from sdst_core.model.rules import LAGS
from sdst_core.model.shapes import LINE
from sdst_core.support.errors import InputError


class OrderRules(NamedTuple):
    """A line's rules on its order as a key, by which like lines share their tables."""

    pairs: bytes
    first: tuple[int, ...]
    last: tuple[int, ...]
    precedence: bytes = b""

    @classmethod
    def of(cls, instance: Instance) -> "OrderRules":
        pins = instance.goal.first, instance.goal.last
        return cls(instance.forbidden_pairs.tobytes(), *pins, instance.precedence.tobytes())

    @property
    def forbidden(self) -> tuple[Times, ...]:
        """As an index into ``[previous, job]``."""
        return tuple(np.frombuffer(self.pairs, dtype=np.int64).reshape(-1, 2).T)

    def allowed_arcs(self, n: int) -> NDArray[np.bool_]:
        allowed = ~np.eye(n + 1, dtype=bool)
        allowed[self.forbidden] = False
        if self.precedence:
            pairs = np.frombuffer(self.precedence, dtype=np.int64).reshape(-1, 2)
            is_before, is_linked = closure_of(pairs, n)
            allowed[:n, :n] &= ~(is_before.T | is_linked)
            allowed[n, pairs[:, 1]] = allowed[pairs[:, 0], n] = False
        fixed = [*itertools.pairwise((n, *self.first)), *itertools.pairwise((*self.last, n))]
        for previous, job in fixed:
            kept = allowed[previous, job]
            allowed[previous], allowed[:, job] = False, False
            allowed[previous, job] = kept
        return allowed


def allowed_arcs(instance: Instance) -> NDArray[np.bool_]:
    """``[previous, job]``, where n stands for the start as a row and for the end as a column."""
    return OrderRules.of(instance).allowed_arcs(instance.num_jobs)


def broken_rule(instance: Instance, sequence: Sequence[int]) -> str | None:
    """How a line's whole sequence breaks a rule, if it does."""
    names, goal, n = instance.job_names, instance.goal, instance.num_jobs
    for verb, pinned, found in (
        ("begin", goal.first, sequence[: len(goal.first)]),
        ("end", goal.last, sequence[max(0, len(sequence) - len(goal.last)) :]),
    ):
        if tuple(found) != pinned:
            return f"it does not {verb} with {', '.join(names[job] for job in pinned)}"
    following = np.full(n, -1)
    following[list(sequence[:-1])] = sequence[1:]
    following[list(sequence[-1:])] = sequence[:1] if goal.is_cyclic else -1
    pairs = instance.forbidden_pairs
    for previous, job in pairs[following[pairs[:, 0]] == pairs[:, 1]][:1]:
        return f"{names[job]} may not come directly after {names[previous]}"
    if not instance.constraints:
        return None
    refusals = [text for one in timer_of(instance).passages(sequence) for text in one.refusals]
    return (refusals and (_out_of_turn(instance, np.argsort(sequence)) or refusals[0])) or None


def _out_of_turn(instance: Instance, ranks: Times) -> str | None:
    """A pair of the precedence in which the later job has the lower rank."""
    pairs, names = instance.precedence, instance.job_names
    for earlier, later in pairs[ranks[pairs[:, 0]] > ranks[pairs[:, 1]]][:1]:
        return f"{names[earlier]} must come before {names[later]}"
    return None


def limits_on_orders(problem: Problem) -> str:
    """In words, the rules that may leave no order at all. It is empty if some order is certain."""
    specs = [one.spec for line in problem.lines for one in line.constraints if one.enforces != LAGS]
    names = ["the forbidden pairs"] * ("forbidden-pairs" in problem.rules)
    names += [f"the constraint {spec}" for spec in dict.fromkeys(specs)]
    return " and ".join(names + ["the pinned jobs"] * bool(names and "pins" in problem.rules))


def no_order_left(instance: Problem, cause: str = "") -> InputError:
    limits = limits_on_orders(instance)
    verb = "leaves" if limits.startswith("the constraint") and " and " not in limits else "leave"
    return InputError(
        f"{instance.name}: no allowed order exists: {limits} {verb} no order of the jobs"
        + (f": {cause}" if cause else "")
    )


def check_some_order_may_be_left(problem: Problem) -> None:
    """Refuse the cases that are quick to see. Only a search can settle the others."""
    for line in problem.lines:
        names, forbidden = line.job_names, {*map(tuple, line.forbidden_pairs.tolist())}
        for pinned in (line.goal.first, line.goal.last):
            for previous, job in forbidden.intersection(itertools.pairwise(pinned)):
                cause = f"{names[job]} may not come directly after {names[previous]}"
                raise no_order_left(problem, cause)
        first, last, ranks = line.goal.first, line.goal.last, np.zeros(line.num_jobs, np.int64)
        ranks[[*first, *last]] = [*range(-len(first), 0), *range(1, 1 + len(last))]
        if fault := _out_of_turn(line, ranks):
            raise no_order_left(problem, fault)
    if problem.shape == LINE and forbidden:
        _check_some_path_is_left(line)


def _check_some_path_is_left(instance: Instance) -> None:
    from scipy.sparse import csgraph, csr_matrix

    allowed, names = allowed_arcs(instance), instance.job_names
    if (csgraph.maximum_bipartite_matching(csr_matrix(allowed)) < 0).any():
        raise no_order_left(instance, "there are too few allowed successors for all jobs")
    # A path passes the strongly connected groups one after the other, and never comes back.
    between = allowed[:-1, :-1]
    count, group = csgraph.connected_components(csr_matrix(between), connection="strong")
    leads = np.zeros((count, count), dtype=bool)
    leads[tuple(group[np.array(np.nonzero(between))])] = True
    np.fill_diagonal(leads, False)
    entries = leads.sum(axis=0)
    for _ in range(count):
        one, *others = np.flatnonzero(entries == 0)
        if others:
            pair = (names[int(np.argmax(group == index))] for index in (one, others[0]))
            raise no_order_left(instance, "no chain of jobs holds both {} and {}".format(*pair))
        entries -= leads[one]
        entries[one] = -1
