import json
import os
import re
import subprocess
import sys
import textwrap

import numba
import numpy as np
import pytest

import sdst_core.kernel
from helpers import SDST, plugin_source, python
from sdst_core import Bound, generate, solve
from sdst_core.compiler.decorators import INLINED
from sdst_core.compiler.fingerprint import fingerprint
from sdst_core.kernel import bind, insertion_values, sequence_value
from sdst_fast.bounds.kernel import bound_children
from sdst_fast.heuristics.beam.by_waste_kernel import search


@pytest.mark.slow
def test_an_edit_to_a_callee_never_runs_stale_code(tmp_path):
    plugin = plugin_source(
        "bound", "import own_helper\ndef f(shop, node):\n    return own_helper.g()"
    )
    (tmp_path / "p.py").write_text(plugin.replace("f)]", "f, compiled=True)]"))
    script = (
        "from sdst_core import *\n"
        "r = solve(generate(4, 2), bound='mine', plugin='p.py', node_limit=1)\n"
        "print(r.root_bound, r.compile_seconds > 0)"
    )

    def run_with(value):
        helper = f"import numba\n@numba.njit(cache=True)\ndef g():\n    return {value}\n"
        if value:
            (tmp_path / "own_helper.py").write_text(helper)
        return subprocess.check_output(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, text=True
        ).split()

    assert [run_with(value) for value in (5, 7, None)] == [
        ["5", "True"],
        ["7", "True"],
        ["7", "False"],
    ]


@pytest.mark.slow
def test_a_copy_of_a_compiled_plugin_does_not_need_the_original(tmp_path):
    source = plugin_source("bound", f"def f(shop, node):\n    return 0  # {tmp_path}")
    for name in ("first.py", "second.py"):
        (tmp_path / name).write_text(source.replace("f)]", "f, compiled=True)]"))
        flags = ["--plugin", tmp_path / name, "--bound", "mine", "--node-limit", "5", "--json"]
        assert json.loads(subprocess.check_output([*SDST, "solve", "ta001", *flags]))["nodes"] == 5


@pytest.mark.slow
def test_a_changed_constant_is_seen_within_one_process():
    scope = {}
    exec(
        "import numba\n@numba.njit\ndef g():\n    return LEVEL\ndef f(shop, node):\n    return g()",
        scope,
    )
    for scope["LEVEL"] in (3, 4):
        result = solve(generate(4, 2), bound=Bound("b", scope["f"], compiled=True), node_limit=1)
        assert result.root_bound == scope["LEVEL"]


JITTED = "import numba\n@numba.njit\ndef {}():\n    return VALUE\n"
OVERLOAD = """
import numba.extending, numpy, operator, stub
@numba.extending.{}
def implementation({arguments}):
    if {guard}:
        return lambda {arguments}: VALUE
"""
STUB = "def level():\n    pass\n"


def overload(decorator, arguments="", guard="True"):
    return {
        "stub.py": STUB,
        "teach.py": OVERLOAD.format(decorator, arguments=arguments, guard=guard),
    }


# The files, the script's beginning, what its kernel returns, and whether that can be cached.
HIDING_PLACES = {
    "a function with its module's name": (
        {"mylib/__init__.py": "", "mylib/extra.py": JITTED.format("extra")},
        "import mylib.extra",
        "mylib.extra.extra()",
        True,
    ),
    "a module named like a standard one": (
        {"colorsys.py": JITTED.format("level")},
        "import colorsys",
        "colorsys.level()",
        True,
    ),
    "an overload in another file": (
        overload("overload(stub.level)"),
        "import stub, teach",
        "stub.level()",
        True,
    ),
    "an overload of numpy": (
        overload("overload(numpy.getbufsize)"),
        "import numpy, teach",
        "numpy.getbufsize()",
        True,
    ),
    "a method": (
        overload("overload_method(numba.types.Integer, 'level')", "x"),
        "import teach",
        "x.level()",
        True,
    ),
    "an operator": (
        overload("overload(operator.matmul)", "a, b", "isinstance(a, numba.types.Integer)"),
        "import teach",
        "x @ x",
        True,
    ),
    "an enum with no file": (
        {"value.txt": "VALUE"},
        "import enum; Level = enum.IntEnum('Level', {'TOP': int(open('value.txt').read())})",
        "Level.TOP.value",
        True,
    ),
    "a module that is passed around": (
        {"settings.py": "LEVEL = VALUE"},
        "import numba, settings; level_of = numba.njit(lambda module: module.LEVEL)",
        "level_of(settings)",
        False,
    ),
    "a ufunc": (
        {"ufunc.py": "import numba\nlevel = numba.vectorize(lambda x: VALUE)"},
        "import ufunc",
        "ufunc.level(x)",
        False,
    ),
}


@pytest.mark.slow
def test_no_edit_goes_unseen(tmp_path):
    """An operator counts for every later kernel, and would hide a miss. So it comes last."""
    places = sorted(HIDING_PLACES, key="an operator".__eq__)
    files, script = {}, "from sdst_core.kernel import bind\n"
    for number, place in enumerate(places):
        own, beginning, expression, _ = HIDING_PLACES[place]
        files |= {name.replace("teach", f"teach{number}"): text for name, text in own.items()}
        script += f"{beginning.replace('teach', f'teach{number}')}\n"
        script += f"def kernel{number}(x): return {expression}\nprint(bind(kernel{number}, 0)())\n"
    for value in ("587", "615"):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text.replace("VALUE", value))
        assert dict(zip(places, python(script, tmp_path), strict=True)) == dict.fromkeys(
            places, value
        )
    cached = sum(is_cached for *_, is_cached in HIDING_PLACES.values())
    assert len([*tmp_path.rglob("*.seal")]) == 2 * cached


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_closures_that_were_compiled_in_forks_stay_apart(tmp_path):
    script = """
        import multiprocessing, os, numba
        from sdst_core.kernel import bind

        def answer(level):
            @numba.njit
            def helper(x):
                for _ in range(x):  # large enough to stay a call of its own
                    print(x, level, x, level, x, level, x, level)
                return level

            return bind(lambda x: helper(x), 0)()

        if os.environ["FORK"]:
            with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
                print(*pool.map(answer, [587, 615], chunksize=1))
        else:
            print(answer(587), answer(615))
    """
    for fork in ("yes", ""):
        assert python(script, tmp_path, FORK=fork) == ["587", "615"]


def test_an_overload_that_changes_in_one_process_is_refused():
    scope = {"LEVEL": 3}
    source = """
        from numba.extending import register_jitable
        level = register_jitable(lambda: LEVEL)
        kernel = lambda x: level()
    """
    exec(textwrap.dedent(source), scope)
    assert bind(scope["kernel"], 0)() == 3
    scope["LEVEL"] = 4
    with pytest.raises(TypeError, match="define it anew"):
        bind(scope["kernel"], 0)


PUBLIC = [getattr(sdst_core.kernel, name) for name in sdst_core.kernel.__all__]
FOR_KERNELS = [insertion_values, sequence_value, *filter(INLINED.__contains__, PUBLIC)]


@pytest.mark.parametrize("kernel", [bound_children, search, *FOR_KERNELS])
def test_built_in_kernels_and_all_that_a_users_may_call_can_be_cached(kernel):
    assert fingerprint(kernel).obstacle is None


LARGE = np.ones(10**6, dtype=np.int64)
UFUNC = numba.vectorize(lambda x: x)


def with_a_large_array(number):
    return LARGE[number]


def with_a_ufunc(number):
    return UFUNC(number)


@pytest.mark.parametrize(
    ("kernel", "reason"),
    [
        (with_a_large_array, "it uses a large global array; pass that as an argument"),
        (with_a_ufunc, r"with_a_ufunc \(.*test_stale_code.py, line \d+\) uses UFUNC, .* DUFunc"),
    ],
)
@pytest.mark.filterwarnings("ignore:Cannot cache")
def test_a_kernel_that_cannot_be_cached_says_why_once(caplog, kernel, reason):
    assert [bind(kernel, number)() for number in (1, np.int32(1), 1)] == [1, 1, 1]
    (said,) = (message for message in caplog.messages if "cannot be cached" in message)
    assert re.search(reason, said)


def test_the_command_line_says_it_too(sdst, tmp_path):
    body = "import numba\nu = numba.vectorize(lambda x: x)\ndef f(shop, node):\n    return u(0)"
    (tmp_path / "p.py").write_text(
        plugin_source("bound", body).replace("f)]", "f, compiled=True)]")
    )
    done = sdst("solve", "ta001", "--plugin", "p.py", "--bound", "mine", "--node-limit", "1")
    assert (done.code, done.err.count("note: a kernel cannot be cached")) == (0, 1)
