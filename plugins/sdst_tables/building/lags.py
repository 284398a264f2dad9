"""The least waits between machines, from the columns of waits."""

from collections.abc import Iterator

from sdst_tables.building.jobs import Jobs
from sdst_tables.building.records import TIMES, Fact, Record, facts_of
from sdst_tables.building.times import TimeReader
from sdst_tables.layout.roles import asked_place
from sdst_tables.readings import model
from sdst_tables.remarks import QuestionError, is_kept, keeping, leaving_out, listed
from sdst_tables.sheets.cells import is_blank
from sdst_tables.sheets.numbers import rough_value
from sdst_tables.words.machine_names import LineMachines

_BETWEEN = "between"


def lags_of(
    jobs: Jobs, reader: TimeReader, machines: LineMachines
) -> Iterator[tuple[int, int, int]]:
    """Each wait's job, gap and code. Those of one job and gap add up."""
    for job in jobs.taken:
        record, firsts = jobs.records[job], dict[int, Fact]()
        for fact in filter(_is_a_wait, facts_of(record, *model.WAITS)):
            for gap in _gaps_of(fact, record, jobs, machines):
                if not 0 <= gap < len(jobs.machines) - 1:
                    _leave_out_outer_wait(fact, jobs, is_first=gap < 0)
                    continue
                if firsts.setdefault(gap, fact) is not fact:
                    _ask_about_sum(firsts[gap], fact)
                yield job, gap, reader.code(jobs.wait(fact, job))


def _is_a_wait(fact: Fact) -> bool:
    return not is_blank(fact.cell.text) and rough_value(fact.cell.text) != 0


def _gaps_of(fact: Fact, record: Record, jobs: Jobs, machines: LineMachines) -> list[int]:
    """Each by the machine before it, so -1 lies before the first."""
    name = fact.column.machine or fact.machine
    if not name:
        return [_gap_by_place(fact, record, jobs)]
    if (machine := machines.named(name)) is not None:
        return [machine - (fact.column.role == model.WAIT_BEFORE)]
    if name == model.EVERY_GAP:
        return [*range(len(jobs.machines) - 1)]
    is_for_this_line = fact.source.table.has(model.LINE) and fact.source.having(*TIMES)
    if is_for_this_line or not machines.is_elsewhere(name):
        there = listed(machines.labels)
        raise fact.error(f"this is a {fact.column.role} {name!r}, but the machines are {there}")
    return []


def _gap_by_place(fact: Fact, record: Record, jobs: Jobs) -> int:
    """It follows the machine that the reading lists before it."""
    own = [one for one in facts_of(record, *TIMES, *model.WAITS) if one.source is fact.source]
    if not facts_of(own, *TIMES):
        raise fact.error("this wait stands beside no times, so the reading must name its machine")
    earlier = facts_of(own[: own.index(fact)], *TIMES)
    return jobs.machine_of(earlier[-1]) if earlier else -1


def _leave_out_outer_wait(fact: Fact, jobs: Jobs, is_first: bool) -> None:
    source, document = fact.source, jobs.document
    name, machine = source.block.names[fact.at], jobs.label(jobs.machines[0 if is_first else -1])
    where = f"{'before the first' if is_first else 'after the last'} machine, {machine!r}"
    fact.column.only_between |= is_kept(document, _BETWEEN)
    if not fact.column.only_between:
        has_others = source.table.is_list or bool(jobs.line)
        raise QuestionError(
            fact.error(f"{name!r} has a wait {where}, but a time lag lies between two machines"),
            *[keeping(_BETWEEN, "takes only the waits between machines")] * has_others,
            leaving_out(name),
        )
    document.notes.append(f"{name!r} is not used {where}")


def _ask_about_sum(first: Fact, second: Fact) -> None:
    """Unless one follows a step and the other precedes the next, or ``--waits`` names both."""
    places = [asked_place(fact.source.block, fact.at) for fact in (first, second)]
    if None not in places or (first.machine and second.machine not in (None, first.machine)):
        return
    names = [fact.source.block.names[fact.at] for fact in (first, second)]
    second.source.block.ask(
        f"{listed(names)} lie between the same machines, and may add up or repeat each other",
        second.cell,
        keeping(names[0], "adds them up"),
        *(leaving_out(one, effect=f"takes {other!r}") for one, other in (names[::-1], names)),
    )
