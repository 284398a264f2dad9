import pickle
import re

import numpy as np
import pytest

from helpers import facts
from sdst_core import FlowshopEvaluator, InputError, Instance, generate
from sdst_core.limits import MAX_TIME, check_size
from sdst_core.testing import awkward_instances
from sdst_core.testing.oracle import Oracle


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
        oracle, evaluator = Oracle(instance), FlowshopEvaluator(instance)
        assert list(map(evaluator.makespan, oracle.sequences)) == oracle.makespans.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"processing": [[1, -2]]}, "processing[0, 1] is -2"),
        ({"processing": [[1.5]]}, "processing[0, 0] is 1.5"),
        ({"processing": [[float("nan")]]}, "is nan"),
        ({"processing": [[MAX_TIME + 1]]}, "from 0 to 1,000,000,000"),
        ({"processing": [[2**70]]}, "from 0 to 1,000,000,000"),
        ({"processing": [["1"]]}, "is '1'"),
        ({"processing": [[1, 2], [3]]}, "different lengths"),
        ({"processing": [[1], [2]], "setups": [[0, 1], [1, 0]]}, "(1, 2, 2) is needed"),
        ({"processing": [[1], [2]], "job_names": "aa"}, "'a' is used 2 times"),
        ({"processing": [[1]], "setup_mode": "eager"}, "unknown setup mode"),
    ],
)
def test_bad_instances_are_refused(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Instance(**arguments)


def test_limits():
    check_size(1000, 20)
    check_size(800, 60)
    for size in ((10**9, 5), (5, 10**6), (2000, 200), (0, 1)):
        with pytest.raises(InputError):
            generate(*size)


def test_instances_are_frozen_and_own_their_data():
    times = np.ones((2, 2), dtype=np.int64)
    instance = Instance(times)
    times[0, 0] = 9
    assert instance.processing[0, 0] == 1
    for array in (instance.processing, instance.setups, instance.initial_setups):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 5


def test_pickling(tiny):
    assert facts(pickle.loads(pickle.dumps(tiny))) == facts(tiny)


@pytest.mark.parametrize("sequence", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, -1], [0, 1, 2.0]])
def test_only_permutations_are_scheduled(tiny, sequence):
    with pytest.raises(InputError, match="the sequence"):
        FlowshopEvaluator(tiny).schedule(sequence)
