import numpy as np
import pytest

from sdst_core import Instance, Plant, Run, generate
from sdst_core.kernel import bind, jit, pricers_for, sequence_value, shops_of


@jit
def weighted_sum(shops, index):
    total = 1000 * shops[index].processing.shape[1] + len(shops)
    for line, shop in enumerate(shops):
        total += 10 * line * shop.processing[0, 0]
    return total


@jit
def greatest_value(pricers, jobs):
    return max([sequence_value(pricer, jobs) for pricer in pricers])


def test_compiled_code_reads_any_number_of_lines_as_python_does():
    lines = [Instance([[1, 2]]), Instance([[3]], breaks=[[[1, 2]]]), Instance([[5, 6, 7]])]
    for count, index in ((2, 0), (3, 1), (3, -1)):
        shops = shops_of(Plant(lines[:count]))
        expected = weighted_sum.py_func(shops, index)
        assert bind(weighted_sum, shops, index)() == weighted_sum(shops, index) == expected
    assert len(weighted_sum.signatures) == 1
    with pytest.raises(IndexError):
        bind(weighted_sum, shops, 3)()


def test_each_line_has_its_pricer():
    plant, jobs = generate(4, 2, lines=3), np.arange(4)
    run = Run(plant)
    ends = [evaluator.makespan(jobs) for evaluator in run.evaluators]
    assert bind(greatest_value, pricers_for(run), jobs)() == max(ends)
