"""From names and flags to what a run asks of an instance."""

import itertools
from collections.abc import Sequence

import attrs

from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE, UNBOUNDED
from sdst_core.model.line import with_goal
from sdst_core.model.measures import horizon_of
from sdst_core.model.objective import MAKESPAN, Goal, ObjectiveFunction
from sdst_core.model.pins import Pins, pins_named
from sdst_core.model.problem import P, Problem, changed
from sdst_core.model.shops import with_pins
from sdst_core.model.steps import check_form, checked_step, sample_steps
from sdst_core.plugin.choices import Spec, choose
from sdst_core.plugin.components import Component
from sdst_core.plugin.constraints import check_has_attribute, chosen_constraints, constrained
from sdst_core.plugin.problem_parts import Objective
from sdst_core.plugin.registry import QUALIFIER, Registry
from sdst_core.support.errors import InputError, blaming


def with_request(
    registry: Registry,
    problem: P,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Pins = (),
    last: Pins = (),
    constraint: Spec | None = None,
) -> P:
    """With the goal and the rules that these keywords of `solve` ask for."""
    if not isinstance(problem, Problem):
        raise InputError(f"an Instance is needed, not {problem!r}: use read() for a source")
    if setup_mode is not None:
        problem = problem.with_setup_mode(setup_mode)
    if buffers is not None:
        problem = problem.with_buffers(buffers)
    problem = constrained(registry, problem, constraint)
    criteria = [_criterion(registry, spec, problem) for spec in (objective, then) if spec]
    if then and criteria[0] == criteria[1]:
        raise InputError(f"--then {criteria[1].spec} cannot break the ties of that same objective")
    if len({one.attribute for one in criteria} - {None}) > 1:
        raise InputError("--objective and --then cannot read two different attributes")
    goal = Goal(criteria[0], criteria[1] if then else None)
    return with_pins(changed(problem, goal=goal), pins_named(problem, first, last))


def goal_components(
    registry: Registry, objective: Spec, then: Spec | None = None, constraint: Spec | None = None
) -> list[Component]:
    """The objectives and constraints, on whose code a result depends."""
    specs = (spec for spec in (objective, then) if spec and spec != "makespan")
    choices = [choose(registry, "objective", spec) for spec in specs]
    return [one.component for one in (*choices, *chosen_constraints(registry, constraint)) if one]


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
        uses_costs=component.uses_costs,
    )
    for keyword, cause in instance.reading.unusable.items() if instance.reading else ():
        needs = {"due_dates": component.needs_due_dates, "setup_costs": component.uses_costs}
        if needs.get(keyword, component.uses_weights):
            raise InputError(cause)
    if component.needs_due_dates and not instance.has_due_dates:
        raise InputError(
            f"{instance.name} has no due dates, which the objective {component.name} needs: give "
            "them in a column headed 'due', as \"due_dates\" in JSON, or in a Reldue trailer"
        )
    if component.uses_costs and all(line.setup_costs is None for line in instance.lines):
        raise InputError(
            f"{instance.name} has no setup costs, which the objective {component.name} needs: give "
            "them on a sheet named 'costs', or as \"setup_costs\" in JSON"
        )
    if component.attribute:
        _check_attribute(instance, component)
    lines = [with_goal(line, Goal(criterion)) for line in instance.lines]
    if len(lines) > 1 and not criterion.form:
        raise InputError(
            f"{choice.title} declares no form, so it is not known how several lines add up under it"
        )
    twins = list(instance.twin_lines)
    if len(twins) > 1 and not criterion.sums_arcs:  # no job can cost more on another line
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
    check_has_attribute(instance, name, reader)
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
