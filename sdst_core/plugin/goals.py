"""From names and flags to what a run asks of an instance."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import attrs

from sdst_core.model.checks import job_number
from sdst_core.model.instance import Instance, with_goal
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.objective import MAKESPAN, Goal, ObjectiveFunction
from sdst_core.model.steps import check_form, checked_step, sample_steps
from sdst_core.plugin.choices import Spec, choose
from sdst_core.plugin.components import Objective
from sdst_core.plugin.registry import QUALIFIER, Registry
from sdst_core.support.errors import InputError, blaming
from sdst_core.support.values import listed

Jobs: TypeAlias = str | int | Iterable[int | str]
"""Names or indices from 0, as a list or as a text with commas."""


class Request(NamedTuple):
    instance: Instance
    """With its goal."""
    notes: list[str]


def request_for(
    registry: Registry,
    instance: Instance,
    *,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Jobs = (),
    last: Jobs = (),
) -> Request:
    if not isinstance(instance, Instance):
        raise InputError(f"an Instance is needed, not {instance!r}: use read() for a source")
    if setup_mode is not None:
        instance = instance.with_setup_mode(setup_mode)
    if buffers is not None:
        instance = instance.with_buffers(buffers)
    criteria = [_criterion(registry, spec, instance) for spec in (objective, then) if spec]
    if then and criteria[0] == criteria[1]:
        raise InputError(f"--then {criteria[1].spec} cannot break the ties of that same objective")
    front, back = jobs_named(first, instance, "--first"), jobs_named(last, instance, "--last")
    for job, count in Counter(front + back).most_common(1):
        if count > 1:
            raise InputError(f"the job {instance.job_names[job]!r} is pinned {count} times")
    notes = registry.notes_on(objective_components(registry, objective, then))
    if any(one.uses_weights for one in criteria) and not instance.has_weights:
        notes.append("the instance has no weights, so every job weighs 1")
    return Request(
        with_goal(instance, Goal(criteria[0], criteria[1] if then else None, front, back)),
        notes,
    )


def objective_components(registry: Registry, *specs: Spec | None) -> list[Objective]:
    """Those whose code a result depends on."""
    choices = (choose(registry, "objective", spec) for spec in specs if spec and spec != "makespan")
    return [one.component for one in choices if one and isinstance(one.component, Objective)]


def jobs_named(jobs: Jobs, instance: Instance, owner: str) -> tuple[int, ...]:
    """In a text, numbers are names if all of them are, and otherwise indices."""
    index = {name: job for job, name in enumerate(instance.job_names)}
    given = listed(jobs)
    if isinstance(jobs, str) and jobs not in index:
        given = [word.strip() for word in next(csv.reader([jobs], skipinitialspace=True), [])]
        if not all(word in index for word in given):
            given = [
                int(word) if word not in index and re.fullmatch(r"[0-9]{1,9}", word) else word
                for word in given
            ]
            if any(isinstance(word, str) and word.isdecimal() for word in given):
                raise InputError(f"{owner} {jobs}: some of these are names and some are not")
    return tuple(job_number(job, index, owner) for job in given)


def _criterion(registry: Registry, spec: Spec, instance: Instance) -> ObjectiveFunction:
    if spec in (MAKESPAN.name, QUALIFIER + MAKESPAN.name):  # the default needs no plugin
        return MAKESPAN
    choice = choose(registry, "objective", spec)
    if choice is None:
        raise InputError("an objective is needed, not none")
    component = choice.component
    assert isinstance(component, Objective)
    if component.name == MAKESPAN.name and component.form != "makespan":
        raise InputError("an objective of your own needs another name than 'makespan'")
    criterion = ObjectiveFunction(
        component.name,
        component.function,
        {key: value for key, value in choice.options.items() if value != component.options[key]},
        component.form,
        component.time_power,
        component.uses_weights,
        component.needs_due_dates,
        component.compiled,
    )
    for keyword, cause in instance.reading.unusable.items() if instance.reading else ():
        if component.needs_due_dates if keyword == "due_dates" else component.uses_weights:
            raise InputError(cause)
    if component.needs_due_dates and not instance.has_due_dates:
        raise InputError(
            f"{instance.name} has no due dates, which the objective {component.name} needs: give "
            "them in a column headed 'due', as \"due_dates\" in JSON, or in a Reldue trailer"
        )
    with blaming(choice.title):
        reason = component.declines(instance) if component.declines else None
    if reason or (reason := _too_large(criterion, instance)):
        raise InputError(f"{choice.title} declines {instance.name}: {reason}")
    built_in = _built_in_name(registry, criterion, instance)
    if not built_in:
        check_form(criterion, sample_steps(instance))
    return attrs.evolve(criterion, built_in=built_in)


def _built_in_name(
    registry: Registry, criterion: ObjectiveFunction, instance: Instance
) -> str | None:
    """A user's own objective of a built-in name counts as that one if the two agree."""
    name = criterion.name.removeprefix(QUALIFIER)
    if not (entry := registry.lookup("objective", QUALIFIER + name)):
        return None
    original = entry.component
    assert isinstance(original, Objective)
    is_same = original.function is criterion.step or (
        criterion.form in (None, original.form)
        and all(
            checked_step(criterion, cost, job, end) == original.function(cost, job, end)
            for job, end in sample_steps(instance)
            for cost in (0, end)
        )
    )
    return name if is_same else None


def _too_large(criterion: ObjectiveFunction, instance: Instance) -> str | None:
    """Every job is given its worst case: the dearest setup, and the dearest end."""
    cost = 0
    for _, steps in itertools.groupby(sample_steps(instance), key=lambda step: step[0]):
        cost = max(checked_step(criterion, cost, job, end) for job, end in steps)
    if cost >= UNBOUNDED:
        return f"its value could pass {UNBOUNDED:.1e} ticks; use coarser times or smaller weights"
    return None
