import ast
import importlib
import json
import subprocess
import sys

import pytest

from helpers import ROOT, SDST, installed, plugin_source
from programs import PUBLIC_MODULES
from sdst_core import PluginError
from sdst_core.plugin.registry import load_registry

ZERO = "def f(shop, node):\n    return 0"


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
        (plugin_source("objective", ZERO, "makespan"), "'makespan' is taken by sdst_objectives"),
        (plugin_source("bound", ZERO).replace("sdst_bounds", "sdst_searches"), "not a Search"),
    ],
)
def test_a_broken_plugin_is_reported_and_the_rest_works(tmp_path, source, cause):
    (tmp_path / "broken.py").write_text(source)
    with pytest.raises(PluginError, match=cause):
        load_registry([tmp_path / "broken.py"])
    environment = installed(tmp_path, "broken")
    listing = json.loads(subprocess.check_output([*SDST, "plugins", "--json"], env=environment))
    assert len(listing["components"]) == len(load_registry().entries)
    (problem,) = listing["problems"]
    assert cause in problem
    assert "aaa-broken 1.2" in problem


def test_plugins_can_be_disabled(sdst):
    assert "cpsat" in sdst("plugins").out
    assert "cpsat" not in sdst("plugins", "--disable-plugin", "sdst_ortools").out
    assert sdst("plugins", "--disable-plugin", "nobody").code == 2


def test_built_in_plugins_import_only_public_names():
    """import-linter sees only the modules."""
    for path in (ROOT / "plugins").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sdst_core"):
                assert node.module in PUBLIC_MODULES, path
                public = importlib.import_module(node.module).__all__
                assert {name.name for name in node.names} <= {*public}, path


def test_listing_plugins_loads_nothing_heavy():
    script = "import sys, sdst_core.plugin.registry as r; r.load_registry(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "numpy", "ortools", "matplotlib", "openpyxl", "scipy"} & set(modules)


def test_helpers_are_those_beside_the_plugin_as_they_are_now(tmp_path):
    source = plugin_source("bound", "import os, depth\ndef f(shop, node):\n    return depth.LEVEL")
    for folder, level in (("one", 3), ("one", 4), ("other", 5), ("one", 4)):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "p.py").write_text(source)
        (tmp_path / folder / "depth.py").write_text(f"LEVEL = {level}")
        bound = load_registry(tmp_path / folder / "p.py").find("bound", "mine")
        assert bound.function(None, None) == level


def test_a_plugin_adds_a_command(tmp_path):
    (tmp_path / "greeter.py").write_text(
        plugin_source(
            "command", "def f(*, times=1):\n    'Greet.'\n    print('hi' * times)", "greet"
        )
    )
    environment = installed(tmp_path, "greeter")
    assert "Greet." in subprocess.check_output([*SDST, "--help"], env=environment, text=True)
    greeting = subprocess.check_output([*SDST, "greet", "--times", "2"], env=environment, text=True)
    assert greeting == "hihi\n"
