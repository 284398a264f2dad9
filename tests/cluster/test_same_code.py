import importlib
import sys

import pytest

from helpers import plugin_source
from sdst_core import PluginError, generate, solve
from sdst_core.experiments import compare

SHOP = generate(5, 2)
WITH_HELPER = plugin_source("bound", "import level\ndef f(shop, node):\n    return level.LEVEL")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plugin: plugin.unlink(), "lacks a plugin"),
        (lambda plugin: plugin.write_text(plugin.read_text() + "# more"), "another version"),
        (lambda plugin: plugin.write_bytes(plugin.read_bytes().replace(b"\n", b"\r\n")), None),
    ],
)
def test_a_workers_copy_may_differ_only_in_line_ends(client, tmp_path, monkeypatch, change, cause):
    from sdst_core.cluster import pool

    def change_after_packing(*arguments, wrap=pool.wrap):
        parcel = wrap(*arguments)
        change(plugin)
        return parcel

    plugin = tmp_path / "p.py"
    plugin.write_bytes(plugin_source("bound", "def f(shop, node):\n    return 0").encode())
    monkeypatch.setattr(pool, "wrap", change_after_packing)
    if cause is None:
        assert solve(SHOP, cluster=client, plugin=plugin, bound="mine").status == "optimal"
    else:
        with pytest.raises(PluginError, match=rf"the worker tcp://127\.0\.0\.1.*{cause}"):
            solve(SHOP, cluster=client, plugin=plugin, bound="mine")


@pytest.mark.slow
def test_an_edited_helper_is_imported_again(client, tmp_path):
    (tmp_path / "p.py").write_text(WITH_HELPER)
    options = {"plugin": tmp_path / "p.py", "bound": "mine", "cluster": client}
    (tmp_path / "level.py").write_text("LEVEL = 9999")
    wrong = solve(SHOP, heuristic="none", start=range(5), **options)
    assert compare(SHOP, out=tmp_path, **options).rows[0]["nodes"] == 1
    (tmp_path / "level.py").write_text("LEVEL = 0000")
    right = solve(SHOP, heuristic="none", start=range(5), **options)
    assert wrong.makespan > right.makespan == solve(SHOP).makespan
    assert compare(SHOP, out=tmp_path, **options).rows[0]["nodes"] > 1


def test_a_module_that_cannot_be_imported_again_asks_for_a_restart(client, tmp_path, monkeypatch):
    def add_to_path(folder):
        sys.path.append(folder)
        importlib.invalidate_caches()

    def import_it():
        importlib.import_module("own_bounds")

    (tmp_path / "own_bounds.py").write_text("def f(shop, node):\n    return 0")
    monkeypatch.syspath_prepend(tmp_path)
    client.run(add_to_path, str(tmp_path))
    module = importlib.import_module("own_bounds")
    assert solve(SHOP, cluster=client, bound=module.f).status == "optimal"
    client.run(import_it)
    (tmp_path / "own_bounds.py").write_text("def f(shop, node):\n    return 100")
    with pytest.raises(PluginError, match=r"own_bounds\.py before it was edited: restart"):
        solve(SHOP, cluster=client, bound=importlib.reload(module).f)
