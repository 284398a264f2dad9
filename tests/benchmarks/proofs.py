"""Proofs of the fast preset, beside rivals that are given as commands (see common.run_rival)."""

import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from statistics import mean, median

from common import QUICK_PROOFS, command_line, names, run_parts, run_rival, warm_up

from sdst_core import generate, read, solve


def proven(instance, **options):
    result = solve(instance, **{"preset": "fast", "threads": 1, **options})
    assert result.status == "optimal", result
    return result


def forty(options):
    """all 20×5 instances on one thread, each followed by the --rival"""
    for mode in ("anticipatory", "non-anticipatory"):
        ours, theirs = [], dict.fromkeys(options.rival, 0.0)
        for name in names(range(1, 11)):
            ours.append(proven(instance := read(name, setup_mode=mode)))
            for rival in theirs:
                makespan, is_proven, seconds = run_rival(rival, instance, 600)
                assert (makespan, is_proven) == (ours[-1].makespan, True), name
                theirs[rival] += seconds
        search, whole = (
            sum(getattr(r, key) for r in ours) for key in ("search_seconds", "seconds")
        )
        nodes = sum(result.nodes for result in ours)
        print(f"{mode}: {search:.1f} s of search, {whole:.1f} s in all, {nodes:,} nodes")
        print(*(f"  {rival}: {seconds:.1f} s" for rival, seconds in theirs.items()), sep="\n")


def peers(options):
    """generated instances that a --peer can finish; it gets 20 s for each"""
    for jobs in (12, 14, 15):
        instance = generate(jobs, 5, setup_mode="anticipatory")
        ours = proven(instance, threads=2)
        print(f"{jobs}×5: {ours.seconds:.3f} s, of which search {ours.search_seconds:.3f} s")
        for peer in options.peer:
            makespan, is_proven, seconds = run_rival(peer, instance, 20)
            assert makespan >= ours.makespan
            outcome = f"{seconds} s, {seconds / ours.seconds:.0f} times" if is_proven else "open"
            print(f"  {peer}: {outcome}", flush=True)


def seconds_from(name, start, threads=1):
    return proven(read(name), threads=threads, heuristic="none", start=start).search_seconds


def threads(options):
    """median of nine searches from the optimum: one thread, two, and two processes at once"""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), warm_up) as pool:
        for name in ("SDST10_ta011", "SDST50_ta011", "SDST10_ta033"):
            start, turns = proven(read(name), threads=2).sequence, []
            for _ in range(9):
                alone, shared = (seconds_from(name, start, count) for count in (1, 2))
                turns.append((alone, shared, mean(pool.map(seconds_from, [name] * 2, [start] * 2))))
            one, two, apart = map(median, zip(*turns, strict=True))
            ratios = sorted(alone / shared for alone, shared, _ in turns)
            print(
                f"{name}: {one:.2f}, {two:.2f}, {apart:.2f}; speed-up {one / two:.2f} "
                f"({ratios[0]:.2f} to {ratios[-1]:.2f}), with processes {2 * one / apart:.2f}",
                flush=True,
            )


def fifty(options):
    """seconds for 50×5 proofs from scratch, on two threads"""
    for name in QUICK_PROOFS:
        print(f"{name}: {proven(read(name), threads=2).seconds:.1f}", flush=True)


def no_setups(options):
    """seconds for ta001 to ta020 on two threads"""
    print(*(f"{proven(read(f'ta{number}'), threads=2).seconds:.2f}" for number in range(1, 21)))


def ingredients(options):
    """four generated 16×5 instances from their optima: total nodes and seconds"""
    modes = ("anticipatory", "non-anticipatory")
    optima = [
        proven(generate(16, 5, max_setup=high, setup_mode=mode))
        for high in (9, 49)
        for mode in modes
    ]
    for bound, search in (
        ("paper", "depth-first"),
        ("machine", "depth-first"),
        ("machine", "two-ended"),
        ("two-machine", "two-ended"),
        ("weighted-assignment:lookahead=0,eliminate=off,rounds=1", "two-ended"),
        ("weighted-assignment:lookahead=0,eliminate=off", "two-ended"),
        ("weighted-assignment:lookahead=0", "two-ended"),
        ("weighted-assignment:lookahead=3", "two-ended"),
        ("weighted-assignment", "two-ended"),
        ("weighted-assignment", "depth-first"),
    ):
        flags = {"bound": bound, "search": search, "heuristic": "none", "time_limit": 4}
        results = [solve(best.instance, start=best.sequence, **flags) for best in optima]
        nodes, seconds = (
            sum(getattr(r, key) for r in results) for key in ("nodes", "search_seconds")
        )
        solved = sum(result.status == "optimal" for result in results)
        print(f"{bound}, {search}: {solved} proven, {nodes:,}, {seconds:.2f}", flush=True)


def memory(options):
    """peak MB on SDST50_ta021 after a short and a long run"""
    for seconds in (3, 20):
        peak = command_line("solve", "SDST50_ta021", "--preset", "fast", "--time-limit", seconds)[1]
        print(f"{seconds} s: {peak:.0f}")


def cross_check(options):
    """seconds until CP-SAT agrees, on all cores, for three seeds in each mode"""
    for size in ((8, 10), (10, 5), (10, 10), (11, 5), (12, 5)):
        seconds = []
        for seed, mode in itertools.product(range(3), ("anticipatory", "non-anticipatory")):
            result = solve(generate(*size, seed=seed, setup_mode=mode), cross_check=True)
            assert result.cross_check.verdict == "agree"
            seconds.append(result.seconds)
        print("{}×{}: {:.1f} to {:.1f} s".format(*size, min(seconds), max(seconds)), flush=True)


if __name__ == "__main__":
    warm_up()
    run_parts(
        __doc__,
        [memory, forty, peers, threads, fifty, no_setups, cross_check, ingredients],
        "rival",
        "peer",
    )
