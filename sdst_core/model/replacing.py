"""An instance or a plant with some fields changed."""

import inspect
from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from typing import Any

from sdst_core.calendars.working_time import Calendars
from sdst_core.calendars.zones import zone_brought_by
from sdst_core.model.checks import checked_names
from sdst_core.model.clock_times import clock_time
from sdst_core.model.joining import sharing_memory
from sdst_core.model.labels import has_labels, without_labels
from sdst_core.model.line import calendars_of, extras_of, keywords_of, padded_setups, with_calendars
from sdst_core.model.problem import Line, P, Problem, changed
from sdst_core.model.setup_tables import has_setups
from sdst_core.model.shifts import laid_out_by, rota_for
from sdst_core.support.errors import InputError

_NAMES = {"job_names": "job", "machine_names": "machine"}
_DATES = ("release_dates", "due_dates", "available_from")
_TIMES = (
    "processing",
    "setups",
    "initial_setups",
    "lags",
    *_DATES,
    "breaks",
    "breaks_until",
)


def replaced(instance: Line, changes: Mapping[str, Any]) -> Line:
    known = inspect.signature(type(instance)).parameters
    for key in changes.keys() - known.keys():
        raise InputError(f"an instance has no field {key!r}: its fields are {', '.join(known)}")
    if has_labels(changes):
        names = {key: getattr(instance, key) for key in _NAMES}
        plain = without_labels(names | {**changes}, may_rename=bool(changes.keys() & _NAMES))
        changes = {key: plain[key] for key in changes}
    kept = _stated_keywords(instance)
    if changes.get("tick", instance.tick) != instance.tick:
        _check_all_times_change(kept, changes)
    if isinstance(start := changes.get("start_time"), datetime) and "time_zone" not in changes:
        kept["time_zone"] = zone_brought_by(start) or kept["time_zone"]
    copy = type(instance)(**kept | {**changes})
    # Precedence and lags may be gone, and a run enforces those that there are.
    copy = changed(copy, constraints=tuple(one for one in instance.constraints if not one.enforces))
    check_dates_stay(instance, copy, given_anew=changes)
    hours = calendars_of(instance).hours
    if "breaks" not in changes and any(own.follows_the_clock for own in hours):
        ends = (own.until for own in calendars_of(copy).hours)
        hours = tuple(own._replace(until=end) for own, end in zip(hours, ends, strict=False))
        if not copy.start_time:
            raise InputError(f"{instance.name} has shifts, which need its start_time")
        copy = with_calendars(copy, Calendars(copy.breaks, copy.uninterrupted, hours))
        copy = laid_out_by(copy, rota_for(copy))
    return _with_origin_of(instance, copy, changes)


def replaced_plant(plant: P, changes: Mapping[str, Any]) -> P:
    new_plant: Callable[..., P] = type(plant)
    own = {key: changes[key] for key in changes.keys() & inspect.signature(new_plant).parameters}
    of_lines = {key: value for key, value in changes.items() if key not in own}
    kept: dict[str, Any] = {key: getattr(plant, key) for key in ("eligible", "name", "notes")}
    kept["lines"] = {line.name: line for line in plant.lines}
    copy = new_plant(**kept | own)
    if of_lines:
        replacements = sharing_memory(replaced(line, of_lines) for line in copy.lines)
        lines = dict(zip(copy.line_names, replacements, strict=True))
        copy = new_plant(lines, eligible=copy.eligible, name=copy.name, notes=copy.notes)
    return _with_origin_of(plant, copy, changes)


def check_dates_stay(before: Problem, after: Problem, given_anew: Collection[str] = ()) -> None:
    """Dates count from the plan's beginning, so another clock would move them on the calendar."""
    moved = changed(before, start_time=after.start_time, time_zone=after.time_zone)
    is_same = (moved.start_time, moved.time_zone) == (before.start_time, before.time_zone)
    if is_same or not (before.start_time and after.start_time):
        return
    for line in before.lines:
        hours, extras = calendars_of(line).hours, extras_of(line, with_breaks=False)
        dates = {name: extras.get(name, ()) for name in _DATES}
        dates["breaks"] = [
            edge for one in hours for edge in (*one.downtime.flat, *one.overtime.flat)
        ]
        for name in (name for name in dates if name not in given_anew):
            if any(clock_time(before, one) != clock_time(moved, one) for one in dates[name] if one):
                zone = f" in {before.time_zone}" if before.time_zone else ""
                raise InputError(
                    f"its dates count from {before.start_time}{zone}; to begin at another time "
                    "or in another zone, convert it to a spreadsheet and read that"
                )


def _check_all_times_change(kept: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
    """Whoever converts some times to a new tick does not mean the others to shrink with it."""
    left = [key for key in _TIMES if kept.get(key) is not None and key not in changes]
    if left and changes.keys() & _TIMES:
        raise InputError(
            f"the tick changes from {kept['tick']} to {changes['tick']}, but these still count the "
            f"old one: {', '.join(left)}. Give them anew too, or read a changed table"
        )


def _stated_keywords(instance: Line) -> dict[str, Any]:
    """Without those that are as by default, so that they suit any number of jobs and machines."""
    keywords = keywords_of(instance) | extras_of(instance)
    keywords["processing"] = instance.processing
    for key in ("setups", "initial_setups") if has_setups(padded_setups(instance)) else ():
        keywords[key] = getattr(instance, key) if getattr(instance, key).any() else None
    for key, what in _NAMES.items():
        if keywords[key] == checked_names(None, what, len(keywords[key])):
            del keywords[key]
    if len({*instance.machine_modes}) == 1:
        keywords["setup_mode"] = instance.setup_mode
    return keywords


def _with_origin_of(original: P, copy: P, changes: Mapping[str, Any]) -> P:
    if reading := original.reading:
        unusable = {key: cause for key, cause in reading.unusable.items() if key not in changes}
        reading = reading._replace(unusable=unusable)
    return changed(copy, sources=original.sources, reading=reading)
