import random

from sdst_core import Heuristic, hookimpl


def heuristic(run, *, samples=100):
    """The best of some random sequences."""
    chance = random.Random(run.seed)
    jobs = list(range(run.instance.num_jobs))
    for _ in range(samples):
        run.offer(jobs)
        if run.should_stop():
            break
        chance.shuffle(jobs)


@hookimpl
def sdst_heuristics():
    return [Heuristic("new-heuristic", heuristic, any_evaluator=True)]
