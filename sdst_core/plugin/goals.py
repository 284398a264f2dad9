"""From names and flags to what a run asks of an instance."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeAlias

import attrs

from sdst_core.model.checks import job_number
from sdst_core.model.instance import Instance, with_goal
from sdst_core.model.limits import MAX_DATE, UNBOUNDED
from sdst_core.model.measures import horizon_of
from sdst_core.model.objective import MAKESPAN, Goal, ObjectiveFunction
from sdst_core.model.plant import Plant, check_eligible, lines_of, twins_of, with_lines
from sdst_core.model.problem import P, Problem, changed
from sdst_core.model.steps import check_form, checked_step, sample_steps
from sdst_core.plugin.choices import Spec, choose
from sdst_core.plugin.components import Objective
from sdst_core.plugin.registry import QUALIFIER, Registry
from sdst_core.support.errors import InputError, blaming
from sdst_core.support.values import listed

Jobs: TypeAlias = str | int | Iterable[int | str]
"""Names or indices from 0, as a list or as a text with commas."""
Pins: TypeAlias = Jobs | Mapping[str, Jobs]
"""On several lines: by the line's name, or as texts such as ``"North=A,B"``."""


class Request(NamedTuple, Generic[P]):
    instance: P
    """With its goal."""
    notes: list[str]


def request_for(
    registry: Registry,
    instance: P,
    *,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Pins = (),
    last: Pins = (),
) -> Request[P]:
    if not isinstance(instance, Problem):
        raise InputError(f"an Instance is needed, not {instance!r}: use read() for a source")
    if setup_mode is not None:
        instance = instance.with_setup_mode(setup_mode)
    if buffers is not None:
        instance = instance.with_buffers(buffers)
    criteria = [_criterion(registry, spec, instance) for spec in (objective, then) if spec]
    if then and criteria[0] == criteria[1]:
        raise InputError(f"--then {criteria[1].spec} cannot break the ties of that same objective")
    if len({one.attribute for one in criteria} - {None}) > 1:
        raise InputError("--objective and --then cannot read two different attributes")
    fronts, backs = _pins(first, instance, "--first"), _pins(last, instance, "--last")
    for job, count in Counter(itertools.chain(*fronts, *backs)).most_common(1):
        if count > 1:
            raise InputError(f"the job {instance.job_names[job]!r} is pinned {count} times")
    notes = registry.notes_on(objective_components(registry, objective, then))
    if any(one.uses_weights for one in criteria) and not instance.has_weights:
        notes.append("the instance has no weights, so every job weighs 1")
    goal = Goal(criteria[0], criteria[1] if then else None)
    pinned = (
        with_goal(line, attrs.evolve(goal, first=front, last=back))
        for line, front, back in zip(lines_of(instance), fronts, backs, strict=True)
    )
    return Request(with_lines(changed(instance, goal=goal), pinned), notes)


def by_line(given: Any, plant: Plant, owner: str) -> list[Any]:
    """What a dict, or texts such as ``North=A,B;South=C`` or ``A,B;C``, give each line."""
    names, found = plant.line_names, dict[str, Any]()
    if isinstance(given, Mapping):
        entries = list(given.items())
    else:
        texts = listed(given)
        starts = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        if len(texts) == 1 and isinstance(texts[0], str) and "=" not in texts[0]:
            if len(parts := texts[0].split(";")) == len(names):
                return [part.strip() or () for part in parts]
        elif len(names) == 1 and not any(isinstance(one, str) and "=" in one for one in texts):
            return [given]
        entries = []
        for text in (part for one in texts for part in re.split(r";(?=[^;,]*=)", str(one))):
            match = re.fullmatch(rf"\s*({starts}|[^=]*?)\s*=(.*)", text, re.DOTALL)
            if not match:
                raise InputError(
                    f"{owner} {text}: {plant.name} has several lines, so name the line before its "
                    f"jobs, as in '{names[0]}=JOB,JOB;{names[-1]}=JOB'"
                )
            entries.append((match[1], match[2].strip().rstrip(";") or ()))
    for written, jobs in entries:
        alike = [name for name in names if name.casefold() == str(written).casefold()]
        if (name := alike[0] if len(alike) == 1 else written) not in names:
            raise InputError(f"{owner}: there is no line {name!r}; there are {', '.join(names)}")
        if name in found:
            raise InputError(f"{owner} names the line {name!r} twice")
        found[name] = jobs
    return [found.get(name, ()) for name in names]


def _pins(given: Pins, problem: Problem, owner: str) -> list[tuple[int, ...]]:
    """For each line."""
    if not isinstance(problem, Plant):
        if isinstance(given, Mapping) and given:
            raise InputError(f"{owner} goes by line, but {problem.name} has only one; give a list")
        return [jobs_named(given, problem, owner)]
    pins = [jobs_named(jobs, problem, owner) for jobs in by_line(given, problem, owner)]
    try:
        for line, jobs in enumerate(pins):
            check_eligible(problem, line, jobs)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None
    return pins


def objective_components(registry: Registry, *specs: Spec | None) -> list[Objective]:
    """Those whose code a result depends on."""
    choices = (choose(registry, "objective", spec) for spec in specs if spec and spec != "makespan")
    return [one.component for one in choices if one and isinstance(one.component, Objective)]


def jobs_named(jobs: Jobs, instance: Problem, owner: str) -> tuple[int, ...]:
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


def _criterion(registry: Registry, spec: Spec, instance: Problem) -> ObjectiveFunction:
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
        attribute=component.attribute,
    )
    for keyword, cause in instance.reading.unusable.items() if instance.reading else ():
        if component.needs_due_dates if keyword == "due_dates" else component.uses_weights:
            raise InputError(cause)
    if component.needs_due_dates and not instance.has_due_dates:
        raise InputError(
            f"{instance.name} has no due dates, which the objective {component.name} needs: give "
            "them in a column headed 'due', as \"due_dates\" in JSON, or in a Reldue trailer"
        )
    if component.attribute:
        _check_attribute(instance, component)
    lines = [with_goal(line, Goal(criterion)) for line in lines_of(instance)]
    if len(lines) > 1 and not criterion.form:
        raise InputError(
            f"{choice.title} declares no form, so it is not known how several lines add up under it"
        )
    twins = twins_of(instance) if isinstance(instance, Plant) else [0]
    if len(twins) > 1 and criterion.form != "setups":  # no job can cost more on another line
        twins = [max({*twins}, key=lambda index: horizon_of(lines[index]))]
    worst = {index: _worst_cost(criterion, lines[index]) for index in {*twins}}
    with blaming(choice.title):
        reason = (
            next(filter(None, map(component.declines, lines)), None) if component.declines else None
        )
    if not reason and criterion.over_lines(map(worst.__getitem__, twins)) >= UNBOUNDED:
        reason = f"its value could pass {UNBOUNDED:.1e} ticks; use coarser times or smaller weights"
    if reason:
        raise InputError(f"{choice.title} declines {instance.name}: {reason}")
    built_in = _built_in_name(registry, criterion, lines[0])
    for index in () if built_in else worst:
        check_form(criterion, sample_steps(lines[index]))
    return attrs.evolve(criterion, built_in=built_in)


def _check_attribute(instance: Problem, objective: Objective) -> None:
    name, reader = objective.attribute or "", f"which the objective {objective.name} reads"
    if name not in instance.attributes:
        known = ", ".join(map(repr, instance.attributes)) or "none"
        raise InputError(f"{instance.name} has no attribute {name!r}, {reader}; it has {known}")
    for job, value in zip(instance.job_names, instance.attributes[name], strict=True):
        if not isinstance(value, int | float) or value % 1 or abs(value) > MAX_DATE:
            raise InputError(
                f"{instance.name}: the job {job!r} has {value!r} as {name!r}, {reader}; "
                f"it must be a whole number within {MAX_DATE:,}"
            )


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


def _worst_cost(criterion: ObjectiveFunction, instance: Instance) -> int:
    """Every job is given its worst case: the dearest setup, and the dearest end."""
    cost = 0
    for _, steps in itertools.groupby(sample_steps(instance), key=lambda step: step[0]):
        cost = max(checked_step(criterion, cost, job, end) for job, end in steps)
    return cost
