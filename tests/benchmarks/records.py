"""Solve benchmark instances with the fast preset, and keep what improves docs/records.csv.

    python tests/benchmarks/records.py --ms 2             all 480, at n·m·2 ms each
    python tests/benchmarks/records.py --ms 15 --first    the first instance of each size
    python tests/benchmarks/records.py --certify NAME...  write and verify certificates
    python tests/benchmarks/records.py --prove SECONDS NAME...

The solver is told nothing of the file: each run starts from scratch, or from its own checkpoint.
"""

import argparse
import csv
import io
import json
import os
import signal
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean

from common import names, warm_up

import sdst_core

RECORDS = Path(__file__).parents[2] / "docs" / "records.csv"
COLUMNS = ["instance", "makespan", "lower_bound", "proven", "checked", "best_2021"]
COLUMNS += ["command", "sequence"]
LEAST_SLICE = 60


def load(path=RECORDS):
    if not path.exists():
        return {}
    return {row["instance"]: row for row in csv.DictReader(path.read_text().splitlines())}


def keep_if_better(options, result, flags, checked=False):
    """A row is always the work of one command: the best schedule, then the best bound."""
    rows, name = load(options.file), result.instance.name
    if old := rows.get(name):
        known = (int(old["makespan"]), -int(old["lower_bound"]), -int(old["checked"]))
        assert result.lower_bound <= known[0], f"{name}: the bound refutes a record"
        assert result.makespan >= -known[1], f"{name}: the schedule refutes a record"
        if known <= (result.makespan, -result.lower_bound, -checked):
            return
    command = f"sdst solve {name} --preset fast --threads {options.threads} {flags}"
    values = [name, result.makespan, result.lower_bound, int(result.status == "optimal")]
    values += [int(checked), result.best_known, command, " ".join(map(str, result.sequence))]
    rows[name] = dict(zip(COLUMNS, values, strict=True))
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows[name] for name in names(range(1, 121)) if name in rows)
    sdst_core.write_atomically(options.file, text.getvalue())


def solve(options, name, **flags):
    return sdst_core.solve(sdst_core.read(name), preset="fast", threads=options.threads, **flags)


def improve(options):
    deviations = defaultdict(list)
    for name in options.instances or names(range(1, 121, 10 if options.first else 1)):
        instance = sdst_core.read(name)
        limit = round(max(1, instance.processing.size * options.ms / 1000), 2)
        result = solve(options, name, time_limit=limit, seed=options.seed)
        seed = f" --seed {options.seed}" if options.seed else ""
        keep_if_better(options, result, f"--time-limit {limit:g}{seed}")
        deviation = 100 * (result.makespan / result.best_known - 1)
        print(f"{result}, {deviation:+.2f}%", flush=True)
        for group in (f"{instance.num_jobs} jobs", name.partition("_")[0]):
            deviations[group].append(deviation)
    for group, values in deviations.items():
        print(f"{group}: mean {mean(values):+.2f}%, worst {max(values):+.2f}% of {len(values)}")


def certify(options):
    """Seconds to prove and write, seconds to check, and megabytes."""
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.gz")
        for name in options.instances:
            result, began = solve(options, name, certificate=path), time.perf_counter()
            assert sdst_core.verify(result.instance, path).makespan == result.makespan, name
            figures.append((result.seconds, time.perf_counter() - began, path.stat().st_size / 1e6))
            keep_if_better(
                options, result, "--time-limit none --certificate proof.gz", checked=True
            )
            print(
                "{}: proven in {:.1f} s, checked in {:.1f} s, {:.1f} MB".format(name, *figures[-1]),
                flush=True,
            )
    proving, checking, sizes = zip(*figures, strict=True)
    worst = max(check / proof for proof, check, _ in figures)
    print(f"proving {sum(proving):.0f} s, checking {sum(checking):.0f} s")
    print(f"at most {worst:.1f} times as long, and {max(sizes):.1f} MB")


def solve_for(seconds, options, name, **flags):
    """Stop as Ctrl-C does. Under a time limit, the solver gives up a proof that takes longer."""
    timer, began = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT)), time.monotonic()
    timer.start()
    result = solve(options, name, **flags)
    timer.cancel()
    if result.stop_reason == "interrupted" and time.monotonic() - began < seconds:
        raise KeyboardInterrupt  # it was the user
    return result


def prove(options):
    """In slices, always of the proof that looks cheapest. The same command goes on after a kill."""
    options.folder.mkdir(exist_ok=True)
    ledger, until = options.folder / "ledger.json", time.monotonic() + options.prove
    book = json.loads(ledger.read_text()) if ledger.exists() else {}
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it

    def cost(name):
        """Estimates run low, so the time already spent counts too."""
        return book[name]["left"] + book[name]["spent"] / 2 if name in book else 0

    while (seconds := until - time.monotonic()) > LEAST_SLICE:
        rows = load(options.file)
        waiting = [name for name in options.instances if rows[name]["proven"] == "0"]
        if not waiting:
            break
        name, seen = min(waiting, key=cost), []
        entry = book.setdefault(name, {"spent": 0.0, "left": 0.0})
        result = solve_for(
            min(seconds, max(LEAST_SLICE, 2 * entry["spent"])),
            options,
            name,
            checkpoint=options.folder / f"{name}.json",
            on_progress=lambda now, seen=seen: seen.append(now.seconds_to_go),
        )
        entry["spent"] += result.cpu_seconds / options.threads  # as on an idle machine
        entry["left"] = next(filter(None, reversed(seen)), 10 * entry["spent"])
        sdst_core.write_atomically(ledger, json.dumps(book))
        how_long = (
            f"{'done in' if result.status == 'optimal' else 'stopped after'} {entry['spent']:.0f} s"
        )
        keep_if_better(options, result, f"--time-limit none --checkpoint state.json; {how_long}")
        if result.status == "optimal":
            (options.folder / f"{name}.json").unlink()
        print(f"{result}; {how_long}, about {entry['left']:.0f} s left", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="*")
    parser.add_argument("--ms", type=float, default=2, help="milliseconds for each operation")
    parser.add_argument("--first", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--certify", action="store_true")
    parser.add_argument("--prove", type=float, metavar="SECONDS", help="for all proofs together")
    parser.add_argument("--folder", type=Path, default=Path(__file__).with_name("checkpoints"))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--file", type=Path, default=RECORDS)
    options = parser.parse_args()
    warm_up()
    (prove if options.prove else certify if options.certify else improve)(options)


if __name__ == "__main__":
    main()
