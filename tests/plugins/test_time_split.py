"""How the fast preset divides its time, on a clock that only its own controller move."""

import contextlib
import math

import pytest

from sdst_core import generate
from sdst_fast.time_split import divide_time


class FakeController:
    """Each stage uses all that it is given. The steps in `lucky` improve the schedule."""

    resumes = True

    def __init__(self, jobs, gap=0.01, needed=1e6, limit=10.0, lucky=(), machines=5):
        self.run = Run(generate(jobs, machines), gap, limit)
        self.needed, self.lucky, self.log = needed, lucky, []

    def spent(self, kind, since=0.0):
        return sum(seconds for own, began, seconds in self.log if own == kind and began >= since)

    def prepare(self):
        return False

    def proof_seconds(self):
        return self.needed

    def improve(self, seconds, briefly=False):
        self._spend("improve", 0 if briefly else seconds)

    def search_beam(self, seconds, guide):
        self._spend("beam", seconds)

    def prove(self, seconds=None, nodes=None):
        if nodes is None:
            self._spend("prove", min(seconds or math.inf, self.needed - self.spent("prove")))
            self.run.is_proven = self.spent("prove") >= self.needed - 1e-9

    def _spend(self, kind, seconds):
        seconds = min(seconds, self.run.limit - self.run.seconds)
        self.log.append((kind, self.run.seconds, seconds))
        self.run.seconds += seconds
        self.run.value -= kind in self.lucky


class Run:
    node_limit, nodes, seconds, value, is_proven = None, 1, 0.0, 10**6, False
    stage = staticmethod(contextlib.nullcontext)

    def __init__(self, instance, gap, limit):
        self.instance, self.lower_bound, self.limit = instance, self.value * (1 - gap), limit

    @property
    def budget(self):
        return None if math.isinf(self.limit) else self.limit - self.seconds

    def should_stop(self):
        return self.is_proven or self.seconds >= self.limit - 1e-9


def divided(*arguments, **options):
    divide_time(controller := FakeController(*arguments, **options))
    return controller


@pytest.mark.parametrize(
    ("jobs", "gap", "searches"), [(50, 0.01, True), (50, 0.03, False), (100, 0.01, False)]
)
def test_the_search_keeps_time_only_for_a_small_gap_and_few_jobs(jobs, gap, searches):
    late = divided(jobs, gap).spent("prove", since=3)
    assert late > 2 if searches else late == pytest.approx(0)


@pytest.mark.parametrize("jobs", [20, 50])
def test_the_heuristic_has_a_small_share_to_the_end_of_a_proof(jobs):
    controller = divided(jobs, needed=1000, limit=math.inf)
    assert controller.run.is_proven
    assert controller.run.seconds < 1250
    assert controller.spent("improve", since=300) > 10
    assert (controller.spent("beam", since=300) > 30) == (jobs == 50)


@pytest.mark.parametrize("kind", ["beam", "improve"])
def test_what_finds_better_schedules_gets_more_time(kind):
    plain, lucky = (divided(50, needed=100, limit=math.inf, lucky=own) for own in ((), [kind]))
    assert lucky.spent(kind) > 3 * plain.spent(kind)


@pytest.mark.parametrize(
    ("machines", "lucky", "share"), [(5, ["beam"], 0.7), (5, (), 0.1), (40, ["beam"], 0)]
)
def test_out_of_reach_the_beam_keeps_the_time_only_if_it_beats_the_heuristic(
    machines, lucky, share
):
    controller = divided(100, 0.03, lucky=lucky, machines=machines)
    assert controller.spent("beam") == pytest.approx(10 * share, rel=0.1)


def test_a_search_that_would_start_again_is_not_paused():
    controller = FakeController(50, needed=1000, limit=math.inf)
    controller.resumes = False
    divide_time(controller)
    assert [kind for kind, *_ in controller.log].count("prove") == 2


def test_turns_end_with_a_search_that_ends_without_a_proof():
    controller = FakeController(50, needed=20, limit=math.inf)
    controller.run.should_stop = lambda: False
    divide_time(controller)
    assert controller.spent("prove") == pytest.approx(20)
