import pytest
from ortools.sat.python import cp_model

from helpers import clustered
from sdst_core import Instance, generate, solve

HARD = generate(14, 5)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["cpsat", "ip", "cpsat:workers=4", "milp"])
def test_the_node_limit_holds_on_any_number_of_threads(backend):
    instance = HARD if backend.startswith("cpsat") else generate(9, 4)
    result = solve(instance, backend=backend, node_limit=20, threads=3)
    assert (result.stop_reason, result.nodes) == ("node_limit", 20)


@pytest.mark.parametrize("threads", [1, 3])
def test_cpsat_uses_the_threads_that_the_result_names(tiny, monkeypatch, threads):
    used, original = [], cp_model.CpSolver.solve

    def watched(solver, *arguments):
        used.append(solver.parameters.num_workers)
        return original(solver, *arguments)

    monkeypatch.setattr(cp_model.CpSolver, "solve", watched)
    result = solve(tiny, backend="cpsat", objective="flow-time", heuristic="none", threads=threads)
    assert used == [result.configuration["threads"]] == [threads]


@pytest.mark.parametrize("backend", ["cpsat", "ip", "milp"])
def test_running_out_of_time_is_never_called_completed(backend):
    for limit in (0.05, 0.1, 0.2, 0.3, 0.4):
        assert solve(HARD, backend=backend, time_limit=limit).stop_reason == "time_limit"


def test_a_bound_just_below_a_whole_number_still_proves_it():
    """CP-SAT gives 1897.9999999999998 here."""
    setups, initial = [[[0, 907], [307, 0]]], [[307, 307]]
    shop = Instance([[792], [492]], setups, initial_setups=initial, setup_mode="anticipatory")
    result = solve(shop, buffers="no-wait", backend="cpsat")
    assert result.value == result.lower_bound == 1898


@pytest.mark.parametrize(
    ("start", "on_times", "on_setups"),
    [(10**11, 0, 0), (0, 10**8, 0), (0, 0, 10**8), (9, 10**6, 10**7)],
)
def test_a_constant_does_not_change_the_proof_of_a_tour(start, on_times, on_setups):
    plain, flags = clustered(24, 1, seed=1), {"search": "tour", "heuristic": "none"}
    shop = Instance(plain.processing + on_times, plain.setups + on_setups, available_from=[start])
    result = solve(shop, node_limit=10_000, **flags)
    offset = start + 24 * on_times + 23 * on_setups
    assert result.value == result.lower_bound == solve(plain, **flags).value + offset
