"""From names and options to a shop with its constraints in force."""

import math
from collections.abc import Iterator

from sdst_core.model.constraints import STEPS, ConstraintFunctions
from sdst_core.model.instance import Instance
from sdst_core.model.limits import LATEST_END, MAX_DATE
from sdst_core.model.line import with_finer_tick
from sdst_core.model.measures import horizon_of
from sdst_core.model.problem import P, Problem, changed
from sdst_core.model.rules import STATED_CONSTRAINTS
from sdst_core.model.shops import on_each_line
from sdst_core.model.terms import terms_of
from sdst_core.model.weekly_breaks import with_enough_weeks
from sdst_core.plugin.choices import Choice, Spec, choose
from sdst_core.plugin.problem_parts import Constraint
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.support.errors import DeclinedError, InputError, blaming
from sdst_core.support.files import FilePaths


def with_constraints(problem: P, constraint: Spec = (), *, plugin: FilePaths = ()) -> P:
    """Make a copy of a shop in which constraints are in force, as `solve` and `evaluate` do.

    You need it only to make a `Run`, an evaluator or a `~sdst_core.kernel.Shop` yourself.

    Parameters
    ----------
    problem
        An `Instance` or a `Plant`. Its own precedence and lags are always enforced.
    constraint
        Further constraints, given as for `solve`.
    plugin
        Plugin files to load.

    Returns
    -------
    Instance or Plant
        The copy. Its tick is finer if an option's length of time needs that.

    Raises
    ------
    InputError
        A constraint is unknown, has a wrong option, or declines the shop.

    Examples
    --------
    >>> from sdst_core import FlowshopEvaluator, Instance, with_constraints
    >>> shop = with_constraints(Instance([[3, 2], [1, 4]], lags=[[5], [0]]))
    >>> FlowshopEvaluator(shop).makespan([0, 1])
    14
    """
    return constrained(load_registry(plugin), problem, constraint)


def constrained(registry: Registry, problem: P, spec: Spec | None) -> P:
    """Those that the shop has are kept, unless one of the same name is given."""
    given = chosen_functions(registry, spec)
    for one in given:
        if one.enforces and one.enforces not in problem.rules:
            raise InputError(f"{problem.name} has no {one.enforces} for the {one.title} to enforce")
    if not (given or problem.constraint_specs or {*STATED_CONSTRAINTS} & {*problem.rules}):
        return problem
    for choice in chosen_constraints(registry, spec):
        _check_accepts(choice, problem)

    def in_force(line: Instance) -> Instance:
        names = {one.name for one in given}
        own = [*(one for one in line.constraints if one.name not in names), *given]
        stated = _enforcers(registry, line, own)
        return changed(line, constraints=(*stated, *(one for one in own if not one.enforces)))

    problem = on_each_line(problem, in_force)
    lengths = (one.lengths.values() for line in problem.lines for one in line.constraints)
    parts = math.lcm(*((length / problem.tick).denominator for own in lengths for length in own))
    return on_each_line(problem, lambda line: _prepared(line, parts))


def chosen_constraints(registry: Registry, spec: Spec | None) -> tuple[Choice, ...]:
    choice = choose(registry, "constraint", spec or ())
    return choice.members if choice else ()


def chosen_functions(registry: Registry, spec: Spec | None) -> list[ConstraintFunctions]:
    return [*map(_functions_of, chosen_constraints(registry, spec))]


def _enforcers(
    registry: Registry, line: Instance, own: list[ConstraintFunctions]
) -> Iterator[ConstraintFunctions]:
    """One for each kind of data that the line has. The user's own comes before any other."""
    for rule in (rule for rule in STATED_CONSTRAINTS if rule in line.rules):

        def able(among: Registry, rule: str = rule) -> list[Constraint]:
            return [one for one in among.components("constraint") if one.enforces == rule]

        found = [one for one in reversed(own) if one.enforces == rule]
        if not (found := found or [_functions_of(Choice(one)) for one in able(registry)]):
            registry.check_no_plugin_is_missing(f"{line.name}, with its {rule},", able)
            raise InputError(f"{line.name} has {rule}, which no loaded constraint enforces")
        yield found[0]


def check_has_attribute(problem: Problem, name: str, reader: str) -> None:
    if name not in problem.attributes:
        cause = "it has " + (", ".join(map(repr, problem.attributes)) or "none")
        if any(name in line.machine_names for line in problem.lines):
            cause = "that column was read as a machine, so give the true ones to --machines"
        raise InputError(f"{problem.name} has no attribute {name!r}, {reader}; {cause}")


def _check_accepts(choice: Choice, problem: Problem) -> None:
    component = choice.component
    assert isinstance(component, Constraint)
    for name in component.attributes:
        check_has_attribute(problem, name, f"which the {choice.title} reads")
    declines = component.declines
    with blaming(choice.title):
        reason = next(filter(None, map(declines, problem.lines)), None) if declines else None
    if reason:
        raise DeclinedError(f"{choice.title} declines {problem.name}: {reason}")


def _functions_of(choice: Choice) -> ConstraintFunctions:
    component, options = choice.component, choice.all_options
    assert isinstance(component, Constraint)
    for name in (name for name in component.durations if not 0 <= options[name] <= MAX_DATE):
        raise InputError(f"{choice.title}: {name} must be a time from 0 to {MAX_DATE:,}")
    steps = {name: getattr(component, name) for name in STEPS}
    return ConstraintFunctions(
        component.name,
        component.function,
        options,
        **steps,
        label=component.label,
        durations=component.durations,
        enforces=component.enforces,
        bound=component.bound,
        compiled=component.compiled,
    )


def _prepared(line: Instance, parts: int) -> Instance:
    """Its constraints are asked for their data now, so that a refusal costs no time."""
    try:
        lengths = (length for one in line.constraints for length in one.lengths.values())
        if max(lengths, default=0) * parts >= LATEST_END * line.tick:
            raise InputError
        line = with_finer_tick(line, parts)
    except InputError:
        raise InputError(
            f"{line.name}: the constraints' options share no tick with the times that is coarse "
            "enough; round them"
        ) from None
    terms_of(line)
    if horizon_of(line) > LATEST_END:
        raise InputError(f"{line.name}: the constraints hold jobs back too far to count the ticks")
    return with_enough_weeks(line)
