"""Shops with structure.

--plants and --rival are as in objectives.py. --file names further instances to prove, and --tour
TSPLIB files.
"""

from pathlib import Path
from statistics import fmean

import numpy as np
from common import KINDS, plant, rival_value, run_parts, warm_up

import sdst_core

CASES = [(kind, 20, 5) for kind in ("families", "shades", "bottleneck")] + [("lots", 15, 5)]
CASES += [("shades", 40, 1), ("families", 50, 5), ("families", 100, 1), ("shades", 100, 1)]


def outcome(file):
    result = sdst_core.solve(sdst_core.read(file), preset="fast", threads=2, time_limit=10)
    return f"{result.seconds:.1f} s" if result.status == "optimal" else f"{result.gap:.1%}"


def proofs(options):
    """two threads for 10 s, on four seeds: the seconds to a proof, or else the gap"""
    for case in CASES:
        shown = []
        for seed in range(11, 15):
            with plant(options, *case, seed) as file:
                shown.append(outcome(file))
        print("{} {}×{}:".format(*case), ", ".join(shown), flush=True)
    for file in options.file:
        print(Path(file).name, outcome(file))


def rival(options):
    """one thread each, n·m·15 ms: per cent from the rival at 50×10, 100×5 and 200×5"""
    deviations = []
    for jobs, machines in ((50, 10), (100, 5), (200, 5)):
        for kind in KINDS:
            seconds = jobs * machines * 0.015
            with plant(options, kind, jobs, machines, seed=2) as file:
                theirs = rival_value(
                    options, file, seconds, objective="makespan", buffers="unlimited"
                )
                shop = sdst_core.read(file)
            ours = sdst_core.solve(shop, preset="fast", threads=1, time_limit=seconds).makespan
            deviations.append(100 * (ours / theirs - 1))
    each = (f"{one:+.2f}" for one in deviations)
    print(f"mean {fmean(deviations):+.2f}, worst {max(deviations):+.2f}:", *each)


def tours(options):
    """closed tours in 10 s, and 350 orders of 12 products beside the best order of blocks"""
    flags = {"preset": "fast", "time_limit": 10}
    for file in options.tour:
        print(sdst_core.solve(sdst_core.read(file), objective="setup-time:cyclic=on", **flags))
    random = np.random.default_rng(1)
    product, times = random.integers(12, size=350), random.integers(1, 99, (350, 1))
    changes = random.integers(20, 120, (1, 12, 12)) * (1 - np.eye(12, dtype=int))
    blocks = (
        sdst_core.solve(sdst_core.Instance([[0]] * 12, changes), **flags).makespan + times.sum()
    )
    orders = sdst_core.Instance(times, changes[:, product][:, :, product])
    print(f"blocks take {blocks};", sdst_core.solve(orders, **flags))


if __name__ == "__main__":
    warm_up()
    run_parts(__doc__, [proofs, rival, tours], "plants", "rival", "file", "tour")
