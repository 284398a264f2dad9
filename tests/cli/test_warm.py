from types import SimpleNamespace

import pytest

from sdst_core.plugin.registry import QUALIFIER, load_registry
from sdst_core.solver import warming
from sdst_core.support.errors import DeclinedError


def test_every_built_in_component_of_the_tree_and_every_heuristic_has_a_case():
    cases, registry = warming.all_cases(), load_registry()
    for kind in ("objective", "heuristic", "bound", "dominance", "branching", "search"):
        named = {case.options.get(kind) for case in cases}
        own = filter(registry.is_built_in, registry.components(kind))
        assert {QUALIFIER + one.name for one in own} <= named


def test_no_case_is_bad_input(monkeypatch):
    def begin(*given):
        begun.append(case.title)
        raise DeclinedError("far enough")

    begun, cases = [], warming.all_cases()
    monkeypatch.setattr("sdst_core.solver.solving.new_run", begin)
    for case in cases:
        warming.run_case(case)
    kinds = ("objective", "constraint")
    assert {case.title for case in cases if case.title.startswith(kinds)} <= set(begun)


@pytest.mark.slow
def test_warm_runs_its_cases_and_names_the_folder(sdst, monkeypatch):
    titles = ("bound paper for makespan, short times", "bound machine for flow-time, short times")
    cases, solved = [case for case in warming.all_cases() if case.title in titles], []
    monkeypatch.setattr(warming, "all_cases", lambda: cases)
    monkeypatch.setattr(warming, "usable_cores", lambda: 1)
    solve = warming.solve
    monkeypatch.setattr(
        warming, "solve", lambda *one, **more: solved.append(1) or solve(*one, **more)
    )
    done = sdst("warm")
    assert (done.code, len(solved)) == (0, 2)  # the second bound declines, which is no fault
    assert f"all kernels are in {warming.kernel_folder()}" in done.out
    assert "50%" in done.err


def test_warm_refuses_where_nothing_would_be_kept(sdst, monkeypatch):
    monkeypatch.setattr("sdst_core.compiler.native.CAN_CACHE", False)
    done = sdst("warm")
    assert done.code == 2
    assert "NUMBA_CACHE_DIR" in done.err


def test_ctrl_c_in_one_case_ends_them_all(monkeypatch):
    interrupted = SimpleNamespace(stop_reason="interrupted")
    monkeypatch.setattr(warming, "solve", lambda *given, **options: interrupted)
    monkeypatch.setattr(warming, "usable_cores", lambda: 1)
    with pytest.raises(KeyboardInterrupt):
        warming.warm(lambda done, total, title: None)
