"""Several lines, on the two published benchmarks and on generated plants.

--unrelated is a folder with files of Vallada and Ruiz. --plants is a command with {kind}, {jobs},
{machines}, {lines} and {seed} that prints a plant as JSON. --rival has {file}, {objective} and
{seconds}, and prints its value first. --records is a CSV file, in which each better result takes
the place of its instance's row.
"""

import csv
import itertools
import runpy
import shlex
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import psutil
from common import KINDS, command_line, rival_value, run_parts

import sdst_core

SECONDS_PER_OPERATION = 0.015
TEMPLATES = Path(sdst_core.__file__).parent / "scaffold/templates"
COLUMNS = ["instance", "lines", "makespan", "lower_bound", "published", "command", "sequences"]
# Jobs, machines in each line, and lines.
PLANTS = (50, 5, 2), (50, 1, 5), (100, 3, 4), (200, 2, 8), (300, 3, 3)


def warm_up():
    for machines, max_setup in ((1, 49), (3, 49), (3, 0)):
        plant = sdst_core.generate(14, machines, lines=2, max_setup=max_setup, due_dates=True)
        for objective in ("makespan", "tardiness"):
            sdst_core.solve(plant, preset="fast", objective=objective, time_limit=1)


def solved(options, source, lines, seconds):
    """On two threads. The result is offered to the records."""
    plant = sdst_core.read(source, lines=lines)
    result = sdst_core.solve(plant, preset="fast", threads=2, time_limit=seconds)
    assert result.lower_bound <= result.best_known
    where = f"{source} --lines {lines}" if lines else Path(source).name
    command = f"sdst solve {where} --preset fast --threads 2 --time-limit {seconds:g}"
    sequences = ";".join(" ".join(map(str, one)) for one in result.sequences)
    facts = (plant.name, plant.num_lines, result.value, result.lower_bound, result.best_known)
    for path in map(Path, options.records):
        keep(path, dict(zip(COLUMNS, map(str, (*facts, command, sequences)), strict=True)))
    return result


def keep(path, new):
    def key(row):
        return row["instance"], int(row["lines"])

    rows = {key(row): row for row in csv.DictReader(path.open())} if path.exists() else {}
    candidates = (rows.get(key(new), new), new)
    rows[key(new)] = min(
        candidates, key=lambda row: (int(row["makespan"]), -int(row["lower_bound"]))
    )
    lines = [COLUMNS, *(rows[name].values() for name in sorted(rows))]
    sdst_core.write_atomically(path, "".join(",".join(line) + "\n" for line in lines))


def above(result):
    return 100 * (result.value / result.best_known - 1)


def large(options):
    """1,000 jobs on 10 lines of 3 machines, from a JSON file, with a limit of 60 s"""
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        size = ("--jobs", 1000, "--machines", 3, "--lines", 10, "--barred-share", 0.2)
        command_line(
            "generate", *size, "--due-dates", "--weights", "--out", path := Path(folder, "a.json")
        )
        for objective in ("makespan", "weighted-tardiness"):
            flags = ("--preset", "fast", "--objective", objective, "--time-limit", 60, "--json")
            seconds, megabytes, answer = command_line("solve", path, *flags)
            facts = f"{seconds:.1f} s, {megabytes:.0f} MB, gap {answer['gap']:.0%}"
            print(f"{objective}: {answer['value']}, {facts}")


def many(options):
    """20 lines and 200, with a limit of 5 s: the command's seconds and MB, beside neh-lines"""
    shifts = ("--time-unit", "minutes", "--start-time", "2026-01-05 06:00")
    shifts += ("--shifts", "Mon-Fri 06:00-22:00")
    with tempfile.TemporaryDirectory() as folder:
        for lines in (20, 200):
            sources = {"SDST50_ta111 with shifts": ("SDST50_ta111", "--lines", lines, *shifts)}
            for title, jobs, setup in (("2,000×5, no setups", 2000, 0), ("60×5", 60, 49)):
                size = ("--jobs", jobs, "--machines", 5, "--lines", lines, "--max-setup", setup)
                command_line("generate", *size, "--out", path := Path(folder, f"{jobs}.json"))
                sources[title] = (path,)
            for title, source in sources.items():
                command_line("solve", *source, "--time-limit", 5)  # it may have to compile
                seconds, megabytes, ours = command_line(
                    "solve", *source, "--time-limit", 5, "--json"
                )
                plain = ("--heuristic", "neh-lines", "--search", "none", "--json")
                other_seconds, _, other = command_line("solve", *source, *plain)
                print(
                    f"{title} on {lines} lines:",
                    f"{ours['value']}, {seconds:.1f} s, {megabytes:.0f} MB;",
                    f"neh-lines {other['value']}, {other_seconds:.1f} s",
                    flush=True,
                )


def repeated(options):
    """24×5 on three lines, solved for 1 s: the process's MB after 2 solves and after 20"""
    warm_up()
    for seed in range(20):
        sdst_core.solve(sdst_core.generate(24, 5, lines=3, seed=seed), time_limit=1)
        if seed in (1, 19):
            print(f"{seed + 1}: {psutil.Process().memory_info().rss / 1e6:.0f}")


def unrelated(options):
    """15 ms for each job and machine: per cent above the published value, or the proof's seconds"""
    warm_up()
    deviations = []
    for path in sorted(Path(options.unrelated[0]).glob("I_*.txt")):
        jobs, machines = map(int, path.name.split("_")[1:3])
        result = solved(options, path, None, max(1, jobs * machines * SECONDS_PER_OPERATION))
        print(
            f"{path.stem}: {above(result):+.2f}, {result.status}, {result.seconds:.2f} s",
            flush=True,
        )
        deviations += [above(result)] * (jobs >= 50)
    print(f"mean from 50 jobs on: {fmean(deviations):+.2f}")


def distributed(options):
    """n·m·15 ms: per cent above the published value, on 2 to 7 lines"""
    warm_up()
    deviations = []
    for number in map(int, options.only[0].split(",")) if options.only else range(1, 121, 10):
        seconds = sdst_core.read(name := f"ta{number:03}").processing.size * SECONDS_PER_OPERATION
        own = [above(solved(options, name, lines, seconds)) for lines in range(2, 8)]
        print(f"{name}: {fmean(own):+.2f}:", *(f"{one:+.2f}" for one in own), flush=True)
        deviations += own
    print(f"mean: {fmean(deviations):+.2f}")


def proofs(options):
    """twenty jobs, with a limit of 60 s: proven, improved, and the median and longest seconds"""
    warm_up()
    for first, lines in itertools.product((1, 11, 21), range(2, 8)):
        results = [solved(options, f"ta{first + step:03}", lines, 60) for step in range(10)]
        proven = sum(one.status == "optimal" for one in results)
        better, times = (
            sum(above(one) < 0 for one in results),
            sorted(one.seconds for one in results),
        )
        print(
            f"ta{first:03} on, {lines} lines: {proven}, {better}, {times[5]:.1f}, {times[-1]:.1f}",
            flush=True,
        )


def bounds(options):
    """nodes a second on ta001 with three lines and one thread, with the scaffold's bound added"""
    function = runpy.run_path(str(TEMPLATES / "plant-bound.py.in"))["bound"]
    forms = {"balance alone": []}
    for title in ("compiled", "plain Python"):
        forms[title] = [sdst_core.PlantBound("mine", function, compiled=title == "compiled")]
    plant, flags = (
        sdst_core.read("ta001", lines=3),
        {"preset": "fast", "threads": 1, "time_limit": 10},
    )
    for title, further in forms.items():
        results = [sdst_core.solve(plant, bound=["balance", *further], **flags) for _ in range(3)]
        print(f"{title}: {max(one.nodes / one.search_seconds for one in results):,.0f}", flush=True)


def rival(options):
    """one thread each, side by side, with n·m·15 ms: our lead in per cent"""
    warm_up()
    leads = {"makespan": [], "weighted-tardiness": []}
    for kind, (jobs, machines, lines) in itertools.product(KINDS, PLANTS):
        size = {"kind": kind, "jobs": jobs, "machines": machines, "lines": lines, "seed": 7}
        command = [word.format(**size) for word in shlex.split(options.plants[0])]
        seconds, shown = jobs * machines * SECONDS_PER_OPERATION, []
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
            (path := Path(folder, "plant.json")).write_bytes(subprocess.check_output(command))
            plant = sdst_core.read(path)
            for objective, own in leads.items():
                other = pool.submit(rival_value, options, path, seconds, objective=objective)
                ours = sdst_core.solve(
                    plant, preset="fast", objective=objective, threads=1, time_limit=seconds
                ).value
                own.append(100 * ((theirs := other.result()) - ours) / max(1, theirs, ours))
                shown.append(f"{own[-1]:+.2f} ({ours}/{theirs})")
        print(f"{kind} {jobs}×{machines} on {lines}:", *shown, flush=True)
    for objective, own in leads.items():
        print(f"{objective}: mean {fmean(own):+.2f}, least {min(own):+.2f}")


if __name__ == "__main__":
    parts = [many, large, repeated, unrelated, distributed, proofs, bounds, rival]
    run_parts(__doc__, parts, "unrelated", "plants", "rival", "records", "only")
