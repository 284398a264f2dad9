"""A component's fault is reported with its cause, at its author's own line."""

import subprocess
from pathlib import Path

import pytest

from helpers import SDST

BOUND = "Bound('mine', f, compiled=True)"
KERNEL = "KernelBound('mine', lambda instance: Kernel(f))"
CASES = {
    "axis": (
        BOUND,
        "def f(shop, node):\n    return shop.processing.min(axis=0).max()  # here",
        "'axis'",
    ),
    "no return": (BOUND, "def f(shop, node):  # here\n    node.front.max()", "returns None"),
    "some return": (
        BOUND,
        "def f(shop, node):  # here\n    if node.last:\n        return 1",
        "returned None",
    ),
    "plain no return": (
        "Bound('mine', f)",
        "def f(shop, node):  # here\n    pass",
        "returned None",
    ),
    "nan": (BOUND, "def f(shop, node):  # here\n    return np.nan", "returned nan"),
    "wild": (BOUND, "def f(shop, node):\n    return node.front[10**9]  # here", "IndexError"),
    "undefined": (BOUND, "def f(shop, node):\n    x = 1\n    return x + y  # here", "'y' is not"),
    "typo": (BOUND, "def f(shop, node):\n    return node.frnt[0]  # here", "no attribute 'frnt'"),
    "helper": (BOUND, "def g():\n    return 0\ndef f(shop, node):\n    return g()  # here", "@jit"),
    "library": (
        "Bound('mine', f)",
        "def f(shop, node):\n    return np.stack([])  # here",
        "ValueError",
    ),
    "kernel": (KERNEL, "def f(shop, node, children, data):  # here\n    pass", "returns None"),
}


def write_plugin(component, body):
    """Return the place that a message should name."""
    source = (
        f"import numpy as np\nfrom sdst_core import *\nfrom sdst_core.kernel import *\n{body}\n"
        f"@hookimpl\ndef sdst_bounds():\n    return [{component}]\n"
    )
    Path("p.py").write_text(source)
    return f"p.py, line {source[: source.index('# here')].count(chr(10)) + 1})"


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_solve_names_the_line_and_the_cause(sdst, case):
    component, body, cause = CASES[case]
    place = write_plugin(component, body)
    outcome = sdst("solve", "ta001", "--plugin", "p.py", "--bound", "mine")
    message = outcome.err.splitlines()[-1]
    assert (outcome.code, message.endswith(place), cause in message) == (1, True, True), message


@pytest.mark.slow
def test_the_kit_finds_a_wild_index_in_unchecked_code(sdst):
    body = "@inline\ndef f(shop, node, children, data):\n"
    body += "    return 0 * node.front[10**12 * (len(node.free_jobs) > 9)]  # here"
    place = write_plugin(KERNEL, body)
    command = [*SDST, "plugins", "check", "mine", "--plugin", "p.py", "--cases", "13"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "IndexError" in done.stdout, place in done.stdout) == (1, True, True)


@pytest.mark.slow
def test_a_wrong_bound_that_only_compiled_code_can_run_gets_its_counterexample(sdst):
    body = """
from numba.extending import intrinsic
@intrinsic
def same(typing, x):  # here
    return x(x), lambda context, builder, signature, values: values[0]
def f(shop, node, children, data):
    starts_late = len(node.prefix) == 0 and node.front[0] > 0
    return same(node.front[-1]) + 10**9 * starts_late
"""
    write_plugin("KernelBound('mine', lambda instance: Kernel(f), rules='all')", body)
    outcome = sdst("plugins", "check", "mine", "--plugin", "p.py", "--cases", "26")
    assert (outcome.code, "but the best completion takes" in outcome.out) == (1, True), outcome.out
