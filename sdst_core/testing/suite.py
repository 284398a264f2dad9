"""Running one component through its probes."""

import functools
import re
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator, evaluator_for, rules_obeyed_by
from sdst_core.model.instance import Instance
from sdst_core.model.rules import CONSTRAINTS, STATED_CONSTRAINTS, TIMING_RULES
from sdst_core.model.shapes import LINE, PLANT
from sdst_core.model.shops import as_code
from sdst_core.plugin.choices import Spec, choose
from sdst_core.plugin.components import PLAIN, Component
from sdst_core.plugin.constraints import chosen_constraints
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePaths
from sdst_core.testing.bound_probes import probe_bound, probe_large_nodes
from sdst_core.testing.cases import Cases
from sdst_core.testing.constraint_probes import ever_acts, probe_constraint, probe_large_constraint
from sdst_core.testing.goals import FaultyGoalError, options_shown
from sdst_core.testing.instances import awkward_instances
from sdst_core.testing.objective_probe import probe_objective
from sdst_core.testing.plant_bound_probes import probe_large_plant, probe_plant_bound
from sdst_core.testing.probes import Bench, probe_heuristic, probe_solver, probe_time_limit
from sdst_core.testing.rule_probes import probe_branching, probe_dominance, probe_only_optimum
from sdst_core.testing.timing import SampleTiming, probe_evaluator
from sdst_core.testing.trial import Failure, Probe, Round, Trial

DEFAULT_CASES = 204  # every pairing of a kind of instance, a mode, and initial setups
_CONSTRAINED = (*STATED_CONSTRAINTS, CONSTRAINTS)
_NEVER_ACTS = (
    "it never holds or refuses a job among six, so nothing was checked; give it smaller options, "
    "and mind that its state and the times drop all fractions"
)
PROBES: dict[str, Probe] = {
    "bound": probe_bound,
    "dominance": probe_dominance,
    "branching": probe_branching,
    "heuristic": probe_heuristic,
    "search": probe_solver,
    "backend": probe_solver,
    "objective": probe_objective,
    "constraint": probe_constraint,
}


@attrs.frozen
class Report:
    """What `check` returns: how a component fared. It conforms if `failure` is None.

    Attributes
    ----------
    kind
        The kind of component, such as ``"bound"``, or ``"evaluator"``.
    name
        Its name, with any options.
    passed
        On how many instances it was right.
    declined
        How many instances it declined.
    failure
        The first `Failure`, which ended the check; None if there was none.
    unfinished
        On how many instances it took too long to be judged.
    """

    kind: str
    name: str
    passed: int
    declined: int
    failure: Failure | None
    unfinished: int


def check(
    component: Spec,
    *,
    kind: str | None = None,
    cases: int = DEFAULT_CASES,
    seed: int = 0,
    plugin: FilePaths = (),
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
    constraint: Spec = (),
) -> Report:
    """Test a component for wrong answers, by comparing it with brute force on small instances.

    It is tested under each objective and rule that it declares, and must also keep a time limit. A
    failing instance is made as small as possible. Passing is evidence, not proof.

    Parameters
    ----------
    component
        A heuristic, bound, dominance rule, branching rule, search, backend, objective or
        constraint, given as for `~sdst_core.solve`. It may also be a subclass of
        `~sdst_core.Evaluator`.
    kind
        ``"heuristic"``, ``"bound"``, ``"dominance"``, ``"branching"``, ``"search"``,
        ``"backend"``, ``"objective"`` or ``"constraint"``. It is needed for a bare function, a
        list, or a name that several kinds use.
    cases
        The number of small instances. Some kinds also meet larger ones.
    seed
        The seed from which the instances are drawn.
    plugin
        Plugin files to load.
    evaluator
        A subclass of `~sdst_core.Evaluator`, to test the component under those timing rules.
    constraint
        Constraints to test it under, given as for `~sdst_core.solve`.

    Returns
    -------
    Report
        The counts, and the first failure. A wrong component raises no error.

    Raises
    ------
    InputError
        The component is unknown, its kind is unclear, or `cases` is below 1.

    Examples
    --------
    >>> from sdst_core.testing import check
    >>> def forgetful(run):
    ...     return range(1, run.instance.num_jobs)
    >>> report = check(forgetful, kind="heuristic", cases=3)
    >>> "lacks job 0" in report.failure.message, report.failure.instance.num_jobs
    (True, 1)
    """
    if isinstance(component, type) and issubclass(component, Evaluator):
        search = load_registry().for_role("the check of an evaluator", "search", PLAIN, LINE)
        report = check(search, cases=cases, seed=seed, evaluator=component)
        return attrs.evolve(report, kind="evaluator", name=component.__name__)
    registry = load_registry(plugin)
    kind = _kind_of(registry, component, kind)
    choice = choose(registry, kind, component)
    if choice is None or cases < 1:
        raise InputError("there is nothing to check")
    options = {kind: component, "plugin": plugin}
    if chosen_constraints(registry, constraint) and evaluator is not FlowshopEvaluator:
        raise InputError("a constraint does not combine with an evaluator of your own")
    draw = functools.partial(Cases, registry, choice, component, seed=seed, constraint=constraint)
    rounds: list[Round] = []
    if evaluator is FlowshopEvaluator:
        shapes = [one.component.shapes for one in choice.members]
        if kind == "bound" and len({*shapes}) > 1:
            raise InputError("check the bounds for a line and those for a plant apart")
        if all(LINE in own for own in shapes):
            rounds += _standard_rounds(kind, draw(cases), Bench(options))
        if any(PLANT in own for own in shapes):
            rounds += _plant_rounds(kind, draw(cases), Bench(options))
        takes_any = all(one.component.any_evaluator for one in choice.members)
        if takes_any and all(LINE in own for own in shapes) and not constraint:
            own = draw(cases // 4, left_out=_CONSTRAINED)
            rounds += _custom_rounds(kind, own, Bench(options, SampleTiming))
    else:
        obeyed = rules_obeyed_by(evaluator_for(next(awkward_instances(1)), evaluator))
        own = draw(cases, left_out={*TIMING_RULES, *_CONSTRAINED} - {"available-from", *obeyed})
        rounds += [Round(probe_evaluator, lambda: own.small(6), Bench(options, evaluator))]
        rounds += _custom_rounds(kind, own, Bench(options, evaluator))
    trial = Trial(
        choice, [one for one in choice.members if not registry.is_built_in(one.component)]
    )
    try:
        failure = next(filter(None, map(trial.run, rounds)), None)
    except FaultyGoalError as fault:
        failure = Failure(str(fault), fault.instance)
    if not failure and not trial.passed:
        cause = "finishes no" if trial.unfinished else "declines every"
        failure = Failure(
            f"it {cause} instance, so nothing was checked", next(awkward_instances(1))
        )
    if not failure and kind == "constraint" and not ever_acts(choice, draw(DEFAULT_CASES).small(6)):
        failure = Failure(_NEVER_ACTS, next(awkward_instances(1)))
    return Report(kind, choice.spec, trial.passed, trial.declined, failure, trial.unfinished)


def _standard_rounds(kind: str, cases: Cases, bench: Bench) -> Iterator[Round]:
    yield Round(PROBES[kind], lambda: cases.small(5 if kind == "backend" else 6), bench)
    if kind == "bound":
        yield Round(probe_large_nodes, cases.large, bench)
    if kind == "dominance":
        yield Round(probe_dominance, cases.middling, bench)
        yield Round(probe_only_optimum, cases.planted, bench, shrinks=False)
    if kind in ("search", "backend"):
        yield Round(
            probe_time_limit, lambda: cases.planted(17), bench, shrinks=False, is_timed=True
        )
    if kind == "constraint":
        yield Round(probe_large_constraint, cases.large, bench)
    elif kind != "objective":
        yield Round(probe_time_limit, cases.endless, bench, shrinks=False, is_timed=True)


def _plant_rounds(kind: str, cases: Cases, bench: Bench) -> Iterator[Round]:
    probe = probe_plant_bound if kind == "bound" else PROBES[kind]
    yield Round(probe, lambda: cases.plants(4 if kind == "backend" else 6), bench)
    if kind == "bound":
        yield Round(probe_large_plant, cases.large_plants, bench)
        return
    yield Round(probe_time_limit, cases.endless_plants, bench, shrinks=False, is_timed=True)


def _custom_rounds(kind: str, cases: Cases, bench: Bench) -> Iterator[Round]:
    """A search under a user's evaluator runs in Python, so it is judged by its results."""
    yield Round(
        probe_heuristic if kind == "heuristic" else probe_solver, lambda: cases.small(5), bench
    )
    yield Round(probe_time_limit, cases.endless, bench, shrinks=False, is_timed=True)


def assert_conforms(component: Spec, **options: Any) -> None:
    """Fail a test if `check` finds a component to be wrong.

    Parameters
    ----------
    component
        As for `check`.
    **options
        The keywords of `check`: ``kind``, ``cases``, ``seed``, ``plugin`` and so on.

    Raises
    ------
    AssertionError
        The component is wrong. The message has the smallest failing instance, as code to paste.
    InputError
        As for `check`.
    """
    __tracebackhide__ = True
    report = check(component, **options)
    if failure := report.failure:
        raise AssertionError(
            f"{report.kind} {report.name!r} is wrong: {failure.message}\n"
            f"{as_code(failure.instance)}, solved with {options_shown(failure.instance)}"
        )


def _kind_of(registry: Registry, component: Spec, kind: str | None) -> str:
    kinds = [kind] if kind else []
    if not kind and isinstance(component, Component):
        kinds = [component.kind]
    elif not kind and isinstance(component, str):
        name = re.split("[:+]", component)[0].strip()
        kinds = [kind for kind in PROBES if registry.lookup(kind, name)]
        if not kinds:
            names = sorted({name for kind, name in registry.entries if kind in PROBES})
            raise InputError(f"unknown component {name!r}: choose from {', '.join(names)}")
    if len(kinds) != 1 or kinds[0] not in PROBES:
        choices = kinds if len(kinds) > 1 else PROBES
        raise InputError(f"say which kind of component to check: {', '.join(choices)}")
    return kinds[0]
