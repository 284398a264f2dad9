"""Times as a list, with a row for each job and machine."""

from typing import TypeAlias

from sdst_core import InputError
from sdst_tables.layout.blocks import Block
from sdst_tables.sheets.cells import Cell, Cells
from sdst_tables.sheets.numbers import rough_value
from sdst_tables.words.labels import key

Operations: TypeAlias = dict[str, dict[str, Cells]]
"""``[job][machine]``, by their keys."""

JOB_SHOP = "this is a job shop, but here all jobs share one route"
NO_SKIPPING = "here every job passes every machine, and none can skip one"


class SkipError(InputError):
    """A job lacks a time on some machine."""

    def __init__(self, gap: InputError) -> None:
        super().__init__(f"{gap}; {NO_SKIPPING}")


def operations_of(block: Block, rows: list[Cells], job_at: int, machine_at: int) -> Operations:
    operations: Operations = {}
    for row in rows:
        job, machine = row[job_at], row[machine_at]
        for cell, what in ((job, "job"), (machine, "machine")):
            if not cell.text:
                raise block.error(f"the {what}'s name is missing", cell)
        if operations.setdefault(key(job.text), {}).setdefault(key(machine.text), row) is not row:
            cause = f"{job.text!r} is on {machine.text!r} twice; in a flowshop it passes each once"
            raise block.error(cause, machine)
    return operations


def routes_of(
    block: Block, operations: Operations, job_at: int, machine_at: int, step_at: int | None
) -> list[tuple[str, ...]]:
    """The different orders in which jobs pass the machines. Steps must give one for all."""
    machines = {name: row[machine_at] for own in operations.values() for name, row in own.items()}
    routes: dict[tuple[str, ...], Cell] = {}
    for own in operations.values():
        steps = {} if step_at is None else _steps(block, own, job_at, machine_at, step_at)
        job = next(iter(own.values()))[job_at]
        routes.setdefault(tuple(sorted(own, key=lambda name: steps.get(name, 0))), job)
    first, *others = routes
    for route in others if step_at is not None else ():
        if [one for one in route if one in first] != [one for one in first if one in route]:
            cause = f"{routes[route].text!r} has another route than {routes[first].text!r}"
            raise block.error(f"{cause}: {JOB_SHOP}", routes[route])
    for route, job in routes.items():
        for name in (name for name in machines if name not in route):
            cause = f"{job.text!r} has no time on {machines[name].text!r}"
            raise SkipError(block.error(cause, job))
    return list(routes)


def _steps(
    block: Block, own: dict[str, Cells], job_at: int, machine_at: int, step_at: int
) -> dict[str, float]:
    seen: dict[float, Cells] = {}
    for row in own.values():
        if (step := rough_value(row[step_at].text)) is None:
            raise block.error(f"the step {row[step_at].text!r} is no number", row[step_at])
        if (other := seen.setdefault(step, row)) is not row:
            raise block.error(
                f"{other[machine_at].text!r} and {row[machine_at].text!r} are alternatives for "
                f"step {row[step_at].text} of {row[job_at].text!r}, but here a step has one "
                "machine",
                row[step_at],
            )
    return dict(zip(own, seen, strict=True))
