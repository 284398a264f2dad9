import numpy as np

from sdst_core.kernel import UNBOUNDED, Kernel, extend_front, inline


def kernel_for(instance):
    n, m = instance.processing.shape
    # Each thread gets scratch arrays of its own, so that the kernel allocates nothing.
    return Kernel(bound_children, data=lambda: (np.zeros((n, m), int), np.zeros((5, m), int)))


@inline
def bound_children(shop, node, children, data):
    """Each job left follows some free job, whichever child is taken: one survey serves them all."""
    cheapest, rows = data
    work, least, second, last_job, front = rows[0], rows[1], rows[2], rows[3], rows[4]
    machines, others = len(front), len(node.free_jobs) - 1
    for k in range(machines):
        work[k], least[k], second[k] = 0, UNBOUNDED, UNBOUNDED
    for index, job in enumerate(node.free_jobs):
        own = cheapest[job]
        for k in range(machines):
            own[k] = UNBOUNDED
        for a in range(0, others, 2):  # two other jobs at a time, which is faster than one
            b = min(a + 1, others - 1)
            one = shop.setup[node.free_jobs[a + (a >= index)], job]
            two = shop.setup[node.free_jobs[b + (b >= index)], job]
            for k in range(machines):
                own[k] = min(own[k], min(one[k], two[k]))
        tail = 0
        for k in range(machines - 1, -1, -1):
            work[k] += own[k] + shop.processing[job, k]
            last_job[k] = job if tail < least[k] else last_job[k]
            least[k], second[k] = min(least[k], tail), min(second[k], max(least[k], tail))
            tail += own[k] * shop.waits[k] + shop.processing[job, k]
    for index, job in enumerate(node.free_jobs):
        extend_front(shop, node.front, node.last, job, front)
        bound = 0
        for k in range(machines):
            rest = work[k] - cheapest[job, k] - shop.processing[job, k]
            bound = max(bound, front[k] + rest + (second[k] if last_job[k] == job else least[k]))
        children.front[index] = bound
    return 0
