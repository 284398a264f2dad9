"""What constraints cost, what is proven under them, and what planning with them gains.

--plants is a command with {kind}, {jobs}, {machines} and {seed} that prints an instance with due
dates. --sop is a folder with TSPLIB's .sop files and a best_known.csv.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import fmean

import numba
import numpy as np
from common import KINDS, plant, run_parts
from kernels import least_seconds

import sdst_core
from sdst_core import Run, evaluate, solve, with_constraints, without_constraints
from sdst_core.kernel import bind, in_allowed_order, insertion_values, jit, pricer_for, shop_of

CONSTRAINTS = {
    "precedence": (),
    "lags": (),
    "buffer": "buffer:size=1",
    "cleaning": "cleaning:every=200,takes=30",
    "campaign": "campaign:most=2",
    "groups": "groups",
}
SCANS = 2000


def under(name, instance, seed=0):
    """Lags are drawn like processing times. Precedence has a pair for every two jobs."""
    random, (n, m) = np.random.default_rng(seed), instance.processing.shape
    # Jobs whose changeovers are alike share a family, as in a plant.
    setups = instance.setups.sum(axis=0)
    leaders = random.choice(n, max(3, n // 8), replace=False)
    changes = {"families": (setups + setups.T)[leaders].argmin(axis=0).astype(str)}
    if name == "lags":
        changes["lags"] = random.integers(1, 100, (n, m - 1))
    if name == "precedence":
        pairs = [sorted(random.choice(n, 2, replace=False)) for _ in range(n // 2)]
        changes["precedence"] = random.permutation(n)[pairs]
    return with_constraints(instance.replace(**changes), CONSTRAINTS[name])


def drawn(options, kind, jobs, machines, seed):
    with plant(options, kind, jobs, machines, seed) as file:
        return sdst_core.read(file)


@numba.njit(inline="always")
def with_lags(times, setups, lags, front, worked, last, job):
    now = 0
    for k in range(len(front)):
        now = front[k] = max(now + lags[job, k], front[k] + setups[last, job, k]) + times[job, k]


@numba.njit(inline="always")
def with_cleaning(times, setups, lags, front, worked, last, job):
    now = 0
    for k in range(len(front)):
        is_due = (-worked[k] & (200 - worked[k] - times[job, k])) >> 63  # with an `if` it is slower
        worked[k] = times[job, k] + (worked[k] & ~is_due)
        now = front[k] = max(now, front[k] + setups[last, job, k] + (30 & is_due)) + times[job, k]


def by_hand(step):
    """For anticipatory setups and the makespan alone. Each place goes on from its prefix."""

    @numba.njit
    def scan(times, setups, lags, sequence, job, values):
        (n, m), size = times.shape, len(sequence)
        head, head_worked, front, worked = np.zeros((4, m), np.int64)
        for _ in range(SCANS):
            head[:], head_worked[:], before = 0, 0, n
            for place in range(size + 1):
                for k in range(m):
                    front[k], worked[k] = head[k], head_worked[k]
                step(times, setups, lags, front, worked, before, job)
                last = job
                for index in range(place, size):
                    step(times, setups, lags, front, worked, last, sequence[index])
                    last = sequence[index]
                values[place] = front[m - 1]
                if place < size:
                    step(times, setups, lags, head, head_worked, before, sequence[place])
                    before = sequence[place]

    return scan


@jit
def by_the_pricer(pricer, sequence, job, values):
    for _ in range(SCANS):
        values[:] = insertion_values(pricer, sequence, job)
    return 0


def scans(options):
    """microseconds for all places of one job at 50×10, beside a numba loop written for the case"""
    for name, step in (("lags", with_lags), ("cleaning", with_cleaning)):
        instance = under(name, sdst_core.read("SDST50_ta041"))
        shop, sequence, (ours, theirs) = shop_of(instance), np.arange(49), np.zeros((2, 50), int)
        lags = np.pad(instance.lags, ((0, 0), (1, 0)))
        loop = partial(by_hand(step), shop.processing, shop.setup, lags, sequence, 49, theirs)
        pricer = bind(by_the_pricer, pricer_for(Run(instance)), sequence, 49, ours)
        own, hand = (1e6 * least_seconds(one)[0] / SCANS for one in (pricer, loop))
        assert (ours == theirs).all()
        print(f"{name:10} pricer {own:.1f}, by hand {hand:.1f}: {own / hand:.2f} times as long")


def compiling(options):
    """seconds of compiling in a first and a second solve with a constraint that is new"""
    plugin = (
        "from sdst_core import Constraint, hookimpl\n"
        "def wear(instance):\n    return 20, [0] * instance.num_machines\n"
        "def slow(op, state, rate):\n"
        f"    op.time += state[op.machine] // rate + 0 * {os.getpid()}\n"
        "def add(op, state, rate):\n    state[op.machine] += op.time\n"
        "def less(state, other, rate):\n    return (state <= other).all()\n"
        "@hookimpl\ndef sdst_constraints():\n"
        "    return [Constraint('wear', wear, hold=slow, update=add, no_worse=less)]\n"
    )
    solve(under("cleaning", sdst_core.read("SDST50_ta001")), time_limit=3)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "wear.py")).write_text(plugin)
        words = f"solve SDST50_ta001 --plugin {path} --constraint wear --time-limit 3 --json"
        for run in ("first", "second"):
            output = subprocess.check_output([sys.executable, "-m", "sdst_core", *words.split()])
            print(f"{run:7} {json.loads(output)['compile_seconds']:.1f}")


def proofs(options):
    """seconds to prove the makespan with the default preset, on each kind of plant; 60 at most"""
    for jobs in (12, 15):
        for name in options.only or CONSTRAINTS:
            shown = []
            for seed, kind in enumerate(KINDS):
                instance = under(name, drawn(options, kind, jobs, 5, seed), seed)
                mode = ("anticipatory", "non-anticipatory")[(seed + jobs) % 2]
                try:
                    result = solve(
                        instance,
                        setup_mode=mode,
                        time_limit=60,
                        threads=2,
                    )
                except sdst_core.InputError:  # a family may be too large for campaigns
                    shown.append("   none")
                    continue
                is_proven = result.status == "optimal"
                shown.append(f"{result.seconds:7.2f}" if is_proven else f"{result.gap:7.1%}")
            print(f"{jobs}×5 {name:11}", *shown, flush=True)


def gains(options):
    """100×10 in 15 s: by how much the plan without the constraint, timed or repaired, is worse"""
    for objective in options.objective or ("makespan", "weighted-tardiness"):
        limits = {"objective": objective, "preset": "fast", "time_limit": 15, "threads": 2}
        plain = [drawn(options, kind, 100, 10, 1) for kind in KINDS]
        plans = [solve(without_constraints(one), **limits).sequence for one in plain]
        for name in options.only or CONSTRAINTS:
            shares = []
            for base, plan in zip(plain, plans, strict=True):
                instance = under(name, base)
                blind = evaluate(
                    instance, in_allowed_order(instance, plan), objective=objective
                ).value
                shares.append(blind / solve(instance, **limits).value - 1)
            shown = (f"{share:+8.1%}" for share in shares)
            print(f"{objective:19}{name:11}", *shown, f"  mean {fmean(shares):+.1%}", flush=True)


def sop(options):
    """TSPLIB's sequential ordering problems in 20 s on two threads"""
    folder, excesses = Path(options.sop[0]), []
    with (folder / "best_known.csv").open() as table:
        known = {row["instance"]: row["best_known"] for row in csv.DictReader(table)}
    for path in sorted(folder.glob("*.sop")):
        result = solve(sdst_core.read(path), time_limit=20, threads=2)
        excesses.append(result.value / int(known[path.stem]) - 1)
        facts = f"{result.value:6} {excesses[-1]:+7.2%}, bound {result.lower_bound:6}"
        print(f"{path.stem:10} {facts}, {result.status} after {result.seconds:.1f} s", flush=True)
    print(f"mean {fmean(excesses):+.2%}")


if __name__ == "__main__":
    parts = [scans, compiling, proofs, gains, sop]
    run_parts(__doc__, parts, "plants", "sop", "only", "objective")
