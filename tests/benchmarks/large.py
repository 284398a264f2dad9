"""The fast preset on large instances."""

import multiprocessing
import resource

from common import names, run_parts, run_rival, warm_up

from sdst_core import generate, read, solve


def rivals(options):
    """makespans on one thread; ours gets the seconds that the --rival says it used"""
    warm_up()
    for rival in options.rival:
        for name in names((41, 71, 101)):
            makespan, _, seconds = run_rival(rival, read(name), 5)
            ours = solve(read(name), preset="fast", threads=1, time_limit=seconds).makespan
            print(
                f"{name}, {seconds} s: {ours} against {makespan}, {ours / makespan - 1:+.2%}",
                flush=True,
            )


def _measure(jobs, machines, limit):
    warm_up()
    result = solve(
        generate(jobs, machines, setup_mode="anticipatory"), preset="fast", time_limit=limit
    )
    first = next(step.seconds for step in result.history if step.makespan)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(
        f"{jobs}×{machines}, limit {limit} s: {result.seconds:.2f} s, "
        f"a schedule after {first:.2f} s, gap {result.gap:.1%}, {peak:.0f} MB",
        flush=True,
    )


def scaling(options):
    """time and memory, each in a process of its own"""
    for case in ((500, 20, 20), (1000, 20, 3), (1000, 20, 20), (800, 60, 5)):
        process = multiprocessing.get_context("spawn").Process(target=_measure, args=case)
        process.start()
        process.join()


if __name__ == "__main__":
    run_parts(__doc__, [scaling, rivals], "rival")
