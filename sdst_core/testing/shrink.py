"""Making a failing shop as small and plain as it can be."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.line import padded_setups, with_padded_setups
from sdst_core.model.problem import ANTICIPATORY, NON_ANTICIPATORY, Problem, Times, changed
from sdst_core.model.shares import with_machines
from sdst_core.model.shops import with_lines, with_only, with_pins, without_constraints

_SECONDS = 15.0


def shrink(problem: Problem, fails: Callable[[Problem], bool]) -> Problem:
    """Take simplifications for as long as the failure stays."""
    until = time.monotonic() + _SECONDS
    while True:
        for simpler in _simplifications(problem):
            if time.monotonic() > until:
                return problem
            if fails(simpler):
                problem = simpler
                break
        else:
            return problem


def _simplifications(problem: Problem) -> Iterator[Problem]:
    jobs, lines = range(problem.num_jobs), problem.lines
    halves = (jobs[len(jobs) // 2 :], jobs[: len(jobs) // 2]) if len(jobs) > 9 else ()
    for dropped in (*halves, *([job] for job in jobs if len(jobs) > 1)):
        yield with_only(problem, [job for job in jobs if job not in dropped])
    for index, line in enumerate(lines):
        eligible = np.delete(problem.eligible, index, axis=1)
        if eligible.any(axis=1).all() and not line.goal.pinned:
            yield with_lines(problem, lines[:index] + lines[index + 1 :], eligible)
    if problem.pinned:
        yield with_pins(problem, [((), ())] * len(lines))
    for index, line in enumerate(lines):
        for simpler in _simpler_lines(line):
            yield with_lines(problem, (*lines[:index], simpler, *lines[index + 1 :]))


def _simpler_lines(line: Instance) -> Iterator[Instance]:
    machines, setups = range(line.num_machines), padded_setups(line)
    for machine in machines if len(machines) > 1 else ():
        yield with_machines(line, [other for other in machines if other != machine])
    for rule in (one.enforces for one in line.constraints if one.enforces):
        others = tuple(one for one in line.constraints if one.enforces != rule)
        yield changed(line, constraints=others, **{rule: getattr(without_constraints(line), rule)})
    if line.setup_mode == "mixed":
        yield from map(line.with_setup_mode, (NON_ANTICIPATORY, ANTICIPATORY))
    is_initial = np.arange(len(setups))[:, None, None] == line.num_jobs
    for divisor in (2**40, 1000, 2):
        for times in _divided(line.processing, True, divisor):
            yield changed(line, processing=times)
        for part in (~is_initial, is_initial):
            yield from (with_padded_setups(line, one) for one in _divided(setups, part, divisor))
    for divisor in (2**40, 2):
        for cell in _each_cell(line.processing):
            for times in _divided(line.processing, cell, divisor):
                yield changed(line, processing=times)
        for cell in _each_cell(setups):
            yield from (with_padded_setups(line, one) for one in _divided(setups, cell, divisor))


def _divided(times: Times, where: np.ndarray | bool, divisor: int) -> Iterator[Times]:
    """Unless that changes nothing."""
    if (times * where).any():
        yield np.where(where, times // divisor, times)


def _each_cell(times: Times) -> Iterator[np.ndarray]:
    for place in np.flatnonzero(times):
        yield np.arange(times.size).reshape(times.shape) == place
