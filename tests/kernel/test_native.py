import numba
import pytest

from helpers import python
from sdst_core import (
    Bound,
    PluginError,
    generate,
    solve,
)
from sdst_core.compiler.helpers import helper_options
from sdst_core.compiler.numba_internals import CAN_CACHE, without_allocation
from sdst_core.kernel import bind
from sdst_core.testing import brute_force


def last_machine(shop, node, *, less=0):
    return node.front[-1] + shop.processing[node.free_jobs, -1].sum() - less


def test_a_bound_gives_the_same_tree_in_python_and_compiled():
    instance = generate(7, 3)
    forms = (last_machine, Bound("b", last_machine, compiled=True))
    plain, compiled = (solve(instance, bound=bound) for bound in forms)
    assert plain.nodes == compiled.nodes
    assert plain.makespan == compiled.makespan == brute_force(instance)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_bound_that_raises_is_named_with_its_cause(compiled):
    def broken(shop, node):
        if len(node.prefix) > 1:
            raise ValueError("no luck")
        return 0

    with pytest.raises(PluginError, match="bound 'mine' failed: ValueError: no luck"):
        solve(generate(5, 2), bound=Bound("mine", broken, compiled=compiled))


def test_a_numba_function_stays_compiled_and_a_bad_one_is_explained():
    @numba.njit
    def untyped(shop, node):
        return shop.colour

    with pytest.raises(PluginError, match=r"numba cannot compile it.*colour"):
        solve(generate(5, 2), bound=untyped)


def test_kernels_compile_without_a_cache_folder(monkeypatch):
    cfunc = numba.cfunc

    def without_cache(signature, cache=False, **options):
        if cache:
            raise RuntimeError("no locator available")
        return cfunc(signature, **options)

    monkeypatch.setattr(numba, "cfunc", without_cache)
    assert bind(lambda number: number + 1, 41)() == 42


@pytest.mark.slow
@pytest.mark.parametrize(
    ("jobs", "options"),
    [
        (7, {}),
        (7, {"search": "best-first"}),
        (17, {"preset": "fast", "threads": 1, "heuristic": "beam:width=3"}),
    ],
)
def test_plain_python_takes_the_same_steps_as_the_compiler(tmp_path, jobs, options):
    call = f"solve(generate({jobs}, 3), node_limit=12, **{options})"
    script = f"""
        from sdst_core import generate, solve
        result = {call}
        print(result.makespan, result.lower_bound, result.nodes_bounded)
        print(solve(generate(5, 2), preset="fast").status)
    """
    result = solve(generate(jobs, 3), node_limit=12, **options)
    expected = [*map(str, (result.makespan, result.lower_bound, result.nodes_bounded)), "optimal"]
    assert python(script, tmp_path, NUMBA_DISABLE_JIT="1") == expected


def halved(number):
    return number / 2


def test_bind_keeps_a_fraction():
    assert [bind(halved, number)() for number in (5.5, 4.0, 4)] == [2.75, 2, 2]


def test_this_numba_has_all_the_private_parts():
    assert helper_options()
    assert without_allocation()
    assert CAN_CACHE


@pytest.mark.parametrize(
    ("missing", "fallback"),
    [
        ("codegen.JITCodeLibrary", ["False", "True"]),
        ("codegen.CodeLibrary._ensure_finalized", ["False", "True"]),
        ("bytecode.FunctionIdentity._unique_ids", ["True", "False"]),
        ("caching.FunctionCache", ["True", "False"]),
        ("imputils.builtin_registry.casts", ["True", "False"]),
        ("compiler_lock.global_compiler_lock", ["True", "True"]),
    ],
)
@pytest.mark.slow
def test_kernels_compile_in_a_plainer_way_if_numba_has_changed(tmp_path, missing, fallback):
    owner, name = missing.rsplit(".", 1)
    script = f"""
        import pathlib
        import numba

        owner = numba.core.{owner}
        known = vars(owner)["{name}"]
        delattr(owner, "{name}")
        from sdst_core.compiler import helpers
        from sdst_core.kernel import bind, inline
        is_spared = bool(helpers.helper_options())
        setattr(owner, "{name}", known)  # this numba itself needs it

        @inline
        def twice(number):
            return 2 * number

        print(bind(lambda number: twice(number) + 1, 20)())
        print(is_spared, any(pathlib.Path("cache").rglob("*.seal")))
    """
    assert python(script, tmp_path) == ["41", *fallback]
