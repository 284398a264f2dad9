"""What the benchmarks share: naming instances, and running a rival's command."""

import argparse
import contextlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sdst_core

KINDS = ("uniform", "shades", "families", "bottleneck", "lots")
SETS = ("SDST10", "SDST50", "SDST100", "SDST125")


def names(numbers, sets=SETS):
    return [f"{family}_ta{number:03}" for number in numbers for family in sets]


# The 50×5 instances whose first recorded proofs took about two minutes or less.
QUICK_PROOFS = names([31, 32, 33, 35, 36, 38, 39, 40], ["SDST10"]) + names([32, 38], ["SDST50"])
QUICK_PROOFS += names([32], ["SDST100", "SDST125"])


def warm_up():
    for jobs in (12, 16):  # they need different kernels
        sdst_core.solve(sdst_core.generate(jobs, 5), preset="fast")


@contextlib.contextmanager
def plant(options, kind, jobs, machines, seed):
    """A file with the instance that the command --plants prints."""
    values = {"kind": kind, "jobs": jobs, "machines": machines, "seed": seed}
    command = [word.format(**values) for word in shlex.split(options.plants[0])]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{kind}-{jobs}x{machines}-{seed}.txt")
        path.write_bytes(subprocess.check_output(command))
        yield path


def rival_value(options, file, seconds, **goal):
    """What the command --rival prints first."""
    words = shlex.split(options.rival[0])
    command = [word.format(file=file, seconds=seconds, **goal) for word in words]
    return int(subprocess.check_output(command).split()[0])


def run_rival(template, instance, seconds):
    """Run a command whose {file}, {anticipatory}, {machines} and {seconds} are filled in.

    The file is in the SSD layout. The command prints JSON with `makespan`, `lower_bound` and
    `seconds`, or a line such as "1330 optimal 2212 nodes 0.03 s". Returns the makespan, whether
    it is proven, and the seconds.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.txt")
        sdst_core.write(instance.with_setup_mode("anticipatory"), path, format="ssd")
        values = {
            "file": path,
            "anticipatory": int(instance.setup_mode == "anticipatory"),
            "machines": instance.num_machines,
            "seconds": seconds,
        }
        command = [word.format(**values) for word in shlex.split(template)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    if output.lstrip().startswith("{"):
        answer = json.loads(output)
        return answer["makespan"], answer["makespan"] == answer["lower_bound"], answer["seconds"]
    spent = re.search(r"([\d.]+) ?s\b", output)
    return int(output.split()[0]), "optimal" in output, float(spent[1])


def command_line(*words, **environment):
    """Run `sdst`; return the wall-clock seconds, the peak memory in MB, and the JSON if any."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "sdst_core", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **environment},
    )
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    answer = json.loads(output) if "--json" in words else None
    return time.perf_counter() - began, usage.ru_maxrss / 1000, answer


def run_parts(description, parts, *rivals):
    """Run the parts named on the command line, or all. Each takes the parsed options.

    Parts that measure memory come first, since a child's peak begins at its parent's.
    """
    parser = argparse.ArgumentParser(description=description)
    by_name = {part.__name__: part for part in parts}
    parser.add_argument("parts", nargs="*", help=", ".join(by_name))
    for rival in rivals:
        parser.add_argument(f"--{rival}", action="append", default=[], metavar="COMMAND")
    options = parser.parse_args()
    for name in options.parts or by_name:
        print(f"\n{name}: {by_name[name].__doc__}", flush=True)
        by_name[name](options)
