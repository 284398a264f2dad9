import pytest

from sdst_core import (
    generate,
    solve,
)
from sdst_core.testing import brute_force


@pytest.mark.parametrize("bound", ["paper", "weighted-assignment"])
def test_a_python_search_can_drive_expand(bound):
    def stack(run, tree):
        nodes = [tree.root]
        while nodes:
            nodes += tree.expand(nodes.pop(), two_ended=True)
        return run.makespan

    instance = generate(7, 4)
    assert solve(instance, search=stack, bound=bound, heuristic="none").makespan == brute_force(
        instance
    )


def test_the_estimate_of_a_proof_is_near_its_size():
    estimates = []

    def estimating(run, tree):
        estimates.append(tree._nodes_to_go())
        return tree.dive()

    instance = generate(12, 5)
    result = solve(instance, search=estimating, start=solve(instance).sequence)
    assert result.nodes / 3 < estimates[0] < result.nodes * 3
