"""The cost of starting, compiling, stopping and plugging in."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median

import attrs
from common import command_line, run_parts

from sdst_core import KernelBound, generate, read, solve, write
from sdst_paper.bound import kernel_for

sys.path.append(str(Path(__file__).parents[2] / "docs/examples/workload-bound/src"))
CHOICES = {
    "--preset": ("fast", "fast", "paper"),
    "--objective": ("makespan", "makespan", "flow-time", "tardiness", "tardy-jobs", "setup-time"),
    "--buffers": ("unlimited", "unlimited", "blocking"),
}


def kernels(options):
    """nodes a second of the paper's bound in three forms, on SDST50_ta001, best of five"""
    from sdst_workload import workload

    plain = KernelBound(
        "plain", lambda instance: attrs.evolve(kernel_for(instance), compiled=False)
    )
    forms = {
        "built in": "paper",
        "example plugin": KernelBound("w", workload),
        "plain Python": plain,
    }
    rates = dict.fromkeys(forms, 0)
    for _ in range(5):
        for name, bound in forms.items():
            limit = 500 if bound is plain else 500_000
            result = solve(read("SDST50_ta001"), bound=bound, node_limit=limit)
            rates[name] = max(rates[name], result.nodes / result.search_seconds)
    for name, rate in rates.items():
        print(f"{name}: {rate:,.0f}, {rate / rates['built in']:.4f} of the built-in")


def starting(options):
    """wall-clock seconds of the command, best of three"""
    with tempfile.TemporaryDirectory() as folder:
        write(generate(10, 5), small := Path(folder, "small.json"))
        for words in (
            ["--help"],
            ["solve", small],
            ["solve", small, "--preset", "fast"],
            ["paper"],
        ):
            best = min(command_line(*words)[0] for _ in range(3))
            print(f"{' '.join(map(str, words)).replace(folder, '.')}: {best:.2f}")


def first_runs(options):
    """median of four commands with an empty cache, and its share of the --release's"""
    late = ("--objective", "weighted-tardiness", "--time-limit", 3)
    with tempfile.TemporaryDirectory() as folder:
        write(generate(20, 5, due_dates=True, weights=True), due := Path(folder, "due.json"))
        hours = ("--time-unit", "minutes", "--start-time", "2026-01-05 06:00")
        hours += ("--shifts", "M2=Mon-Fri 06:00-14:00")
        runs = {
            "makespan": ("SDST50_ta001",),
            "makespan, lines": ("SDST50_ta001", "--lines", 2, "--time-limit", 2),
            "tardiness": (due, *late),
            "tardiness, lines": (due, *late, "--lines", 2),
            "tardiness, breaks": (due, *late, *hours),
            "paper": ("ta001", "--preset", "paper", "--node-limit", 9),
        }
        for title, words in runs.items():
            pythons = [sys.executable, *options.release]
            turns = [
                [first_run(one, *words) for one in pythons[::way]][::way] for way in (1, -1, -1, 1)
            ]
            now, *then = map(median, zip(*turns, strict=True))
            print(f"{title}: {now:.1f} s", *(f"{now / one:.0%}" for one in then), flush=True)


def first_run(python, *words):
    command = [python, "-m", "sdst_core", "solve", "--preset", "fast", *map(str, words)]
    with tempfile.TemporaryDirectory() as cache:
        began, settings = time.perf_counter(), {**os.environ, "NUMBA_CACHE_DIR": cache}
        subprocess.run(command, env=settings, cwd=cache, check=True, capture_output=True)
        return time.perf_counter() - began


def warm(options):
    """seconds for `sdst warm`, and how many of 100 random runs compile after it"""
    random, compiled = Random(1), 0
    with tempfile.TemporaryDirectory() as cache:
        print("{:.0f} s, {:.0f} MB".format(*command_line("warm", NUMBA_CACHE_DIR=cache)))
        for seed in range(100):
            size = random.choice((6, 14, 40)), random.choice((1, 4))
            times = {"max_setup": random.choice((0, 49, 10**9)), "lines": random.choice((None, 2))}
            shop = generate(*size, seed=seed, due_dates=True, weights=True, **times)
            write(shop, path := Path(cache, "shop.json"))
            flags = [
                word for flag, values in CHOICES.items() for word in (flag, random.choice(values))
            ]
            words = ("solve", path, *flags, "--time-limit", 1.5, "--json")
            compiled += command_line(*words, NUMBA_CACHE_DIR=cache)[2]["compile_seconds"] > 0
    print(f"{compiled} compiled")


def stopping(options):
    """seconds past a limit of 2 s, as reported and by the wall clock"""
    for name, *flags in (
        ("SDST50_ta021",),
        ("SDST50_ta021", "--search", "best-first"),
        ("SDST50_ta021", "--backend", "cpsat"),
        ("SDST50_ta021", "--preset", "fast"),
        ("SDST50_ta111",),
        ("SDST50_ta111", "--preset", "fast"),
    ):
        wall, _, answer = command_line("solve", name, *flags, "--time-limit", 2, "--json")
        wall -= answer["compile_seconds"]
        print(f"{name} {' '.join(flags)}: {answer['seconds'] - 2:.3f}, {wall - 2:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, [kernels, starting, first_runs, warm, stopping], "release")
