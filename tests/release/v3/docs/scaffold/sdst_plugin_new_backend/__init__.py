import itertools

from sdst_core import Backend, hookimpl


def backend(run):
    """Try every sequence."""
    for sequence in itertools.permutations(range(run.instance.num_jobs)):
        if run.should_stop():
            return run.lower_bound
        run.offer(sequence)
    return run.makespan


@hookimpl
def sdst_backends():
    return [Backend("new-backend", backend, any_evaluator=True)]
