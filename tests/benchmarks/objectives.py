"""Other objectives and rules, with n·m·15 ms.

--plants is a command with {kind}, {jobs}, {machines} and {seed} that prints an instance in the SSD
layout. --rival has {file}, {objective}, {buffers} and {seconds}, and prints its value first.
"""

from statistics import fmean

from common import KINDS, command_line, plant, rival_value, run_parts

import sdst_core

GOALS = {
    "flow time": {"objective": "flow-time", "buffers": "unlimited"},
    "weighted tardiness": {"objective": "weighted-tardiness", "buffers": "unlimited"},
    "blocking": {"objective": "makespan", "buffers": "blocking"},
    "no-wait": {"objective": "makespan", "buffers": "no-wait"},
}


def solved(instance, seconds=None, **options):
    limit = seconds or instance.processing.size * 0.015
    return sdst_core.solve(instance, preset="fast", time_limit=limit, **options)


def rival(options):
    """beside the rival on one thread: deviations in per cent, at 50×10, 100×5 and 200×5"""
    for title, goal in GOALS.items():
        deviations = []
        for size in ((50, 10), (100, 5), (200, 5)):
            for kind in KINDS:
                with plant(options, kind, *size, seed=2) as file:
                    theirs = rival_value(options, file, size[0] * size[1] * 0.015, **goal)
                    ours = solved(sdst_core.read(file), threads=1, **goal).value
                deviations.append(100 * (ours - theirs) / max(1, theirs))
        print(f"{title}: mean {fmean(deviations):+.2f}, worst {max(deviations):+.2f}:", end=" ")
        print(*(f"{one:+.2f}" for one in deviations), flush=True)


def published(options):
    """two threads on the first of Taillard's instances of each size; * is proven"""
    for title in ("flow time", "blocking", "no-wait"):
        names = (f"ta{number:03}" for number in range(1, 121, 10))
        results = [solved(sdst_core.read(name), threads=2, **GOALS[title]) for name in names]
        deviations = [100 * (result.value / result.best_known - 1) for result in results]
        marks = ["*" * (result.status == "optimal") for result in results]
        print(f"{title}: mean {fmean(deviations):+.2f}:", end=" ")
        print(*(f"{one:+.2f}{mark}" for one, mark in zip(deviations, marks, strict=True)))


def proofs(options):
    """seconds on two threads; - is not proven within 60 s"""

    def seconds(instance, **goal):
        result = solved(instance, 60, threads=2, **goal)
        return f"{result.seconds:.1f}" if result.status == "optimal" else "-"

    for title in ("flow time", "weighted tardiness"):
        for mode in ("anticipatory", "non-anticipatory"):
            times = []
            for kind, seed in ((kind, seed) for kind in KINDS for seed in (2, 3)):
                with plant(options, kind, 15, 5, seed) as file:
                    times.append(seconds(sdst_core.read(file), setup_mode=mode, **GOALS[title]))
            print(f"{title}, 15×5, {mode}:", *times, flush=True)
    taillard = (sdst_core.read(f"ta{number:03}") for number in range(1, 11))
    print("flow time, ta001 to ta010:", *(seconds(one, objective="flow-time") for one in taillard))


def large(options):
    """500×20 for 20 s, from the command line"""
    with plant(options, "families", 500, 20, 2) as file:
        for title, goal in GOALS.items():
            flags = [word for name, value in goal.items() for word in (f"--{name}", value)]
            words = ("solve", file, "--preset", "fast", "--time-limit", 20, "--json", *flags)
            _, megabytes, answer = command_line(*words)
            print(f"{title}: {answer['seconds']:.2f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    run_parts(__doc__, [large, rival, published, proofs], "rival", "plants")
