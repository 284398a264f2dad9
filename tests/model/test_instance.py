import pickle
import re

import numpy as np
import pytest

from helpers import facts
from sdst_core import InputError, Instance, generate
from sdst_core.model.limits import MAX_TIME, check_size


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
