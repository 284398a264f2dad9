"""Showing people how their file was read."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from sdst_core.calendars.weeks import as_week, week_text
from sdst_core.calendars.working_time import Turns
from sdst_core.cli.output import print_facts, print_json, print_table, tell
from sdst_core.formats.time_units import SYMBOLS
from sdst_core.model.clock_times import moment_text
from sdst_core.model.instance import Instance
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.line import calendars_of, extras_of, padded_setups
from sdst_core.model.problem import Problem, Times, plain_number
from sdst_core.model.reading import REMARK
from sdst_core.model.setup_costs import total_costs
from sdst_core.model.setup_tables import has_setups
from sdst_core.reports.facts import conditions
from sdst_core.support.text import number, printable

_MOST_NAMES, _MOST_REMARKS, _MOST_BREAKS, _SAMPLE = 12, 20, 6, 60
_FURTHER = "precedence", "lags", "costs"


def tell_reading(instance: Problem) -> None:
    """The short form, for spreadsheets."""
    if instance.reading:
        unit = f", in {instance.time_unit}" if instance.time_unit else ""
        given = {name: 0 for line in instance.lines for name in extras_of(line, with_breaks=False)}
        extras = [name.replace("_", " ") for name in given if name != "buffers"]
        machines = _some(instance.machine_names, " > ")
        if _lines(instance):
            machines = f"{instance.num_lines} lines side by side ({_some(instance.line_names)})"
        tell(
            f"read: {instance.num_jobs} jobs on {machines}{unit}"
            + (f", with {', '.join(extras)}" if extras else "")
        )
        if example := _one_setup(instance):
            tell(f"read: {example} (sdst inspect shows more)")
        if first := _first_setup(instance):
            tell(f"read: {first}")
        for example in _further_examples(instance).values():
            tell(f"read: {example}")
        for name, lines in _calendar_facts(instance).items():
            for line in lines:
                tell(f"read: {name} {line}")


def print_reading(instance: Problem, as_json: bool) -> None:
    parts = list(instance.reading.parts if instance.reading else ())
    if as_json:
        start = instance.start_time and instance.start_time.isoformat()
        print_json(
            {
                "format_version": 1,
                "instance": instance.name,
                "job_names": instance.job_names,
                "machine_names": instance.machine_names,
                "lines": _lines(instance) or None,
                "families": instance.families,
                "time_unit": instance.time_unit,
                "start_time": start,
                "time_zone": instance.time_zone,
                "attributes": [*instance.attributes],
                "setup": _one_setup(instance),
                **dict.fromkeys(_FURTHER) | _further_examples(instance),
                "calendar": _calendar_facts(instance),
                "parts": [part._asdict() for part in parts],
                "notes": instance.notes,
                "assumptions": instance.assumptions,
            }
        )
        return
    facts = {**_facts(instance), **_calendar_facts(instance)}
    print_facts({name: fact for name, fact in facts.items() if fact})
    remarks = [part for part in parts if part.role == REMARK]
    if shown := [part for part in parts if part.role != REMARK] + remarks[:_MOST_REMARKS]:
        print()
        rows = (
            [part.place, part.heading[:40], part.role, part.unit or "", part.evidence]
            for part in shown
        )
        print_table(["place", "heading", "role", "unit", "evidence"], rows, left=5)
    if len(remarks) > _MOST_REMARKS:
        print(f"--json lists {len(remarks) - _MOST_REMARKS} more remarks")
    for line in remarks_on(instance):
        print(printable(line))


def remarks_on(instance: Problem) -> list[str]:
    notes = [f"note: {note}" for note in instance.notes if note not in instance.assumptions]
    return [*(f"assumed: {sentence}" for sentence in instance.assumptions), *notes]


def _lines(plant: Problem) -> list[dict[str, Any]]:
    """Those that have a name."""
    named = {machine.line_name for machine in plant.machines}
    return [
        {
            "name": line.name,
            "machine_names": line.machine_names,
            "barred": [plant.job_names[job] for job in np.flatnonzero(~may_take)],
        }
        for line, may_take in zip(plant.lines, plant.eligible.T, strict=True)
        if line.name in named
    ]


def _facts(instance: Problem) -> dict[str, Any]:
    jobs, families = instance.job_names, list(dict.fromkeys(instance.families or ()))
    first = next(one for one in instance.machines if instance.eligible[0, one.line])
    first_time = _time(instance, instance.lines[first.line].processing[0, 0])
    lines = [
        f"{one['name']}: {' > '.join(one['machine_names'])}"
        + f"; it cannot take {_some(one['barred'])}" * bool(one["barred"])
        for one in _lines(instance)
    ]
    facts = {
        "instance": f"{instance.name} ({conditions(instance)})",
        "jobs": f"{len(jobs)}: {_some(jobs)}",
        "lines": lines,
        "machines": not lines and f"{instance.num_machines}: {' > '.join(instance.machine_names)}",
        "families": f"{len(families)}: {_some(families)}" if families else None,
        "attributes": _some(instance.attributes),
        "unit": instance.time_unit or "not named",
        "begins": moment_text(instance, 0) if instance.start_time else None,
        "time zone": instance.time_zone,
        "one time": f"{jobs[0]} takes {first_time} on {first.label}",
        "one setup": _one_setup(instance) or "all setups are zero",
        "first setup": _first_setup(instance),
    }
    for name, dates, none in (
        ("released", instance.release_dates, 0),
        ("due", instance.due_dates, NO_DUE_DATE),
    ):
        if len(dated := np.flatnonzero(dates != none)):
            facts[name] = (
                f"{len(dated)} jobs; {jobs[dated[0]]} at {moment_text(instance, dates[dated[0]])}"
            )
    facts["available"] = _some(
        [
            f"{one.label} from {moment_text(instance, since)}"
            for one in instance.machines
            if (since := instance.lines[one.line].available_from[one.stage])
        ]
    )
    pairs = np.unique(np.vstack([one.forbidden_pairs for one in instance.lines]), axis=0)
    for previous, job in pairs[:1]:
        count = len(pairs)
        facts["forbidden"] = f"{count} pairs; {jobs[job]} may not come after {jobs[previous]}"
    return facts | _further_examples(instance)


def _further_examples(problem: Problem) -> dict[str, str]:
    examples = (_one_pair(problem), _one_lag(problem), _one_cost(problem))
    return {name: text for name, text in zip(_FURTHER, examples, strict=True) if text}


def _one_pair(problem: Problem) -> str | None:
    pairs, jobs = problem.lines[0].precedence, problem.job_names
    for earlier, later in pairs[:1]:
        more = f" (one of {len(pairs):,} such pairs)" * (len(pairs) > 1)
        return f"{jobs[earlier]} must come before {jobs[later]}{more}"
    return None


def _one_lag(problem: Problem) -> str | None:
    """With each further machine that has some, so that a column in the wrong place shows."""
    waits = []
    for machine in problem.machines:
        lags = problem.lines[machine.line].lags[:, machine.stage :][:, :1]
        for job in np.flatnonzero(lags.any(axis=1) & problem.eligible[:, machine.line])[:1]:
            time = _time(problem, lags[job, 0])
            waits.append(f"{problem.job_names[job]} waits at least {time} after {machine.label}")
    return _some(waits, "; ") or None


def _one_cost(problem: Problem) -> str | None:
    """The dearest changeover of the first line that has costs, on all its machines together."""
    for line, may_take in zip(problem.lines, problem.eligible.T, strict=True):
        if line.setup_costs is not None and may_take.any():
            jobs = np.flatnonzero(may_take)
            costs = total_costs(line)[jobs[:, None], jobs]
            previous, job = (jobs[at] for at in np.unravel_index(costs.argmax(), costs.shape))
            cost, names = number(plain_number(int(costs.max()) * line.cost_unit)), line.job_names
            where = f" on {line.name}" * bool(_lines(problem))
            if costs.any():
                return f"the change from {names[previous]} to {names[job]} costs {cost}{where}"
    return None


def _calendar_facts(instance: Problem) -> dict[str, list[str]]:
    """Each fact once, with the machines that it holds for."""
    owners: dict[str, defaultdict[str, list[str]]] = {
        kind: defaultdict(list) for kind in ("shifts", "downtime", "uninterrupted")
    }

    def periods(spans: Times) -> list[str]:
        shown, more = spans[:_MOST_BREAKS], len(spans) - _MOST_BREAKS
        texts = [" to ".join(moment_text(instance, at) for at in one) for one in shown]
        return texts + [f"{more:,} more times"] * (more > 0)

    calendars = [*map(calendars_of, instance.lines)]
    flags = [flag for own in calendars for flag in own.uninterrupted]
    for machine, hours in enumerate(hours for own in calendars for hours in own.hours):
        said = {
            "shifts": [
                week_text(hours.week or ()),
                *_turns(hours.turns),
                *periods(hours.overtime),
                "" if hours.until is None else f"known until {moment_text(instance, hours.until)}",
            ],
            "downtime": [
                f"every {week_text(hours.stops)}" if hours.stops else "",
                *periods(hours.downtime),
            ],
            "uninterrupted": ["operations"] * flags[machine],
        }
        for kind, texts in said.items():
            for text in filter(None, texts):
                owners[kind][text].append(instance.machine_names[machine])
    return {
        kind: [
            f"{text} on {'all machines' if len(names) == instance.num_machines else _some(names)}"
            for text, names in own.items()
        ]
        for kind, own in owners.items()
    }


def _turns(turns: Turns | None) -> Iterator[str]:
    for at, week in enumerate(turns.weeks if turns else ()):
        when = f"{('odd', 'even')[at % 2]} weeks"
        if turns and turns.first:
            monday = turns.first + datetime.timedelta(weeks=at)
            when = f"the week of {monday}, and every {len(turns.weeks)} weeks"
        yield f"{week_text(as_week(week)) or 'none'} in {when}"


def _lines_with_setups(problem: Problem) -> Iterator[tuple[Instance, list[str], Times]]:
    """Each with the labels of its machines, and the jobs that it can take."""
    for index, line in enumerate(problem.lines):
        if has_setups(padded_setups(line)):
            labels = [one.label for one in problem.machines if one.line == index]
            yield line, labels, np.flatnonzero(problem.eligible[:, index])


def _one_setup(problem: Problem) -> str | None:
    """If possible one whose reverse differs, so that a matrix read backwards shows."""
    for line, labels, taken in _lines_with_setups(problem):
        is_allowed = np.ones((line.num_jobs,) * 2, dtype=bool)
        is_allowed[tuple(line.forbidden_pairs.T)] = False
        for jobs in (taken[:_SAMPLE], taken):
            sample = line.setups[:, jobs[:, None], jobs] * is_allowed[jobs[:, None], jobs]
            if sample.any():
                is_telling = (sample > 0) * (1 + (sample != sample.transpose(0, 2, 1)))
                machine, previous, job = np.unravel_index(is_telling.argmax(), sample.shape)
                time, names = _time(line, int(sample[machine, previous, job])), line.job_names
                where = labels[machine]
                return f"after {names[jobs[previous]]}, {names[jobs[job]]} needs {time} on {where}"
    return None


def _first_setup(problem: Problem) -> str | None:
    for line, labels, taken in _lines_with_setups(problem):
        for machine, at in np.argwhere(line.initial_setups[:, taken])[:1]:
            job, where = taken[at], labels[machine]
            time = _time(line, line.initial_setups[machine, job])
            return f"as the first job, {line.job_names[job]} needs {time} on {where}"
    return None


def _time(instance: Problem, ticks: int) -> str:
    return f"{number(instance.in_units(ticks))} {SYMBOLS.get(instance.time_unit or '', '')}".strip()


def _some(names: Iterable[str], between: str = ", ") -> str:
    listed = list(names)
    return between.join(listed[:_MOST_NAMES] + ["…"] * (len(listed) > _MOST_NAMES))
