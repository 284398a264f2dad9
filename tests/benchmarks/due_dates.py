"""Weighted tardiness, on Cicirello's instances and on generated plants.

--cicirello is a folder with his files and optima.csv. --plants is a command with {kind}, {jobs},
{machines} and {seed} that prints an instance in the SSD layout. --rival has {file} and {seconds},
reads that layout with the initial setups on the diagonals, and prints its value first.
"""

import csv
import itertools
import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np
from common import KINDS, plant, rival_value, run_parts

import sdst_core

SIZES = (50, 1), (50, 10), (100, 5), (200, 1), (200, 5)
LOOSENED = 1.1


def solved(instance, seconds, **options):
    options |= {"objective": "weighted-tardiness", "preset": "fast", "time_limit": seconds}
    return sdst_core.solve(instance, **options)


def warm_up():
    for seed in range(2):
        solved(sdst_core.generate(40, 1, seed=seed, due_dates=True, weights=True), 2)


def cicirellos(options):
    """The number, instance and optimum of each file in the folder."""
    folder = Path(options.cicirello[0])
    for name, optimum in list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:]:
        number, path = int(name.rpartition("_")[2]), folder / f"{name}.instance"
        if path.exists() and (not options.only or str(number) in options.only[0].split(",")):
            yield number, sdst_core.read(path), int(optimum)


def optima(options):
    """10 s on two threads; it prints the rows of docs/due-dates.csv"""
    warm_up()
    print("instance,optimum,value,lower_bound,seconds,sequence")
    for _, instance, optimum in cicirellos(options):
        result = solved(instance, 10, threads=2)
        assert result.lower_bound <= optimum <= result.value
        facts = (instance.name, optimum, result.value, result.lower_bound, f"{result.seconds:.1f}")
        print(*facts, " ".join(map(str, result.sequence)), sep=",", flush=True)


def with_dates(instance, factor):
    return sdst_core.Instance(
        instance.processing,
        instance.setups,
        initial_setups=instance.initial_setups,
        setup_mode="anticipatory",
        due_dates=(instance.due_dates * factor).astype(int).tolist(),
        weights=instance.weights.tolist(),
    )


def lead(options, instance, seconds):
    """How far below the rival we end, in per cent of the greater value; and both values."""
    (n, m), setups = instance.processing.shape, instance.setups.copy()
    setups[:, range(n), range(n)] = instance.initial_setups
    rows = [[n, m], *(np.column_stack([range(m), times]).ravel() for times in instance.processing)]
    rows += [["SSD"], *(row for k in range(m) for row in ([f"M{k}"], *setups[k])), ["Reldue"]]
    rows += [[-1, due, -1, w] for due, w in zip(instance.due_dates, instance.weights, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.txt")
        path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        theirs = rival_value(options, path, seconds)
    ours = solved(instance, seconds, threads=1).value
    return 100 * (theirs - ours) / max(1, theirs, ours), f"{ours}/{theirs}"


def _report(title, leads):
    print(
        f"{title}: {fmean(one for one, _ in leads):+.2f}:", *(one for _, one in leads), flush=True
    )


def rival(options):
    """one thread and 3 s each: our mean lead in per cent, and each value beside the rival's"""
    warm_up()
    for first in (1, 41, 81) if options.cicirello else ():
        own = [one for number, one, _ in cicirellos(options) if first <= number < first + 40]
        _report(f"wt_sds_{first} on", [lead(options, instance, 3) for instance in own])
    for kind in KINDS if options.plants else ():
        for title, factor in (("as drawn", 1), ("loosened", LOOSENED)):
            leads = []
            for size in SIZES:
                with plant(options, kind, *size, seed=7) as file:
                    leads.append(lead(options, with_dates(sdst_core.read(file), factor), 3))
            _report(f"{kind}, {title}", leads)


def seeds(options):
    """ten seeds at 100×5, with n·m·15 ms on two threads: how far the worst is above the best"""
    warm_up()
    for kind, drawn in itertools.product(("families", "shades"), (3, 7, 11)):
        with plant(options, kind, 100, 5, seed=drawn) as file:
            values = [solved(sdst_core.read(file), 7.5, threads=2, seed=k).value for k in range(10)]
        print(f"{kind} {drawn}: {max(values) / min(values) - 1:.1%}:", *values, flush=True)


if __name__ == "__main__":
    run_parts(__doc__, [optima, rival, seeds], "cicirello", "only", "plants", "rival")
