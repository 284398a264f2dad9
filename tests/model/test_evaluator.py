import pytest

from sdst_core import FlowshopEvaluator, InputError
from sdst_core.testing import awkward_instances
from sdst_core.testing.line_oracle import LineOracle


@pytest.mark.parametrize(
    ("mode", "setup_starts", "ends"),
    [
        ("non-anticipatory", [3, 5, 11], [[3, 5], [5, 11], [8, 16]]),
        ("anticipatory", [0, 5, 11], [[3, 5], [5, 11], [8, 16]]),
    ],
)
def test_timetable(tiny, mode, setup_starts, ends):
    schedule = FlowshopEvaluator(tiny.with_setup_mode(mode)).schedule([0, 1, 2])
    assert schedule.end.tolist() == ends
    assert schedule.setup_start[:, 1].tolist() == setup_starts
    assert (schedule.setup_end - schedule.setup_start).tolist() == [[0, 0], [1, 2], [1, 3]]


def test_modes_differ_when_the_machine_waits(tiny):
    assert FlowshopEvaluator(tiny).makespan([2, 0, 1]) == 18
    assert FlowshopEvaluator(tiny.with_setup_mode("anticipatory")).makespan([2, 0, 1]) == 16
    assert tiny.with_setup_mode("anticipatory,non-anticipatory").setup_mode == "mixed"


def test_evaluator_agrees_with_the_oracle():
    for instance in awkward_instances(78, max_jobs=4):
        oracle, evaluator = LineOracle(instance), FlowshopEvaluator(instance)
        assert list(map(evaluator.makespan, oracle.sequences)) == oracle.makespans.tolist()


@pytest.mark.parametrize("sequence", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, -1], [0, 1, 2.0]])
def test_only_permutations_are_scheduled(tiny, sequence):
    with pytest.raises(InputError, match="the sequence"):
        FlowshopEvaluator(tiny).schedule(sequence)
