import random

from sdst_core import Heuristic, hookimpl, insertion_makespans


def descent(run, *, passes=3):
    """Move each job to its best place, in random order."""
    chance = random.Random(run.seed)
    sequence = list(run.sequence or range(run.instance.num_jobs))
    for _ in range(passes):
        for job in chance.sample(sequence, len(sequence)):
            if run.should_stop():
                return sequence
            sequence.remove(job)
            sequence.insert(insertion_makespans(run.instance, sequence, job).argmin(), job)
        run.offer(sequence)
    return sequence


@hookimpl
def sdst_heuristics():
    return [Heuristic("descent", descent)]
