"""The cost of starting, compiling, stopping and plugging in."""

import sys
import tempfile
from pathlib import Path

import attrs
from common import command_line, run_parts

from sdst_core import KernelBound, generate, read, solve, write
from sdst_paper.bound import kernel_for

sys.path.append(str(Path(__file__).parents[2] / "docs/examples/workload-bound/src"))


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


def compiling(options):
    """seconds of compilation with an empty cache"""
    for preset in ("paper", "fast"):
        with tempfile.TemporaryDirectory() as cache:
            words = ("solve", "SDST10_ta001", "--preset", preset, "--time-limit", 3, "--json")
            print(
                f"{preset}: {command_line(*words, NUMBA_CACHE_DIR=cache)[2]['compile_seconds']:.1f}"
            )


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
    run_parts(__doc__, [kernels, starting, compiling, stopping])
