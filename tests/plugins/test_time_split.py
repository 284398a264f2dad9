"""How the fast preset divides its time, on a clock that only its own stages move."""

import contextlib
from types import SimpleNamespace

import pytest

from sdst_core import generate
from sdst_fast.time_split import divide_time


class StagesWithoutHope:
    """Each stage uses all that it is given, and the proof is far out of reach."""

    def __init__(self, jobs, gap):
        self.run = SimpleNamespace(
            instance=generate(jobs, 5),
            budget=10.0,
            node_limit=None,
            nodes=1,
            value=1000,
            lower_bound=round(1000 * (1 - gap)),
            stage=contextlib.nullcontext,
        )
        self.last_proof = None

    def prepare(self):
        return False

    def proof_seconds(self):
        return 1e6

    def improve(self, seconds, briefly=False):
        self.run.budget -= min(seconds, self.run.budget)

    def prove(self, seconds=None, nodes=None):
        if nodes is None:
            self.last_proof = seconds or self.run.budget
            self.run.budget -= self.last_proof


@pytest.mark.parametrize(
    ("jobs", "gap", "searches"), [(50, 0.01, True), (50, 0.03, False), (100, 0.01, False)]
)
def test_the_search_keeps_time_only_for_a_small_gap_and_few_jobs(jobs, gap, searches):
    stages = StagesWithoutHope(jobs, gap)
    divide_time(stages)
    assert stages.last_proof > 2 if searches else stages.last_proof == 0
