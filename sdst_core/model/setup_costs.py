"""What changeovers cost, as a table with the shape of the setups' own."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdst_core.model.checks import as_array
from sdst_core.model.limits import MAX_COST
from sdst_core.model.problem import Line, Times
from sdst_core.model.setup_tables import total_setups, without_setups
from sdst_core.support.errors import InputError

_FINEST = 10**6


def cost_fields(
    between: ArrayLike | None, initial: ArrayLike | None, jobs: int, machines: int
) -> dict[str, Any]:
    """The table in whole multiples of a power of ten, and that unit. With no costs it is None."""
    if between is None and initial is None:
        return {"_padded_costs": None, "cost_unit": Fraction(1)}
    table = np.zeros((jobs + 1, jobs + 1, machines), dtype=np.int64)
    rows = {}  # by the job before, so that no copy is as large as the table
    if between is not None:
        rows = dict(
            enumerate(_checked(between, "setup_costs", (machines, jobs, jobs)).swapaxes(0, 1))
        )
    if initial is not None:
        rows[jobs] = _checked(initial, "initial_setup_costs", (machines, jobs))
    scale = 1
    for previous, row in rows.items():
        costs = row.T * (np.arange(jobs) != previous)[:, None].astype(float)
        while (is_off := ~np.isclose((costs * scale).round(), costs * scale, 1e-15, 0)).any():
            if scale == _FINEST:
                cost = costs[is_off][0].item()
                raise InputError(f"a setup cost is {cost!r}: round it to six decimals")
            scale *= 10
            table *= 10
        table[previous, :jobs] = (costs * scale).round()
    return {"_padded_costs": table, "cost_unit": Fraction(1, scale)}


def _checked(values: ArrayLike, what: str, shape: tuple[int, ...]) -> Any:
    costs = as_array(values, what)
    if costs.shape != shape:
        raise InputError(f"{what} has the shape {costs.shape}; {shape} is needed")
    try:
        numbers = costs if costs.dtype.kind in "iuf" else costs.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold numbers") from None
    for place in np.argwhere(~((numbers >= 0) & (numbers <= MAX_COST)))[:1].tolist():
        raise InputError(
            f"{what}{place} is {costs.item(*place)!r}: a cost is from 0 to {MAX_COST:,}"
        )
    return numbers


def padded_costs(line: Line) -> Times | None:
    return line._padded_costs  # noqa: SLF001


def total_costs(line: Line) -> Times:
    """``[previous, job]``: of all machines together, with the initial ones as row n."""
    if (table := padded_costs(line)) is not None:
        return total_setups(table)
    zeros = without_setups(line.num_jobs, 1)[..., 0]
    zeros.flags.writeable = False
    return zeros


def cost_keywords(line: Line) -> dict[str, Any]:
    """Those of `Instance`, in the user's unit."""
    if line.setup_costs is None or line.initial_setup_costs is None:
        return {}
    tables = {"setup_costs": line.setup_costs}
    if line.initial_setup_costs.any():
        tables["initial_setup_costs"] = line.initial_setup_costs
    scale = line.cost_unit.denominator
    return {key: one if scale == 1 else one / scale for key, one in tables.items()}
