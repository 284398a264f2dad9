import pytest
from ortools.sat.python import cp_model

from sdst_core import generate, solve

HARD = generate(14, 5)


@pytest.mark.parametrize("backend", ["cpsat", "ip", "cpsat:workers=4", "milp"])
def test_the_node_limit_holds_on_any_number_of_threads(backend):
    result = solve(HARD, backend=backend, node_limit=20, threads=3)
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
