import math
from types import SimpleNamespace

import pytest

from sdst_core import Subproblem, generate, solve
from sdst_core.testing import brute_force
from sdst_core.tree.estimate import estimate_nodes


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


@pytest.mark.parametrize("seconds_per_node", [0, 0.001, 0.01])
def test_costly_nodes_still_give_an_estimate_in_time(seconds_per_node):
    run = SimpleNamespace(seconds=0.0, nodes=0, value=100, instance=generate(12, 1))
    run.should_stop = lambda: run.seconds > 1

    def three_children(node):
        run.seconds += seconds_per_node
        return [Subproblem((*node.prefix, job)) for job in range(3)]

    nodes = estimate_nodes(run, [Subproblem()], three_children, seconds=1)
    assert math.isclose(nodes, sum(3**depth for depth in range(12)), rel_tol=0.8)
