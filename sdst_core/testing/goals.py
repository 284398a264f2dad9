"""The awkward instances under other objectives and rules."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE
from sdst_core.model.orders import broken_rule
from sdst_core.model.pins import pins_as_given
from sdst_core.model.problem import Problem, changed
from sdst_core.model.rules import (
    BLOCKING,
    BREAKS,
    CONSTRAINTS,
    LAGS,
    NO_WAIT,
    PRECEDENCE,
    UNLIMITED,
)
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.components import Component
from sdst_core.plugin.constraints import chosen_functions
from sdst_core.plugin.goals import goal_components, with_request
from sdst_core.plugin.problem_parts import Constraint, Objective
from sdst_core.plugin.registry import Registry
from sdst_core.support.errors import InputError, PluginError
from sdst_core.testing.instances import of_any_size
from sdst_core.testing.sample_constraint import SAMPLE_CONSTRAINT
from sdst_core.testing.sequences import chain_of_cheapest

_CHANCE_OF_A_RULE = 0.35


class FaultyGoalError(PluginError):
    """An objective or a constraint failed as soon as it was set for `instance`."""

    def __init__(self, message: str, instance: Instance) -> None:
        super().__init__(message)
        self.instance = instance


def with_goals(
    registry: Registry,
    instances: Iterable[Instance],
    objectives: Sequence[Spec],
    rules: Sequence[str],
    seed: int = 0,
    others: Sequence[Spec] = (),
    around_a_chain: bool = False,
    constraint: Spec = (),
) -> Iterator[Instance]:
    """Each instance gets dates and weights, the next of `objectives`, and some of `rules`.

    Under the rule "tie-break" it also gets one of `others`, to break that objective's ties. The
    forbidden pairs may leave no order. An instance that an objective declines is left out. All
    get the `constraint`; without one, the rule "constraints" stands for the kit's own.

    `around_a_chain` is for a few large instances. Their `chain_of_cheapest` then keeps every rule,
    dates lie within its length, and the rules take turns so that each is sure to come.
    """
    lengths = [
        one for own in chosen_functions(registry, constraint) for one in own.lengths.values()
    ]
    for index, instance in enumerate(instances):
        random = np.random.default_rng([seed, index, 1])
        drawn = {rule for rule in rules if random.random() < _CHANCE_OF_A_RULE}
        chain = chain_of_cheapest(instance) if around_a_chain else []
        for rule in rules[index % (len(rules) + 1) :][:1] if chain else ():
            drawn = drawn - {BLOCKING, NO_WAIT, BREAKS} | {rule}
        pins = random.permutation(instance.num_jobs)[: random.integers(4) * ("pins" in drawn)]
        split, objective = random.integers(len(pins) + 1), objectives[index % len(objectives)]
        if chain:
            pins = np.array(chain[:split] + chain[len(chain) - len(pins) + split :], dtype=int)
        then = (
            others[int(random.integers(len(others)))] if others and "tie-break" in drawn else None
        )
        parts = goal_components(registry, objective, then, constraint)
        drawn |= {one.enforces for one in parts if isinstance(one, Constraint) and one.enforces}
        ruled = _with_rules(instance, drawn, chain, random)
        ruled = _with_data(ruled, parts, drawn, chain, np.random.default_rng([seed, index, 3]))
        if lengths and index % 3:
            ruled = _at_the_scale_of(ruled, lengths[random.integers(len(lengths))], random)
        request = functools.partial(
            with_request,
            registry,
            ruled,
            objective=objective,
            then=None if then == objective else then,
            first=pins[:split].tolist(),
            last=pins[split:].tolist(),
        )
        try:
            case = request(constraint=constraint or [SAMPLE_CONSTRAINT] * (CONSTRAINTS in drawn))
            yield request(constraint=constraint) if chain and broken_rule(case, chain) else case
        except InputError:
            continue
        except PluginError as fault:
            raise FaultyGoalError(str(fault), ruled) from fault


def goal_options(problem: Problem) -> dict[str, Any]:
    """The keywords that make `solve` set a shop's goal again."""
    then = {"then": problem.goal.then.spec} if problem.goal.then else {}
    return {"objective": problem.goal.objective.spec, **then, **pins_as_given(problem)}


def options_shown(problem: Problem) -> dict[str, Any]:
    """With its constraints, which `solve` finds on the shop itself."""
    specs = {
        one.spec: None for line in problem.lines for one in line.constraints if not one.enforces
    }
    return goal_options(problem) | ({"constraint": "+".join(specs)} if specs else {})


def _at_the_scale_of(instance: Instance, length: Fraction, random: np.random.Generator) -> Instance:
    """With a tick in which a constraint's length of time is that of a few operations."""
    tick = length / (1 + int(instance.processing.mean() * random.uniform(0.7, 4))) or Fraction(1)
    return changed(
        instance, tick=Fraction(round(tick)) if tick > 1 else 1 / Fraction(round(1 / tick))
    )


def _with_rules(
    instance: Instance, rules: set[str], chain: list[int], random: np.random.Generator
) -> Instance:
    n, m = instance.processing.shape
    span: Any = min(
        MAX_DATE, int(instance.processing.sum() // m + instance.setups.max() * n // 2) + 2
    )
    if chain:
        span = min(MAX_DATE // 2, FlowshopEvaluator(instance).makespan(chain) + 2)
    # Equal jobs keep equal dates half of the time, so that they stay interchangeable.
    alike = np.unique(instance.processing, axis=0, return_inverse=True)[1].ravel()
    kinds = alike if random.integers(2) else np.arange(n)
    dates = _dates(instance, rules, span, random, is_even=bool(chain or random.integers(2)))
    available, (release, due_dates, weights) = dates[0], (one[kinds] for one in dates[1:])
    due: list[Any] = due_dates.clip(max=MAX_DATE).tolist()
    if n > 1 and random.integers(4) == 0:
        due[random.integers(n)] = None
    forbidden = random.random((n, n)) < random.choice([0.1, 0.25, 0.5])
    buffers = [rule for rule in (BLOCKING, NO_WAIT) if rule in rules and BREAKS not in rules]
    if chain:  # its last job is on time, and any long delay costs something
        forbidden[chain, np.roll(chain, -1)] = False
        due[chain[-1]], weights[chain[-1]] = min(MAX_DATE, 3 * span), 1
    return Instance(
        instance.processing,
        instance.setups,
        initial_setups=instance.initial_setups,
        setup_mode=instance.machine_modes,
        name=instance.name,
        release_dates=release,
        due_dates=due,
        weights=weights,
        available_from=available,
        forbidden_pairs=np.argwhere(forbidden) if "forbidden-pairs" in rules else (),
        buffers=(buffers or [UNLIMITED])[random.integers(len(buffers) or 1)],
        **(_calendars(m, span + int(available.max()), random) if BREAKS in rules else {}),
    )


def _with_data(
    instance: Instance,
    parts: list[Component],
    rules: set[str],
    chain: list[int],
    random: np.random.Generator,
) -> Instance:
    """With what these objectives and constraints read. The chain is cheapest, and allowed."""
    (n, m), data = instance.processing.shape, dict[str, Any]()
    for one in parts:
        names = one.attributes if isinstance(one, Constraint) else [cast(Objective, one).attribute]
        drawn = {name: random.integers(10, size=n) for name in names if name}
        data["attributes"] = data.get("attributes", {}) | drawn
        if isinstance(one, Constraint):
            data["families"] = random.integers(3, size=n)
        elif cast(Objective, one).uses_costs or cast(Objective, one).form in (None, "arcs"):
            costs = random.integers(random.choice([2, 50]), size=(m, n + 1, n))
            data["setup_costs"] = instance.setups if chain else costs[:, :n]
            data["initial_setup_costs"] = instance.initial_setups if chain else costs[:, n] // 2
    if PRECEDENCE in rules:
        is_pair = np.triu(random.random((n, n)) < random.choice([0.5, 1.5, 3]) / n, 1)
        data["precedence"] = np.array(chain or random.permutation(n))[np.argwhere(is_pair)]
    if LAGS in rules:
        data["lags"] = random.permuted(instance.processing[:, 1:]) * random.integers(
            2, size=(n, m - 1)
        )
    return instance.replace(**data)


def _dates(
    instance: Instance, rules: set[str], span: int, random: np.random.Generator, is_even: bool
) -> tuple[Any, ...]:
    """The machines' availability, and the jobs' release dates, due dates and weights.

    Unless they are even, they differ in size by far, and the work may begin very late. Each due
    date is then close to the job's end in some order, so that a few ticks matter, or else all are
    close to 0. A job that takes no time mostly weighs nothing.
    """
    n, m = instance.processing.shape
    has_availability, has_releases = "available-from" in rules, "release-dates" in rules
    if is_even:
        return (
            random.integers(span, size=m) * has_availability,
            random.integers(span, size=n) * has_releases,
            random.integers(-span // 8, 2 * span, n),
            random.integers(6, size=n),
        )
    digits = len(str(span))
    available = of_any_size(m, min(digits + 3, 11), random) * has_availability
    release = of_any_size(n, min(digits + 1, 11), random) * has_releases
    dated = instance.replace(available_from=available, release_dates=release)
    ends = FlowshopEvaluator(dated).schedule(random.permutation(n).tolist()).end[:, -1]
    shifts = of_any_size(n, int(random.integers(digits)) + 1, random) * random.choice(
        [-1, -1, 1], n
    )
    due = (ends * (random.integers(3) > 0) + shifts).clip(min=-MAX_DATE)
    heaviest = max(1, min(random.choice([1, 6]), 13 - len(str(ends.max()))))  # or it is declined
    counts = instance.processing.any(axis=1) | (random.integers(3, size=n) == 0)
    return available, release, due, of_any_size(n, heaviest, random) * counts


def _calendars(machines: int, span: int, random: np.random.Generator) -> dict[str, Any]:
    """One for all machines, two, or one for each. Some begin with a break, and some have none."""
    count, calendars = int(random.choice([1, 1, 2, machines])), []
    for number in range(count):
        edges = np.sort(
            random.integers(min(MAX_DATE, 3 * span), size=2 * random.integers(not number, 9))
        )
        edges[: random.integers(2)] = 0
        calendars.append(edges.reshape(-1, 2))
    is_whole = random.random(machines) < random.choice([0, 0, 0.4])
    breaks = [calendars[number] for number in random.permutation(np.arange(machines) % count)]
    return {"breaks": breaks, "uninterrupted": is_whole}
