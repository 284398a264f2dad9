from sdst_core import KernelBound, hookimpl


def workload(instance):
    """The paper's bound, as a third party would write it."""
    # Hooks run at every start, so numba is imported only when the bound is used.
    from sdst_workload.kernel import kernel_for

    return kernel_for(instance)


@hookimpl
def sdst_bounds():
    return [KernelBound("workload", workload)]
