"""A solution of a shop of any shape: the sequences in which its machines take the jobs.

The machines of a line keep one order, so a line has one sequence for all of them.
"""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from sdst_core.model.problem import Problem
from sdst_core.model.shapes import LINE
from sdst_core.support.errors import InputError

Sequences: TypeAlias = tuple[tuple[int, ...], ...]


def as_sequences(problem: Problem, given: Any) -> Sequences:
    """Check a list of sequences or a dict of them by line. One line's may stand alone."""
    names = problem.line_names
    if isinstance(given, Mapping):
        for name in given.keys() - {*names}:
            raise InputError(f"there is no line {name!r}: the lines are {', '.join(names)}")
        given = [given.get(name, ()) for name in names]
    try:
        parts = [*given]
        if len(names) == 1 and not (len(parts) == 1 and np.iterable(parts[0])):
            parts = [parts]
        sequences = tuple(tuple(map(operator.index, one)) for one in parts)
    except TypeError:
        if problem.shape == LINE:
            raise InputError("the sequence is not a list of job indices") from None
        raise InputError("a plant needs a list of job indices for each line") from None
    if len(sequences) != len(names):
        raise InputError(f"there are {len(sequences)} sequences for {len(names)} lines")
    as_permutation((job for one in sequences for job in one), problem.num_jobs, problem.job_names)
    for line, sequence in enumerate(sequences):
        check_eligible(problem, line, sequence)
    return sequences


def only_sequence(problem: Problem, sequences: Sequences | None) -> tuple[int, ...] | None:
    """For a property ``sequence``, which only an `Instance` has."""
    if problem.shape != LINE:
        raise AttributeError("a plant has a sequence for each line: see the attribute sequences")
    return sequences[0] if sequences else None


def as_stored(problem: Problem, sequences: Sequences | None) -> dict[str, Any]:
    """The keys under which a checkpoint has them, as a result does."""
    if problem.shape == LINE:
        return {"sequence": list(sequences[0]) if sequences else None}
    named = zip(problem.line_names, sequences or (), strict=False)
    lines = [{"name": name, "sequence": list(sequence)} for name, sequence in named]
    return {"sequence": None, "lines": lines or None}


def check_eligible(problem: Problem, line: int, jobs: Sequence[int]) -> None:
    for position in np.flatnonzero(~problem.eligible[list(jobs), line])[:1]:
        line_name, job_name = problem.line_names[line], problem.job_names[jobs[position]]
        raise InputError(f"the line {line_name!r} cannot take the job {job_name!r}")


def as_permutation(
    sequence: Iterable[int], jobs: int, names: Sequence[str] = ()
) -> tuple[int, ...]:
    """Check that a sequence holds each job exactly once. The jobs' `names` are for its errors."""
    try:
        order = tuple(operator.index(job) for job in sequence)
    except TypeError:
        raise InputError("the sequence is not a list of job indices") from None
    if fault := fault_in_partial(order, jobs):
        raise InputError(f"the sequence {fault}")
    if len(order) < jobs:
        missing = min(set(range(jobs)).difference(order))
        name = f" ({names[missing]!r})" if names else ""
        raise InputError(f"the sequence lacks job {missing}{name}: it has {len(order)} of {jobs}")
    return order


def fault_in_partial(sequence: Iterable[object], jobs: int) -> str | None:
    """Why these are not different jobs, if they are not."""
    seen = set()
    for job in sequence:
        if not isinstance(job, int | np.integer):
            return f"holds {job!r}, which is no job's index"
        if not 0 <= job < jobs:
            return f"holds job {job}; the jobs are 0 to {jobs - 1}"
        if job in seen:
            return f"holds job {job} twice"
        seen.add(job)
    return None
