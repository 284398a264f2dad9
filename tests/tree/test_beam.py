"""Beam search from the open subproblems."""

import pytest

from sdst_core import Bound, Preset, generate, solve
from sdst_core.testing import brute_force

GOALS = [{}, {"objective": "flow-time"}, {"buffers": "blocking"}]


def paced(pace, bound="weighted-assignment", threads=1):
    parts = {"heuristic": "neh", "bound": bound, "search": "two-ended"}
    return Preset("paced", **parts, threads=threads, pace=pace)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory"])
@pytest.mark.parametrize("goal", GOALS)
def test_a_beam_with_room_for_every_node_finds_the_optimum_and_claims_nothing(goal, mode, threads):
    preset = paced(
        lambda stages: stages.search_beam(1e6), "positions" if goal else "machine", threads
    )
    for jobs in (2, 5, 7):
        instance = generate(jobs, 3, seed=jobs, setup_mode=mode)
        result = solve(instance, preset=preset, **goal)
        assert result.value == brute_force(result.instance)
        assert (result.nodes, result.root_bound) == (0, None)


@pytest.mark.parametrize("seed", range(6))
def test_a_beam_covers_all_that_a_paused_search_has_left_open(seed):
    found = []

    def pace(stages):
        stages.prove(nodes=1)
        assert stages.resumes
        stages.search_beam(1e6)
        found.append(stages.run.value)
        stages.prove()

    instance = generate(8, 4, seed=seed)
    result = solve(instance, preset=paced(pace, "machine"), node_limit=10**6)
    assert (result.status, found) == ("optimal", [brute_force(instance)])


def test_a_guide_that_cuts_everything_cannot_spoil_the_proof():
    def pace(stages):
        stages.improve()
        stages.search_beam(1e6, Bound("wrong", lambda shop, node: 10**9))
        stages.prove()

    instance = generate(8, 4)
    result = solve(instance, preset=paced(pace))
    assert result.value == result.lower_bound == brute_force(instance)


def test_with_no_time_a_beam_is_narrow_but_ends_in_a_schedule():
    result = solve(generate(30, 3), preset=paced(lambda stages: stages.search_beam(0)))
    assert sorted(result.sequence) == list(range(30))


def test_a_heuristic_that_the_user_names_gets_no_help():
    def pace(stages):
        stages.improve()
        stages.search_beam(1e6)

    instance, preset = generate(8, 4, seed=5), paced(pace)
    alone = solve(instance, heuristic="neh", search="none").value
    assert solve(instance, preset=preset, heuristic="neh").value == alone
    assert solve(instance, preset=preset).value < alone
