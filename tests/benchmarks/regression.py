"""This code beside an earlier release, whose Python is given as --release.

--unrelated is a folder with files of Vallada and Ruiz.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np
from common import QUICK_PROOFS, names, run_parts
from records import load

import sdst_core
from lines import PLANTS

_SERVER = """
import json, sys, sdst_core
for line in sys.stdin:
    name, options = json.loads(line)
    shop = sdst_core.read(name, lines=options.pop("lines", None))
    print(json.dumps(sdst_core.solve(shop, **options).to_dict()), flush=True)
"""


class Solver:
    """A release in a process of its own, which keeps its kernels loaded."""

    def __init__(self, python):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen(
            [python, "-c", _SERVER], cwd=tempfile.gettempdir(), **pipes
        )
        for name in ("SDST10_ta001", "SDST100_ta031"):
            self(name, preset="fast", time_limit=2)

    def __call__(self, source, **options):
        print(json.dumps([str(source), options]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def in_turns(options, sources, **flags):
    solvers = {"now": Solver(sys.executable), "release": Solver(options.release[0])}
    totals = {title: [0, 0.0] for title in solvers}
    for index, source in enumerate(sources):
        for title, solver in [*solvers.items()][:: 1 if index % 2 else -1]:
            results = [solver(source, threads=1, **flags) for _ in range(2)]
            totals[title][0] += results[0]["nodes"]
            totals[title][1] += min(result["search_seconds"] for result in results)
    for title, (nodes, seconds) in totals.items():
        print(
            f"{title}: {nodes:,} nodes, {seconds:.2f} s, {seconds / totals['release'][1] - 1:+.1%}"
        )


def forty(options):
    """the forty 20×5 proofs on one thread, the better of two; a node limit makes them repeat"""
    in_turns(options, names(range(1, 11)), preset="fast", node_limit=10**9)


def paper(options):
    """a million nodes of the paper's method on four instances"""
    in_turns(options, names([1]), node_limit=10**6)


def deep(options):
    """proofs of 20×20 and 50×5 on one thread, from the recorded sequence"""
    solvers, records = [Solver(sys.executable), Solver(options.release[0])], load()
    for name in options.instance:
        start = [*map(int, records[name]["sequence"].split())]
        flags = {"preset": "fast", "heuristic": "none", "threads": 1, "start": start}
        now, then = (solver(name, **flags) for solver in solvers)
        assert now["makespan"] == now["lower_bound"] == then["lower_bound"]
        both = (f"{one['nodes']:,} nodes in {one['search_seconds']:.1f} s" for one in (now, then))
        ratio = then["search_seconds"] / now["search_seconds"]
        print(f"{name}: {' against '.join(both)}, {ratio:.1f} times as fast", flush=True)


def scratch(options):
    """proofs of 50×5 from scratch, on two threads and with no time limit"""
    solvers, seconds = [Solver(sys.executable), Solver(options.release[0])], []
    for name in options.instance or QUICK_PROOFS:
        now, then = (solver(name, preset="fast", threads=2) for solver in solvers)
        assert now["makespan"] == now["lower_bound"] == then["lower_bound"]
        seconds.append((now["seconds"], then["seconds"]))
        print("{}: {:.1f} s against {:.1f} s".format(name, *seconds[-1]), flush=True)
    now, then = map(sum, zip(*seconds, strict=True))
    typical = geometric_mean(then / now for now, then in seconds)
    print(f"{now:.0f} s against {then:.0f} s; geometric mean {typical:.1f} times as fast")


def large(options):
    """makespans and bounds from 50 to 500 jobs, at n·m·4 ms on two threads"""
    solvers, changes = [Solver(sys.executable), Solver(options.release[0])], []
    sizes = {31: 250, 41: 500, 51: 1000, 61: 500, 71: 1000, 81: 2000, 91: 2000, 101: 4000}
    for number, operations in (sizes | {111: 10_000}).items():
        for name in names([number], ("SDST10", "SDST100")):
            now, then = (one(name, preset="fast", time_limit=operations / 250) for one in solvers)
            changes.append([now[key] / then[key] - 1 for key in ("makespan", "lower_bound")])
            print("{}: makespan {:+.2%}, bound {:+.2%}".format(name, *changes[-1]), flush=True)
    print("mean: makespan {:+.2%}, bound {:+.2%}".format(*map(fmean, zip(*changes, strict=True))))


def goals(options):
    """values of other goals at 50×5, 100×5 and 100×10, at n·m·4 ms on two threads"""
    solvers = [Solver(sys.executable), Solver(options.release[0])]
    for goal in ({"objective": "flow-time"}, {"buffers": "blocking"}, {"buffers": "unlimited"}):
        changes = []
        for number, operations in ((31, 250), (61, 500), (71, 1000)):
            for name in names([number], ("SDST10", "SDST100")):
                flags = {"preset": "fast", "time_limit": operations / 250, **goal}
                now, then = (one(name, **flags)["value"] for one in solvers)
                changes.append(now / then - 1)
        print(
            f"{goal}: mean {fmean(changes):+.2%}:", *(f"{one:+.2%}" for one in changes), flush=True
        )


def plant_proofs(options):
    """seconds to prove twenty jobs on 2 to 7 lines with two threads, the better of two"""
    solvers, totals = [Solver(sys.executable), Solver(options.release[0])], []
    for first, lines in itertools.product((1, 11, 21), range(2, 8)):
        seconds = np.zeros((3, 2, 2))
        for step, side, turn in np.ndindex(seconds.shape):
            result = solvers[side](f"ta{first + step:03}", lines=lines, preset="fast", threads=2)
            assert result["status"] == "optimal"
            seconds[step, side, turn] = result["seconds"]
        totals.append(seconds.min(axis=2).sum(axis=0))
        print("ta{:03} on, {} lines: {:.2f} against {:.2f}".format(first, lines, *totals[-1]))
    typical = geometric_mean(now / then for now, then in totals) - 1
    print("{:.1f} s against {:.1f} s; geometric mean {:+.1%}".format(*sum(totals), typical))


def plants(options):
    """values on several lines, at 4 ms for each job and machine of a line, on two threads"""
    solvers = [Solver(sys.executable), Solver(options.release[0])]
    with tempfile.TemporaryDirectory() as folder:
        cases = {"identical lines": [], "unrelated machines": []}
        for name, lines in itertools.product(("ta041", "ta071", "ta091", "SDST50_ta041"), (2, 6)):
            cases["identical lines"].append((name, {"lines": lines}))
        for path in sorted(Path(options.unrelated[0]).glob("I_*.txt")):
            cases["unrelated machines"] += [(path.resolve(), {})] * (
                int(path.name.split("_")[1]) >= 50
            )
        for seed, (jobs, machines, lines) in enumerate(PLANTS * 2):
            plant = sdst_core.generate(
                jobs,
                machines,
                lines=lines,
                seed=seed,
                due_dates=True,
                weights=True,
                tightness="tight",
            )
            sdst_core.write(plant, path := Path(folder, f"{seed}.json"))
            for objective in ("makespan", "flow-time", "weighted-tardiness", "setup-time"):
                cases.setdefault(objective, []).append((path, {"objective": objective}))
        for title, own in cases.items():
            changes = []
            for source, flags in own:
                shop = sdst_core.read(source, lines=flags.get("lines"))
                limit = max(2, shop.lines[0].processing.size / 250)
                flags = {**flags, "preset": "fast", "time_limit": limit}
                now, then = (one(source, **flags)["value"] for one in solvers)
                changes.append((now - then) / max(1, now, then))
            each = (f"{one:+.2%}" for one in changes)
            print(f"{title}: mean {fmean(changes):+.2%}:", *each, flush=True)


if __name__ == "__main__":
    parts = [forty, paper, deep, scratch, large, goals, plant_proofs, plants]
    run_parts(__doc__, parts, "release", "instance", "unrelated")
