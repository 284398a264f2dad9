import numpy as np

from sdst_core.kernel import bind, halted, insertion_values, jit, pricer_for, sequence_value


@jit
def iterate(pricer, best, iterations, removed, heat, seed, signals):
    """Remove some jobs and put each back at its best place. `best` keeps the best sequence."""
    np.random.seed(seed)
    current = list(best)
    value = least = sequence_value(pricer, best)
    for _ in range(iterations):
        if halted(signals) or least == 0:
            break
        trial, new_value = current.copy(), value
        for job in [trial.pop(np.random.randint(len(trial))) for _ in range(removed)]:
            values = insertion_values(pricer, trial, job)
            trial.insert(values.argmin(), job)
            new_value = values.min()
        if new_value <= value + heat * least / len(best) * np.random.exponential(1.0):
            current, value = trial, new_value
        if value < least:
            best[:], least = np.array(current), value
    return least


def greedy(run, *, removed=4, heat=0.1):
    """Iterated greedy, for any objective and rule."""
    best = np.array(run.sequence or np.argsort(run.instance.due_dates, kind="stable"))
    iterations = 1000 if run.budget is None else 2**62
    options = (iterations, min(removed, len(best)), heat, run.seed % 2**32)
    bind(iterate, pricer_for(run), best, *options, run.signals)()
    return best
