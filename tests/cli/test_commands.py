import json
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from helpers import EXAMPLES, SDST, plugin_source
from sdst_core import Instance, read, write
from sdst_core.testing import brute_force


@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory"])
def test_generate_solve_evaluate(sdst, mode):
    assert sdst("generate", "--jobs", 10, "--machines", 5, "--out", "shop.json").code == 0
    answer = sdst("solve", "shop.json", "--setup-mode", mode, "--json").json
    assert (answer["status"], answer["stop_reason"], answer["setup_mode"]) == (
        "optimal",
        "completed",
        mode,
    )
    assert {"seconds", "nodes", "configuration", "format_version", "lower_bound"} <= set(answer)
    sequence = ",".join(map(str, answer["sequence"]))
    again = sdst("evaluate", "shop.json", "--setup-mode", mode, "--sequence", sequence, "--json")
    assert again.json["makespan"] == answer["makespan"]


def test_the_paper_preset_points_to_fast(sdst):
    outcome = sdst("solve", "sdst50_ta001", "--node-limit", 10)
    assert outcome.err.count("--preset fast") == 1
    assert "best known   1567" in outcome.out


def test_results_come_in_the_users_units(sdst):
    plant = EXAMPLES / "plant"
    outcome = sdst("solve", plant / "times.csv", "--setups", plant / "changeovers.csv", "--json")
    assert outcome.json["makespan"] == outcome.json["lower_bound"] == 19
    instance = read(plant / "times.csv", setups=plant / "changeovers.csv")
    assert (brute_force(instance), instance.tick) == (380, Fraction(1, 20))


def test_names_cannot_drive_the_terminal(sdst):
    write(Instance([[1]], job_names=["\x1b[2J"], machine_names=["[/red]"]), "shop.json")
    outcome = sdst("solve", "shop.json")
    assert "\x1b" not in outcome.out
    assert "[/red]" in outcome.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve missing.txt", "missing.txt: there is no such file"),
        ("solve ta121", "ta001 to ta120"),
        ("solve .", "cannot be read"),
        ("solve ta001 --search dfs", "best-first, breadth-first"),
        ("solve ta001 --time-limit soon", "give seconds, or none"),
        ("solve ta001 --gantt chart.bmp", "must end in .png"),
        ("solve ta001 --plugin no.py", "no such plugin file"),
        ("evaluate ta001 --sequence 1,2", "lacks job 0"),
        ("generate --jobs 5000 --machines 5", "1 to 2,000"),
        ("convert SDST10_ta001 shop.fsp", "cannot hold setups"),
        ("compare", "at least one instance"),
        ("plugins check nobody", "choose from"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(sdst, words, message):
    outcome = sdst(*words.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


def test_a_disagreement_exits_1_and_stdout_stays_json(sdst):
    Path("p.py").write_text(
        plugin_source("bound", "def f(shop, node):\n    print('hi')\n    return 9999")
    )
    sdst("generate", "--jobs", 8, "--machines", 3, "--out", "shop.json")
    outcome = sdst(
        "solve", "shop.json", "--plugin", "p.py", "--bound", "mine", "--cross-check", "--json"
    )
    assert (outcome.code, outcome.json["cross_check"]["verdict"]) == (1, "disagree")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "sent"),
    [
        (["--preset", "fast"], signal.SIGINT),
        (["--backend", "cpsat"], signal.SIGINT),
        (["--backend", "milp"], signal.SIGINT),
        ([], signal.SIGTERM),
    ],
)
def test_an_interrupt_prints_the_best_schedule(flags, sent):
    command = [*SDST, "solve", "SDST125_ta021", "--json", "--time-limit", "none", *flags]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if "nodes/s" in line)
        process.send_signal(sent)
        answer = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, answer["stop_reason"]) == (128 + sent, "interrupted")
    assert 0 < answer["lower_bound"] <= 3498 <= answer["makespan"]


def test_help_loads_no_numerical_library():
    script = "import sys, sdst_core.cli; print(*sys.modules)"
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_the_tree_is_drawn(sdst, preset):
    sdst("generate", "--jobs", 5, "--machines", 3, "--out", "shop.json")
    assert sdst("solve", "shop.json", "--preset", preset, "--tree", "tree.svg").code == 0
    assert "(1) root" in Path("tree.svg").read_text()


@pytest.mark.parametrize("command", ["solve", "generate", "evaluate ta001"])
def test_a_missing_argument_gets_the_usage(sdst, command):
    outcome = sdst(*command.split())
    assert (outcome.code, "Missing" in outcome.err) == (2, True)


def test_a_check_does_not_ignore_a_flag_of_the_list(sdst):
    outcome = sdst("plugins", "--disable-plugin", "sdst_fast", "check", "neh")
    assert (outcome.code, "SDST_DISABLE_PLUGINS" in outcome.err) == (2, True)
