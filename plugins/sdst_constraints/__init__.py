"""The built-in constraints. They use nothing that one of your own could not."""

from sdst_constraints import families, order, waiting
from sdst_core import Constraint, KernelBound, hookimpl


@hookimpl
def sdst_constraints() -> list[Constraint]:
    return [
        order.PRECEDENCE,
        waiting.LAGS,
        waiting.BUFFER,
        waiting.CLEANING,
        families.CAMPAIGN,
        families.GROUPS,
    ]


@hookimpl
def sdst_bounds() -> list[KernelBound]:
    return [waiting.CLEANINGS]
