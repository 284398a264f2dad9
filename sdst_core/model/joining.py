"""Making separate instances agree on their jobs and their tick, as the lines of a plant must."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdst_core.model.attributes import Attributes
from sdst_core.model.checks import as_array, checked_names, checked_weights
from sdst_core.model.limits import NO_DUE_DATE, check_lines
from sdst_core.model.line import padded_setups, with_finer_tick, with_padded_setups
from sdst_core.model.objective import Goal
from sdst_core.model.problem import CLOCK, Line, changed, plain_number
from sdst_core.model.setup_costs import padded_costs
from sdst_core.model.shapes import LINE
from sdst_core.model.shares import with_jobs
from sdst_core.model.weekly_breaks import with_enough_weeks
from sdst_core.support.errors import InputError


def named_lines(lines: Any) -> list[Line]:
    if not isinstance(lines, Iterable) or isinstance(lines, str):
        raise InputError(f"lines must be a list of instances, or a dict of them, not {lines!r}")
    given = list(lines.values() if isinstance(lines, Mapping) else lines)
    check_lines(len(given))
    names = checked_names(lines if isinstance(lines, Mapping) else None, "line", len(given))
    for name, line in zip(names, given, strict=True):
        if getattr(line, "shape", None) != LINE:
            raise InputError(f"the line {name!r} must be an Instance, not {line!r}")
        if len(line.precedence) and len(given) > 1:
            raise InputError("precedence is not supported for several lines")
    unread = {"goal": Goal(), "reading": None, "sources": (), "_origin": None}
    return [changed(line, name=name, **unread) for name, line in zip(names, given, strict=True)]


def sharing_memory(lines: Iterable[Line]) -> list[Line]:
    """Equal setups are kept once, which also tells identical lines at a glance."""
    shared: list[Line] = []
    for line in lines:
        shared.append(_sharing_with(shared, line))
    return shared


def with_one_tick(lines: list[Line]) -> list[Line]:
    ticks = [line.tick for line in lines]
    common_tick = Fraction(
        math.gcd(*(tick.numerator for tick in ticks)),
        math.lcm(*(tick.denominator for tick in ticks)),
    )
    return [with_finer_tick(line, int(line.tick / common_tick)) for line in lines]


def checked_eligible(eligible: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    flags = np.ones(shape, dtype=bool) if eligible is None else as_array(eligible, "eligible")
    if flags.shape != shape:
        raise InputError(f"eligible has the shape {flags.shape}; jobs by lines, {shape}, is needed")
    if flags.dtype.kind not in "biu" or not np.isin(flags, (0, 1)).all():
        raise InputError("eligible must hold only true and false")
    return flags.astype(bool)


def facts_of_jobs(lines: list[Line], jobs: tuple[str, ...]) -> dict[str, Any]:
    def agreed(
        what: str,
        values_of: Callable[[Line], Any],
        keys: Any = None,
        among: list[Line] = lines,
    ) -> dict[str, Any]:
        found: dict[str, tuple[Any, str]] = {}
        for line in among:
            for key, value in zip(keys or line.job_names, values_of(line) or (), strict=False):
                first, owner = found.setdefault(key, (value, line.name))
                if first != value:
                    about = "" if keys else f" for the job {key!r}"
                    raise InputError(
                        f"the lines {owner!r} and {line.name!r} give different {what}{about}"
                    )
        return {key: value for key, (value, _) in found.items()}

    releases = agreed(
        "release dates", lambda one: one.release_dates.any() and one.release_dates.tolist()
    )
    dues = agreed("due dates", lambda one: one.has_due_dates and one.due_dates.tolist())
    weights = agreed(
        "weights",
        lambda one: one.has_weights and [w * one.weight_unit for w in one.weights.tolist()],
    )
    families = agreed("families", lambda one: one.families)
    clock = agreed("time units", lambda one: one.time_unit and [one.time_unit], ["time_unit"])
    clock |= agreed("start times", lambda one: one.start_time and [one.start_time], ["start_time"])
    clock |= agreed("time zones", lambda one: one.time_zone and [one.time_zone], ["time_zone"])
    # Lines that were made together share one object, and so need no comparing.
    distinct = [*{(id(line.attributes), line.job_names): line for line in lines}.values()]
    attributes = {
        name: agreed(f"values of {name!r}", partial(_attribute, name), among=distinct)
        for name in dict.fromkeys(name for line in distinct for name in line.attributes)
    }
    whole, unit = checked_weights(
        [plain_number(Fraction(weights.get(job, 1))) for job in jobs], len(jobs)
    )
    return {
        "release_dates": np.array([releases.get(job, 0) for job in jobs], dtype=np.int64),
        "due_dates": np.array([dues.get(job, NO_DUE_DATE) for job in jobs], dtype=np.int64),
        "weights": whole,
        "weight_unit": unit,
        "cost_unit": min(line.cost_unit for line in lines),
        "families": tuple(families.get(job, job) for job in jobs) if families else None,
        "attributes": Attributes((name, map(own.get, jobs)) for name, own in attributes.items()),
        **{name: clock.get(name) for name in CLOCK},
    }


def _attribute(name: str, line: Line) -> Any:
    return line.attributes.get(name)


def with_all_jobs(line: Line, places: NDArray[np.int64], shared: dict[str, Any]) -> Line:
    if line.job_names != shared["job_names"]:
        line = with_jobs(line, places)
    if (costs := padded_costs(line)) is not None and line.cost_unit != shared["cost_unit"]:
        line = changed(line, _padded_costs=costs * int(line.cost_unit / shared["cost_unit"]))
    return with_enough_weeks(changed(line, notes=(), **shared))


def _sharing_with(others: Iterable[Line], line: Line) -> Line:
    own, tables = padded_setups(line), {id(one): one for one in map(padded_setups, others)}
    for table in () if id(own) in tables else tables.values():
        if np.array_equal(table[:2], own[:2]) and np.array_equal(table, own):
            return with_padded_setups(line, table)
    return line
