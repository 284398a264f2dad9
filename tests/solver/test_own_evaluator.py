import itertools
import runpy

import pytest

from helpers import EXAMPLES
from sdst_core import (
    Bound,
    Evaluator,
    FlowshopEvaluator,
    InputError,
    Instance,
    KernelBound,
    KernelDominance,
    PluginError,
    evaluate,
    generate,
    solve,
)
from sdst_core.experiments import compare, report
from sdst_core.kernel import UNBOUNDED, Kernel, inline
from sdst_core.testing import assert_conforms, awkward_instances, check

NoWait = runpy.run_path(EXAMPLES / "no_wait.py")["NoWait"]
NoIdle = runpy.run_path(EXAMPLES / "no_idle.py")["NoIdle"]
ORDERS = generate(6, 3, seed=1, due_dates=True, weights=True)


def test_the_no_wait_example_is_the_built_in_rule():
    for instance in awkward_instances(26, max_jobs=5):
        sequences = itertools.permutations(range(instance.num_jobs))
        result = solve(instance, evaluator=NoWait, bound="front")
        least = min(map(FlowshopEvaluator(instance.with_buffers("no-wait")).makespan, sequences))
        assert result.lower_bound == least == result.makespan


def test_a_timetable_of_its_own_sets_the_times_and_the_costs():
    shop = Instance([[1, 1], [5, 1]], due_dates=[2, 7])
    schedule = evaluate(shop, [0, 1], evaluator=NoIdle, objective="tardiness")
    assert (schedule.end.tolist(), schedule.value) == ([[1, 6], [6, 7]], 4)
    for instance in awkward_instances(26):
        schedule = evaluate(instance, range(instance.num_jobs), evaluator=NoIdle)
        assert (schedule.setup_start[1:] == schedule.end[:-1]).all()


@pytest.mark.slow
@pytest.mark.parametrize("evaluator", [NoIdle, NoWait])
def test_every_objective_and_order_rule_is_solved_under_it(evaluator):
    assert check(evaluator, cases=17).passed > 45
    assert_conforms("iterated-greedy", evaluator=evaluator, cases=4)


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_preset_finds_parts_that_take_it(preset):
    def earliness(cost, job, end):
        return cost + max(0, job.due - end)

    for objective in ("weighted-tardiness", earliness):
        goal = {"objective": objective, "evaluator": NoIdle}
        least = min(evaluate(ORDERS, one, **goal).value for one in itertools.permutations(range(6)))
        result = solve(ORDERS, preset=preset, **goal)
        assert result.value == result.lower_bound == least


@pytest.mark.parametrize("named", [{"backend": "cpsat"}, {"bound": "paper"}, {"search": "forward"}])
def test_a_named_component_declines_it(tiny, named):
    with pytest.raises(InputError, match=r"declines.*standard timing rules, not NoWait's$"):
        solve(tiny, evaluator=NoWait, **named)


def test_the_author_of_a_component_is_told_how_to_accept_it(tiny):
    with pytest.raises(InputError, match=r"declines.*register it with any_evaluator=True"):
        solve(tiny, evaluator=NoWait, bound=Bound("own", lambda _: lambda node: 0))


def test_a_timing_rule_that_it_does_not_declare_is_refused(tiny):
    with pytest.raises(InputError, match=r"timing_rules = \['blocking'\]"):
        evaluate(tiny, [0, 1, 2], evaluator=NoIdle, buffers="blocking")


@pytest.mark.slow
def test_an_experiment_keeps_its_runs_apart_from_the_standard_ones(tmp_path):
    options = {"out": tmp_path, "objective": "tardiness"}
    (standard,), (own,) = (
        compare(ORDERS, **options, **more).rows for more in ({}, {"evaluator": NoIdle})
    )
    assert (
        standard["value"]
        < own["value"]
        == solve(ORDERS, objective="tardiness", evaluator=NoIdle).value
    )
    assert len((both := report(tmp_path)).rows) == 2
    assert not both.contradictions
    compare(ORDERS, **options, evaluator=NoIdle, on_row=pytest.fail)


class Raising(FlowshopEvaluator):
    def extend(self, front, last, job):
        return 1 / 0


class TooEarly(FlowshopEvaluator):
    def timetable(self, sequence):
        return [[0] * self.instance.num_machines for _ in sequence]


class FlowTime(FlowshopEvaluator):
    def makespan(self, sequence):
        return sum(self.front(sequence[: end + 1])[-1] for end in range(len(sequence)))


@pytest.mark.parametrize(
    ("evaluator", "message"),
    [
        (Raising, r"^evaluator 'Raising' failed: ZeroDivisionError.*line"),
        (TooEarly, r"^evaluator 'TooEarly' failed.*before the \d+ of extend"),
        (FlowTime, "another cost needs an Objective"),
        (len, "evaluator 'len' failed"),
    ],
)
def test_a_wrong_evaluator_gets_the_blame(tiny, evaluator, message):
    with pytest.raises((InputError, PluginError), match=message):
        solve(tiny, evaluator=evaluator)


def test_the_kit_catches_a_rule_that_is_declared_and_not_obeyed():
    class Careless(NoWait):
        timing_rules = ("release-dates",)

    class Overlapping(Evaluator):
        def extend(self, front, last, job):
            return [time + 1 for time in front]

    assert "before its release" in check(Careless, cases=13).failure.message
    assert "before that machine is free" in check(Overlapping, cases=13).failure.message


@pytest.mark.slow
def test_the_kit_catches_a_bound_that_is_wrong_under_other_timing_rules():
    def with_setups(shop, node):
        entering = shop.setup[[node.last, *node.free_jobs]][:, node.free_jobs, -1].astype(float)
        entering[range(1, len(entering)), range(len(node.free_jobs))] = float("inf")
        return (
            node.front[-1]
            + int(entering.min(axis=0).sum())
            + shop.processing[node.free_jobs, -1].sum()
        )

    assert_conforms(Bound("b", with_setups), cases=8)
    assert (
        "optimum is" in check(Bound("b", with_setups, any_evaluator=True), cases=52).failure.message
    )


@inline
def last_machines_work(shop, node, children, data):
    work = 0
    for job in node.free_jobs:
        work += shop.processing[job, -1]
    for index, job in enumerate(node.free_jobs):
        children.front[index] = node.front[-1] + work + shop.setup[node.last, job, -1]
    return node.state[0]


@inline
def job_0_first(shop, node, children, data):
    return UNBOUNDED * (len(node.prefix) > 0 and node.prefix[0] != 0)


def test_kernels_that_take_any_evaluator_cut_its_tree():
    bound = KernelBound(
        "work", lambda _: Kernel(last_machines_work, state_size=1), any_evaluator=True
    )
    rule = KernelDominance("first", lambda _: Kernel(job_0_first), any_evaluator=True)
    options = {"evaluator": NoWait, "heuristic": "none"}
    weak, strong = (solve(ORDERS, bound=one, **options) for one in ("front", bound))
    assert strong.makespan == strong.lower_bound == weak.makespan
    assert strong.nodes < weak.nodes
    pinned = solve(ORDERS, bound="front", first=[0], **options)
    assert solve(ORDERS, bound=bound, dominance=rule, **options).makespan == pinned.makespan
    assert pinned.makespan > weak.makespan
    assert_conforms(bound, cases=8)
