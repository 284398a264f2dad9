"""Shops with structure, beside the release whose Python is --release.

--plants and --rival are as in objectives.py. --file names further instances to prove, and --tour
TSPLIB files.
"""

import sys
from pathlib import Path
from statistics import fmean

import numpy as np
from common import KINDS, plant, rival_value, run_parts
from regression import Solver

import sdst_core

PLANT = Path(__file__).parents[2] / "docs" / "examples" / "plant"


def solvers(options):
    return {"now": Solver(sys.executable), "release": Solver(options.release[0])}


def outcome(answer):
    return f"{answer['seconds']:.1f} s" if answer["status"] == "optimal" else f"{answer['gap']:.1%}"


def proofs(options):
    """two threads for 10 s: the seconds to a proof, or else the gap. The release has one seed"""
    both, flags = solvers(options), {"preset": "fast", "threads": 2, "time_limit": 10}
    cases = [(kind, 20, 5) for kind in ("families", "shades", "bottleneck")]
    for case in (
        *cases,
        ("lots", 15, 5),
        ("shades", 40, 1),
        ("families", 50, 5),
        ("families", 100, 1),
        ("shades", 100, 1),
    ):
        for title, solver in both.items():
            shown = []
            for seed in range(11, 15 if title == "now" else 12):
                with plant(options, *case, seed) as file:
                    shown.append(outcome(solver(file, **flags)))
            print("{} {}×{},".format(*case), f"{title}:", ", ".join(shown), flush=True)
    for file in options.file:
        print(
            Path(file).name,
            *(f"{title}: {outcome(one(file, **flags))}" for title, one in both.items()),
        )


def rival(options):
    """one thread each, n·m·15 ms: per cent from the rival at 50×10, 100×5 and 200×5"""
    both = solvers(options)
    deviations = {title: [] for title in both}
    for jobs, machines in ((50, 10), (100, 5), (200, 5)):
        for kind in KINDS:
            seconds = jobs * machines * 0.015
            with plant(options, kind, jobs, machines, seed=2) as file:
                theirs = rival_value(
                    options, file, seconds, objective="makespan", buffers="unlimited"
                )
                for title, solver in both.items():
                    ours = solver(file, preset="fast", threads=1, time_limit=seconds)["makespan"]
                    deviations[title].append(100 * (ours / theirs - 1))
    for title, own in deviations.items():
        print(
            f"{title}: mean {fmean(own):+.2f}, worst {max(own):+.2f}:", *(f"{x:+.2f}" for x in own)
        )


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
    run_parts(__doc__, [proofs, rival, tours], "release", "plants", "rival", "file", "tour")
