"""A plugin may take any built-in name. Its component wins, and the built-in one stays."""

import subprocess

import pytest

from helpers import SDST, installed, plugin_source
from sdst_core import InputError, PluginError, find_component, generate, read, solve, write
from sdst_core.plugin.registry import load_registry

SHOP = generate(6, 3, due_dates=True)
FAILING = "def f(*arguments):\n    raise ValueError('the namesake was called')"
NAMES = [key for key in load_registry().entries if key != ("objective", "makespan")]


@pytest.fixture
def plugin(tmp_path):
    def written(kind, name, body=FAILING, **keywords):
        hook = {"dominance": "dominance_rules", "branching": "branching_rules"}.get(kind)
        source = plugin_source(kind, body, name).replace(", f)]", f", f, **{keywords})]")
        source = source.replace(", f, ", ", f, hold=f, ") if kind == "constraint" else source
        source = source.replace(f"sdst_{kind}s", f"sdst_{hook}") if hook else source
        (path := tmp_path / f"{kind}_{name}.py").write_text(source)
        return path

    return written


def test_every_built_in_name_can_be_taken(plugin):
    for kind, name in (key for key in NAMES if key[0] != "preset"):
        file, original = plugin(kind, name), find_component(kind, name)
        assert find_component(kind, name, plugin=file).function.__name__ == "f"
        assert find_component(kind, f"sdst.{name}", plugin=file).function is original.function
        assert find_component(kind, f"sdst.{name}") is original


def test_the_users_component_wins_with_a_note(plugin):
    file = plugin("heuristic", "anneal", "def f(run):\n    return range(6)")
    result = solve(SHOP, heuristic="anneal", search="none", plugin=file)
    assert result.sequence == tuple(range(6))
    assert "the built-in one is 'sdst.anneal'" in result.notes[0]
    both = solve(SHOP, heuristic="anneal+sdst.anneal:heat=2", search="none", plugin=file)
    assert both.configuration["heuristic"] == "anneal+sdst.anneal:heat=2.0"
    assert both.value < result.value


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "tardiness", "cross_check": True},
        {"objective": "tardiness", "preset": "paper"},
        {"objective": "setup-time", "preset": "fast"},
        {"preset": "fast", "certificate": "proof.gz"},
    ],
)
def test_presets_and_checks_keep_their_own(plugin, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [plugin(*key) for key in NAMES if key[0] in ("heuristic", "bound", "search", "backend")]
    result = solve(SHOP, plugin=files, **options)
    assert result.status == "optimal"
    verdict = result.cross_check and result.cross_check.verdict
    assert verdict == ("agree" if "cross_check" in options else None)
    assert result.certificate == options.get("certificate")


def test_a_namesake_of_an_objective_is_not_taken_for_it(plugin):
    file = plugin("objective", "tardiness", "def f(cost, job, end):\n    return cost + 1")
    assert solve(SHOP, objective="tardiness", plugin=file).value == 6
    with pytest.raises(InputError, match="not built in"):
        solve(SHOP, objective="tardiness", backend="cpsat", plugin=file)

    def tardiness(cost, job, end):
        return cost + max(0, end - job.due)

    optimum = solve(SHOP, objective="tardiness").value
    for same in ("sdst.tardiness", tardiness):
        assert solve(SHOP, objective=same, backend="cpsat", plugin=file).value == optimum


def test_a_namesake_of_a_format_leaves_the_other_files_readable(plugin, tmp_path):
    file = plugin("format", "json", "def f(document):\n    return Instance([[7]])")
    write(SHOP, path := tmp_path / "shop.json", plugin=file)
    assert read(path, plugin=file).digest() == SHOP.digest()
    own = read(path, format="json", plugin=file)
    assert (own.num_jobs, "'sdst.json'" in own.notes[0]) == (1, True)


def test_two_plugins_cannot_share_a_name(plugin, tmp_path):
    (copy := tmp_path / "copy.py").write_text((file := plugin("bound", "paper")).read_text())
    with pytest.raises(PluginError, match="'paper' is taken by bound_paper"):
        load_registry([file, copy])


def test_a_plugins_command_wins_over_a_later_one_of_the_core(tmp_path):
    (tmp_path / "old.py").write_text(plugin_source("command", "def f():\n    print(7)", "report"))
    options = {"env": installed(tmp_path, "old"), "capture_output": True, "text": True}
    own = subprocess.run([*SDST, "report"], **options)
    assert (own.stdout, "'sdst.report'" in own.stderr) == ("7\n", True)
    assert "no stored runs" in subprocess.run([*SDST, "sdst.report", tmp_path], **options).stderr
