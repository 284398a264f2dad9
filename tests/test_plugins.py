import ast
import importlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import EXAMPLES, ROOT, SDST, plugin_source
from sdst_core import Bound, PluginError, generate, read, solve
from sdst_core.registry import load_registry
from sdst_core.testing import assert_conforms, check

ZERO = "def f(shop, node):\n    return 0"


def too_high_by_one(shop, node):
    return node.front[-1] + shop.processing[node.free_jobs, -1].sum() + 1


def assumes_triangle_inequality(shop, node):
    direct = shop.setup[node.last, node.free_jobs, 0].max()
    return node.front[0] + direct + shop.processing[node.free_jobs, 0].sum()


def charges_the_first_job(shop, node):
    n = len(shop.processing)
    setups = shop.setup[:n, :n, 0] + np.diag([10**10] * n)
    return setups.min(axis=0).sum() + shop.processing[:, 0].sum()


@pytest.mark.parametrize(
    "bound", [too_high_by_one, assumes_triangle_inequality, charges_the_first_job]
)
def test_subtly_wrong_bounds_are_caught_and_shrunk(bound):
    failure = check(bound, kind="bound").failure
    assert failure.instance.num_jobs <= 3
    assert failure.node["bound"] > failure.node["best_completion"]


def unseeded(run):
    return np.random.default_rng().permutation(run.instance.num_jobs)


def greedy_search(run, tree):
    nodes = [tree.root]
    while nodes and not run.should_stop():
        nodes = tree.expand(nodes[0])
    return run.makespan


def deaf_heuristic(run):
    while run.instance.num_jobs > 10 and run.seconds < 3:
        pass
    return range(run.instance.num_jobs)


@pytest.mark.parametrize(
    ("component", "kind", "message"),
    [
        (unseeded, "heuristic", "with one seed"),
        (deaf_heuristic, "heuristic", "still running"),
        (greedy_search, "search", "optimum is"),
        (Bound("b", lambda shop, node: 0, declines=lambda i: "no"), "bound", "nothing was checked"),
    ],
)
def test_other_wrong_components_are_caught(component, kind, message):
    with pytest.raises(AssertionError, match=message):
        assert_conforms(component, kind=kind, cases=13)


def test_check_saves_the_failing_case(sdst):
    Path("p.py").write_text(
        plugin_source("bound", "def f(shop, node):\n    return node.front[-1] + 1")
    )
    assert sdst("plugins", "check", "mine", "--plugin", "p.py").code == 1
    assert read("mine-failure.json").num_jobs == 2
    assert json.loads(Path("mine-failure-node.json").read_text())["bound"] == 1


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import nothing_like_this", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        (
            plugin_source("bound", ZERO).replace("sdst_bounds", "sdst_bound"),
            "did you mean 'sdst_bounds'",
        ),
        (plugin_source("bound", ZERO).replace("@hookimpl", ""), "lacks the decorator"),
        (plugin_source("bound", ZERO, "paper"), "'paper' is taken by sdst_paper"),
        (plugin_source("bound", ZERO).replace("sdst_bounds", "sdst_searches"), "not a Search"),
    ],
)
def test_a_broken_plugin_is_reported_and_the_rest_works(tmp_path, source, cause):
    (tmp_path / "broken.py").write_text(source)
    with pytest.raises(PluginError, match=cause):
        load_registry([tmp_path / "broken.py"])
    info = tmp_path / "aaa_broken-1.2.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: aaa-broken\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text("[sdst]\nbroken = broken\n")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    listing = json.loads(subprocess.check_output([*SDST, "plugins", "--json"], env=environment))
    assert len(listing["components"]) == len(load_registry().entries)
    (problem,) = listing["problems"]
    assert cause in problem
    assert "aaa-broken 1.2" in problem


def test_plugins_can_be_disabled(sdst):
    assert "cpsat" in sdst("plugins").out
    assert "cpsat" not in sdst("plugins", "--disable-plugin", "sdst_ortools").out
    assert sdst("plugins", "--disable-plugin", "nobody").code == 2


def test_built_in_plugins_import_only_the_public_api():
    imports = [
        node
        for path in (ROOT / "plugins").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sdst_core")
    ]
    assert {node.module for node in imports} == {"sdst_core", "sdst_core.kernel"}
    for node in imports:
        assert {name.name for name in node.names} <= set(
            importlib.import_module(node.module).__all__
        )


def test_listing_plugins_loads_nothing_heavy():
    script = (
        "import sys; from sdst_core.registry import load_registry as l; l(); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "ortools", "matplotlib", "openpyxl", "scipy"} & set(modules)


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


def test_a_copy_of_a_compiled_plugin_does_not_need_the_original(tmp_path):
    source = plugin_source("bound", f"def f(shop, node):\n    return 0  # {tmp_path}")
    for name in ("first.py", "second.py"):
        (tmp_path / name).write_text(source.replace("f)]", "f, compiled=True)]"))
        flags = ["--plugin", tmp_path / name, "--bound", "mine", "--node-limit", "5", "--json"]
        assert json.loads(subprocess.check_output([*SDST, "solve", "ta001", *flags]))["nodes"] == 5


def test_a_changed_constant_is_seen_within_one_process():
    scope = {}
    exec(
        "import numba\n@numba.njit\ndef g():\n    return LEVEL\ndef f(shop, node):\n    return g()",
        scope,
    )
    for scope["LEVEL"] in (3, 4):
        result = solve(generate(4, 2), bound=Bound("b", scope["f"], compiled=True), node_limit=1)
        assert result.root_bound == scope["LEVEL"]


def install(folder, target):
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
    ]
    subprocess.run([*command, "--target", target, folder], check=True)
    return {**os.environ, "PYTHONPATH": str(target)}


@pytest.mark.parametrize("kind", ["bound", "heuristic", "search", "backend"])
def test_a_new_plugin_installs_and_passes_its_tests(sdst, tmp_path, kind):
    assert sdst("plugins", "new", "my-idea", "--kind", kind).code == 0
    assert sdst("plugins", "new", "my-idea", "--kind", kind).code == 2
    environment = install(tmp_path / "my-idea", tmp_path / "site")
    subprocess.run([sys.executable, "-m", "pytest", "-q", "my-idea"], env=environment, check=True)


def test_the_example_package_is_the_papers_bound(tmp_path):
    environment = install(EXAMPLES / "workload-bound", tmp_path)
    command = [
        *SDST,
        "solve",
        "SDST50_ta001",
        "--bound",
        "workload",
        "--node-limit",
        "5000",
        "--json",
    ]
    theirs = json.loads(subprocess.check_output(command, env=environment))
    ours = solve(read("SDST50_ta001"), node_limit=5000).to_dict()
    for key in ("sequence", "lower_bound", "nodes_bounded"):
        assert theirs[key] == ours[key]
