import numpy as np
import pytest

from helpers import NO_CONSTRAINTS, RULES, constrained_instances, python
from sdst_core import FlowshopEvaluator, Run, generate, insertion_makespans
from sdst_core.kernel import (
    UNBOUNDED,
    bind,
    inline,
    insertion_values,
    jit,
    pricer_for,
    sequence_value,
)
from sdst_core.model.evaluator import costs_of
from sdst_core.model.line import with_goal
from sdst_core.model.shop_evaluator import value_of


class InPython(FlowshopEvaluator):
    pass


@pytest.mark.slow
@pytest.mark.parametrize(
    ("evaluator", "jobs", "drawn"), [(FlowshopEvaluator, 40, RULES), (InPython, 6, NO_CONSTRAINTS)]
)
def test_every_place_has_the_evaluators_value(evaluator, jobs, drawn):
    lawful, random = 0, np.random.default_rng(0)
    for instance in constrained_instances(156, 8, jobs, drawn):
        goal, rules = instance.goal, FlowshopEvaluator(instance)
        free = [job for job in range(instance.num_jobs) if job not in goal.pinned]
        if goal.then:
            cap = costs_of(rules, [*goal.first, *free, *goal.last], [goal.objective])[0]
            rules = FlowshopEvaluator(with_goal(instance, goal.breaking_ties(cap)))
        pricer = pricer_for(Run(evaluator(rules.instance)))
        for count in (1, 3, 1, instance.num_jobs):
            order = [*goal.first, *random.permutation(free).tolist(), *goal.last]
            home = random.integers(len(order)) * (count <= 3)
            block, rest = order[home : home + count], order[:home] + order[home + count :]
            orders = [rest[:place] + block + rest[place:] for place in range(len(rest) + 1)]
            values = insertion_values(pricer, rest, block if count > 1 else block[0])
            assert values.clip(max=UNBOUNDED).tolist() == [
                value_of(rules.instance, one) for one in orders
            ]
            assert sequence_value(pricer, order) == values[home]
            part = costs_of(rules, order[:home], [rules.instance.goal.objective])[0]
            assert goal.then or sequence_value(pricer, order[:home]) % UNBOUNDED == part
            lawful += (values < UNBOUNDED).sum()
    assert lawful > 700


@jit
def best_value(pricer, sequence, block):
    as_list = [job for job in sequence]  # noqa: C416
    one = insertion_values(pricer, as_list, block[0]).min()
    return one + insertion_values(pricer, sequence, block).min() + sequence_value(pricer, block)


@pytest.mark.slow
def test_compiled_code_gets_the_same():
    pricer = pricer_for(Run(FlowshopEvaluator(generate(9, 3, release_dates=True))))
    arguments = (pricer, np.array([4, 2, 7, 0]), np.array([8, 1]))
    assert bind(best_value, *arguments)() == best_value.py_func(*arguments) > 0


@pytest.mark.parametrize(
    ("sequence", "block", "message"),
    [([0, 1], [1], "job 1 twice"), ([0, 3], [1], "job 3; the"), ([0, 1, 2], [-1], "job -1")],
)
def test_wrong_jobs_are_an_error_and_no_crash(tiny, sequence, block, message):
    pricer = pricer_for(Run(FlowshopEvaluator(tiny)))
    with pytest.raises(ValueError, match=message):
        insertion_values(pricer, sequence, block)
    with pytest.raises(ValueError, match=message):
        bind(best_value, pricer, np.array(sequence), np.array(block))()


@jit
def value_of_a_list(pricer, sequence):
    return sequence_value(pricer, list(sequence))


@inline
def value_of_an_array(pricer, sequence):
    return sequence_value(pricer, sequence)


@pytest.mark.parametrize("kernel", [value_of_a_list, value_of_an_array])
def test_compiled_code_may_give_a_list_or_an_array(tiny, kernel):
    evaluator, order = FlowshopEvaluator(tiny), np.array([2, 0, 1])
    assert bind(kernel, pricer_for(Run(evaluator)), order)() == evaluator.makespan(order)


def test_a_halted_run_still_gets_one_true_place():
    instance = generate(60, 3, release_dates=True)
    pricer = pricer_for(run := Run(FlowshopEvaluator(instance), time_limit=0))
    assert run.should_stop()
    values = insertion_values(pricer, range(59), 59)
    assert values[0] > UNBOUNDED
    assert values.min() == insertion_makespans(instance, range(59), 59)[values.argmin()]


def test_it_runs_without_the_compiler(tmp_path):
    script = """
        from sdst_core import generate, solve
        shop = generate(5, 2, due_dates=True)
        for heuristic in ("iterated-greedy", "none"):
            print(solve(shop, objective="tardiness", heuristic=heuristic).value)
    """
    assert len(set(python(script, tmp_path, NUMBA_DISABLE_JIT="1"))) == 1
