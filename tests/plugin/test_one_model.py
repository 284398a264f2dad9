"""The core is the same for every shape of shop, and for every set of plugins."""

import ast
import re

import pytest

from helpers import ROOT
from sdst_core import (
    Heuristic,
    InputError,
    PluginError,
    Preset,
    evaluate,
    generate,
    read,
    solve,
    write,
)
from sdst_core.kernel import pricer_for, sequence_value
from sdst_core.plugin.registry import load_registry

CORE = ROOT / "sdst_core"
LINE, PLANT = generate(6, 2, due_dates=True), generate(6, 2, lines=2, due_dates=True)
WITHOUT_FAST = {"disable_plugin": "sdst_fast"}


def test_outside_the_model_the_core_seldom_asks_for_a_shape():
    asks = re.compile(
        r"isinstance\(.*\b(Plant|Instance)\b|(problem|instance|plant)\.shape\b"
        r"|(num_lines|\.lines\)) *(==|!=|<|>)"
    )
    places = {
        path.relative_to(CORE).as_posix()
        for path in CORE.rglob("*.py")
        if "model" not in path.parts and asks.search(path.read_text("utf-8"))
    }
    assert places == {
        "formats/json_format.py",
        "plugin/choices.py",
        "plugin/fitting.py",
        "solver/cross_check.py",
        "solver/provers/__init__.py",
    }


def test_the_core_names_no_method_of_a_plugin():
    kinds = ("preset", "heuristic", "bound", "search", "backend")
    # These are also plain words for a key or a column.
    names = {name for kind, name in load_registry().entries if kind in kinds}
    names -= {"machine", "front", "auto", "beam", "positions", "forward"}
    for path in CORE.rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        assert not texts & names, path


def test_code_for_any_shop_serves_one_line_too():
    def in_turn(run):
        shop = run.instance
        homes = [shop.lines_for(job)[job % shop.num_lines] for job in range(shop.num_jobs)]
        return [[j for j, home in enumerate(homes) if home == k] for k in range(shop.num_lines)]

    heuristic = Heuristic("in-turn", in_turn, rules="lines")
    line, plant = (solve(one, heuristic=heuristic, search="none") for one in (LINE, PLANT))
    assert (line.sequences, plant.sequences) == (((0, 1, 2, 3, 4, 5),), ((0, 2, 4), (1, 3, 5)))
    assert plant.schedule.machine.tolist() == [[0, 1], [2, 3]] * 3
    assert [one.label for one in PLANT.machines] == ["L0/M0", "L0/M1", "L1/M0", "L1/M1"]


def test_a_job_on_a_shorter_line_ends_in_the_last_column():
    plant = PLANT.replace(lines=[LINE, LINE.replace(processing=[[7]] * 6, setups=None)])
    schedule = evaluate(plant, [[0, 1, 2], [5, 4, 3]], objective="flow-time")
    assert schedule.machine[3:].tolist() == [[2, -1]] * 3
    assert schedule.end[3:, -1].tolist() == [21, 14, 7]
    assert schedule.value == schedule.end[:, -1].sum()
    assert schedule.lines[1].schedule.value == 42


@pytest.mark.parametrize(
    ("shop", "options", "ran"),
    [
        (LINE, {}, {"search": "depth-first", "dominance": None, "branching": None}),
        (LINE, {"objective": "flow-time", "search": "depth-first"}, {"dominance": "prefixes"}),
        (LINE, {"objective": "flow-time", "dominance": "none"}, {"dominance": "none"}),
        (LINE, {"search": "forward"}, {"dominance": "prefixes"}),
        (LINE, {"search": "two-ended", "bound": "machine"}, {"branching": "slack"}),
        (LINE, {"objective": "setup-time", "preset": "fast"}, {"search": "tour", "bound": "none"}),
        (PLANT, {"preset": "fast"}, {"search": "subsets", "bound": "balance"}),
        (
            PLANT,
            {"preset": "paper"},
            {"search": "line-by-line+depth-first", "bound": "balance+paper"},
        ),
        (
            PLANT,
            {"objective": "flow-time", "search": "best-first"},
            {"search": "line-by-line+best-first", "bound": "balance+positions"},
        ),
    ],
)
def test_the_configuration_says_what_ran_and_runs_it_again(shop, options, ran):
    result = solve(shop, node_limit=10**6, threads=1, heuristic="none", **options)
    assert ran.items() <= result.configuration.items()
    again = solve(shop, objective=result.objective, **result.configuration)
    assert (again.nodes, again.configuration) == (result.nodes, result.configuration)


def test_a_preset_has_parts_and_a_pace_for_each_shape():
    paced = []

    def pace(controller):
        paced.append(controller.run.instance.shape)
        controller.improve(briefly=True)
        controller.prove()

    parts = {"heuristic": "neh", "bound": "paper", "search": "depth-first", "pace": pace}
    on_lines = Preset("p", heuristic="neh-lines", bound="balance", search="subsets", pace=pace)
    own = solve(PLANT, preset=Preset("p", **parts, for_shapes={"plant": on_lines}))
    borrowed = solve(PLANT, preset=Preset("p", **parts))
    assert (paced, own.value) == (["plant"], borrowed.value)
    assert (own.configuration["heuristic"], borrowed.configuration["heuristic"]) == (
        "neh-lines",
        "neh",
    )
    for wrong in ({"lines": on_lines}, {"plant": "fast"}):
        with pytest.raises(ValueError, match=r"^for_shapes takes a Preset for 'plant'$"):
            Preset("p", **parts, for_shapes=wrong)


def test_the_papers_method_needs_no_other_plugin(sdst):
    alone = {"disable_plugin": ["sdst_fast", "sdst_ortools", "sdst_search", "sdst_tables"]}
    for shop in (LINE, read("SDST10_ta001")):
        with_all, without = (solve(shop, node_limit=500, **more) for more in ({}, alone))
        assert (without.sequence, without.lower_bound) == (with_all.sequence, with_all.lower_bound)
    assert solve(LINE, cross_check=True, **WITHOUT_FAST).cross_check.verdict == "agree"
    assert solve(PLANT, search="none", **WITHOUT_FAST).configuration["heuristic"] == "neh-lines"
    slow = solve(LINE, objective="tardiness", bound="front", **WITHOUT_FAST)
    assert slow.value == slow.lower_bound == solve(LINE, objective="tardiness").value
    for rule in ({"buffers": "blocking"}, {"first": [1]}, {"constraint": "buffer"}):
        assert solve(LINE, **rule, **WITHOUT_FAST).lower_bound == solve(LINE, **rule).value


@pytest.mark.slow
def test_the_papers_experiment_needs_no_fast(sdst, monkeypatch):
    monkeypatch.setenv("SDST_DISABLE_PLUGINS", "sdst_fast")
    assert sdst("paper", "--json").code == 0
    assert "sdst warm needs the plugin sdst_fast" in sdst("warm").err


@pytest.mark.parametrize(
    ("shop", "options"),
    [
        (LINE, {"preset": "fast"}),
        (LINE, {"objective": "tardiness"}),
        (LINE, {"then": "flow-time"}),
        (LINE, {"heuristic": "neh+anneal:heat=2"}),
        (LINE, {"bound": "sdst.machine"}),
        (LINE, {"backend": "time-indexed"}),
        (LINE, {"certificate": "proof.gz"}),
        (PLANT, {}),
        (PLANT, {"search": "depth-first"}),
        (PLANT, {"preset": Preset("p", heuristic="neh", bound="paper", search="depth-first")}),
    ],
)
def test_any_other_request_says_which_plugin_it_needs(sdst, shop, options):
    with pytest.raises(InputError, match="needs the plugin sdst_fast, which is disabled"):
        solve(shop, **options, **WITHOUT_FAST)


def test_other_plugins_are_named_too():
    with pytest.raises(InputError, match="a cross-check needs the plugin sdst_ortools"):
        solve(LINE, cross_check=True, disable_plugin="sdst_ortools")
    with pytest.raises(InputError, match=r"unknown bound 'x'.*not loaded: sdst_search"):
        solve(LINE, bound="x", disable_plugin="sdst_search")
    without_paper = {"preset": "fast", "bound": "machine", "disable_plugin": "sdst_paper"}
    assert solve(PLANT, **without_paper).status == "optimal"


@pytest.mark.parametrize(
    ("plugin", "command", "needs"),
    [
        ("sdst_paper", "paper", "sdst paper needs the plugin sdst_paper"),
        ("sdst_formats", "solve a.json", "a.json needs the plugin sdst_formats"),
        ("sdst-flowshop", "solve a.json", "a.json needs the plugin sdst_formats"),
        ("sdst_tables", "solve a.xlsx", "a.xlsx needs the plugin sdst_tables"),
        ("sdst_tables", "convert a.json b.xlsx", "b.xlsx needs the plugin sdst_tables"),
    ],
)
def test_a_command_or_a_file_names_its_plugin(sdst, monkeypatch, plugin, command, needs):
    for name in ("a.json", "a.xlsx"):
        write(LINE, name)
    monkeypatch.setenv("SDST_DISABLE_PLUGINS", plugin)
    assert needs in sdst(*command.split()).err


def test_a_fault_within_a_hook_is_placed_in_the_plugin(tmp_path):
    (tmp_path / "p.py").write_text(
        "from sdst_core import Bound, hookimpl\n"
        "@hookimpl\n"
        "def sdst_bounds():\n"
        "    return [Bound('b', max, roles='judge')]\n"
    )
    with pytest.raises(PluginError, match=r"no role 'judge'.*p\.py, line 4"):
        solve(LINE, plugin=tmp_path / "p.py")


def test_a_third_party_prices_sequences_as_the_built_in_plugin_does(tmp_path):
    (tmp_path / "p.py").write_text(
        "from sdst_core import Pricing, hookimpl\n"
        "from sdst_core.kernel import Kernel\n"
        "def sevens(asked, data):\n"
        "    asked.values[:] = 7\n"
        "    return 0\n"
        "@hookimpl\n"
        "def sdst_pricings():\n"
        "    kernel = Kernel(sevens, compiled=False)\n"
        "    return [Pricing('p', lambda line, jobs: kernel, objectives='tardiness')]\n"
    )
    values = []

    def ask(run):
        values.append(sequence_value(pricer_for(run), [0]))
        return range(6)

    heuristic = Heuristic("ask", ask, objectives="all")
    for objective in ("tardiness", "flow-time"):
        options = {"objective": objective, "search": "none", "plugin": tmp_path / "p.py"}
        solve(LINE, heuristic=heuristic, **options)
    assert values == [7, LINE.processing[0].sum()]
