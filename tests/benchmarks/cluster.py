"""Two Dask workers on loopback beside two threads, and a projection to larger clusters."""

import os
import signal
import statistics
import time
from unittest import mock

from common import run_parts, warm_up

from sdst_core import read, solve
from sdst_core.cluster import pool as pools
from sdst_core.cluster.connection import connected


def workers(options):
    """a short and a longer proof, from their optima"""
    for name in ("SDST100_ta011", "SDST100_ta030"):
        compare_on(name)


def compare_on(name):
    start = solve(read(name), preset="fast", search="none", time_limit=1).sequence
    flags = {"preset": "fast", "heuristic": "none", "start": start, "threads": 2}
    threaded = solve(read(name), **flags)
    print(f"two threads: {threaded}")
    useful, book = [], pools.ClusterPool._book

    def timed_book(self, future, outcome, pool):
        useful.append(outcome.seconds)
        book(self, future, outcome, pool)

    with connected("local", 2) as client:
        solve(read(name), cluster=client, time_limit=2, **flags)
        pools.ClusterPool._book = timed_book
        # Very short tasks show what each costs this process, which is client and scheduler.
        with mock.patch.multiple(pools, _TASK_SECONDS=0, _SECONDS_PER_SLOT=0):
            busy_before = time.process_time()
            solve(read(name), cluster=client, time_limit=3.5, **flags)
            central = (time.process_time() - busy_before) / len(useful)
        useful.clear()
        clustered = solve(read(name), cluster=client, **flags)
        pools.ClusterPool._book = book
        print(f"two workers: {clustered}, {clustered.seconds / threaded.seconds - 1:+.1%}")
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(progress):
            if victims and progress.nodes > threaded.nodes / 3:
                os.kill(victims.pop(), signal.SIGKILL)

        print(f"one killed: {solve(read(name), cluster=client, on_progress=kill_one, **flags)}")
    waiting = max(0, 2 * clustered.seconds - sum(useful)) / len(useful)
    fill = statistics.fmean(useful) / pools._TASK_SECONDS
    print(
        f"{len(useful)} tasks of {statistics.fmean(useful):.2f} s; for each, a worker waits "
        f"{1000 * waiting:.0f} ms and client and scheduler work {1000 * central:.0f} ms"
    )
    for cores in (64, 512):
        task = fill * max(pools._TASK_SECONDS, cores * pools._SECONDS_PER_SLOT)
        steady = min(task / (task + waiting), task / (cores * central))
        # Spreading the work takes about one task for each core, and the end one more task's time.
        ramp = cores * central + task / fill
        for hours in (1, 100):
            ideal = hours * 3600 / cores
            efficiency = ideal / (ideal / steady + ramp)
            print(f"projection, {cores} cores, {hours} core-hours: {efficiency:.0%}")


if __name__ == "__main__":
    warm_up()
    run_parts(__doc__, [workers])
