"""What a constraint must do: depend only on its state, compile to the same, and claim truly."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sdst_core.kernel.line_states import add_job, begin_line, new_line_states
from sdst_core.kernel.shop import shop_of
from sdst_core.model.instance import Instance
from sdst_core.model.line_timer import LineTimer, timer_of
from sdst_core.model.problem import Times, changed
from sdst_core.model.rules import NO_WAIT
from sdst_core.model.terms import check_steps_worked, terms_of
from sdst_core.plugin.choices import Choice
from sdst_core.testing.probes import Bench, FaultError, probe_solver

_SEQUENCES = 6
_HIDDEN = "keep all that changes in the state, which searches copy and go back to"


class _Outcome(NamedTuple):
    state: list[int]
    refusals: int


def probe_constraint(constraint: Choice, instance: Instance, bench: Bench) -> None:
    _check_repeats(instance)
    _check_compiled(instance)
    if all(one.no_worse for one in instance.constraints):
        _check_dominance(instance)
    probe_solver(constraint, instance, bench)


def probe_large_constraint(constraint: Choice, instance: Instance, bench: Bench) -> None:
    _check_repeats(instance)
    _check_compiled(instance)


def ever_acts(constraint: Choice, instances: Iterable[Instance]) -> bool:
    """Whether it holds or refuses anything, where no other constraint could have done so."""
    alone = (one for one in instances if len(one.constraints) == len(constraint.members))
    passages = (timer_of(one).passages(jobs) for one in alone for jobs in _sequences(one))
    return any(one.added or one.refusals for own in passages for one in own)


def _sequences(instance: Instance) -> list[list[int]]:
    """Some lack jobs, as on one of several lines."""
    random, n = np.random.default_rng(0), instance.num_jobs
    sizes = (n if turn % 3 else random.integers(n) + 1 for turn in range(1, _SEQUENCES + 1))
    return [random.permutation(n)[:size].tolist() for size in sizes]


def _step(timer: LineTimer, state: Times, last: int, job: int) -> _Outcome:
    after = state.copy()
    refusals = len(timer.add_job(after, last, job).refusals)
    return _Outcome(after.tolist(), refusals)


def _check_repeats(instance: Instance) -> None:
    """Each step is done again from its state, in another order."""
    if terms_of(instance).digest != terms_of(changed(instance, name=instance.name)).digest:
        raise FaultError("its function gives other data or another state when it is called again")
    timer, steps = timer_of(instance), []
    for jobs in _sequences(instance):
        state = timer.first_state(jobs)
        for place, (last, job) in enumerate(itertools.pairwise([instance.num_jobs, *jobs])):
            steps.append(
                (jobs[: place + 1], state, last, outcome := _step(timer, state, last, job))
            )
            state = np.array(outcome.state)
    for index in np.random.default_rng(0).permutation(len(steps)):
        jobs, state, last, outcome = steps[index]
        if (again := _step(timer, state, last, jobs[-1])) != outcome:
            raise FaultError(
                f"it depends on hidden state: the last job of {jobs} gave "
                f"{_in_words(instance, outcome)}, and later, from the same state, "
                f"{_in_words(instance, again)}; {_HIDDEN}"
            )


def _check_compiled(instance: Instance) -> None:
    timer, shop = timer_of(instance), shop_of(instance)
    (state,) = new_line_states(shop, 1)
    for jobs in _sequences(instance):
        begin_line(shop, np.array(jobs), state)
        for place, (last, job) in enumerate(itertools.pairwise([instance.num_jobs, *jobs])):
            expected = _step(timer, state, last, job)
            refusals = add_job(shop, state, last, job, state)
            check_steps_worked(instance)
            found = _Outcome(state.tolist(), refusals)
            if bool(refusals) != bool(expected.refusals) or (found != expected and not refusals):
                raise FaultError(
                    f"the last job of {jobs[: place + 1]} gives {_in_words(instance, expected)}, "
                    f"but {_in_words(instance, found)} when it is compiled. Compiled code sees a "
                    f"global as it was at first, and its numbers have 64 bits; {_HIDDEN}"
                )


def _in_words(instance: Instance, outcome: _Outcome) -> str:
    parts = zip(instance.constraints, itertools.pairwise(terms_of(instance).edges), strict=True)
    words = [f"the front {outcome.state[: instance.num_machines]}"]
    words += [f"{one.name}'s state {outcome.state[a:b]}" for one, (a, b) in parts if a < b]
    return "a refusal with " * bool(outcome.refusals) + " and ".join(words)


def _check_dominance(instance: Instance) -> None:
    """Wherever ``no_worse`` lets a search drop a prefix, all that could follow it is tried."""
    timer, n, m = timer_of(instance), instance.num_jobs, instance.num_machines
    states: dict[tuple[int, ...], Times] = {(): timer.first_state(range(n))}
    for size in range(1, n + 1):
        for *prefix, job in itertools.permutations(range(n), size):
            if (before := states.get(tuple(prefix))) is not None:
                outcome = _step(timer, before, (n, *prefix)[-1], job)
                states |= {} if outcome.refusals else {(*prefix, job): np.array(outcome.state)}
    alike: dict[object, list[tuple[int, ...]]] = defaultdict(list)
    for jobs in (jobs for jobs in states if 1 < len(jobs) < n):
        alike[frozenset(jobs), jobs[-1]].append(jobs)
    needs_equal = instance.buffers == NO_WAIT and shop_of(instance).constraints.see_times
    for one, other in (pair for own in alike.values() for pair in itertools.permutations(own, 2)):
        is_compared = not needs_equal or np.array_equal(states[one][m:], states[other][m:])
        is_ahead = is_compared and (states[one][:m] <= states[other][:m]).all()
        if is_ahead and timer.is_no_worse(states[one], states[other]):
            _check_continuations(instance, states, one, other)


def _check_continuations(
    instance: Instance,
    states: dict[tuple[int, ...], Times],
    one: tuple[int, ...],
    other: tuple[int, ...],
) -> None:
    m, rest = instance.num_machines, sorted({*range(instance.num_jobs)} - {*one})
    for whole in (jobs for jobs in itertools.permutations(rest) if other + jobs in states):
        for jobs in (whole[:size] for size in range(1, len(whole) + 1)):
            ours, theirs = states.get(one + jobs), states[other + jobs][:m]
            if ours is None or (ours[:m] > theirs).any():
                fault = "is refused" if ours is None else f"ends at {ours[:m].tolist()}"
                kept, dropped = (
                    f"{[*own]}, with {_in_words(instance, _Outcome(states[own].tolist(), 0))},"
                    for own in (one, other)
                )
                raise FaultError(
                    f"it claims a dominance that is false: no_worse says that {kept} is no worse "
                    f"than {dropped} but {[*one, *jobs]} {fault}, and {[*other, *jobs]} ends at "
                    f"{theirs.tolist()}",
                    {"prefix": one, "dropped": other, "continuation": jobs},
                )
