"""Which operations and setups fix the makespan."""

from collections.abc import Iterator

from sdst_core.model.problem import Line
from sdst_core.model.rules import NO_WAIT
from sdst_core.model.schedule import Schedule


def critical_path(schedule: Schedule) -> set[tuple[str, int, int]]:
    """A chain of (``setup`` or ``processing``, job, stage) for each line that ends last.

    It begins at time 0, a release date, or when a machine becomes available. There is none for a
    no-wait line, where a later operation holds back an earlier one, nor under a user's own rules,
    nor under a constraint that holds operations back.
    """
    return {
        step
        for line, sequence in zip(schedule.instance.lines, schedule.sequences, strict=True)
        if sequence and schedule.end[sequence[-1], -1] == schedule.makespan
        if line.buffers != NO_WAIT and not schedule.has_custom_rules
        if not any(one.hold for one in line.constraints)
        for step in _backwards(schedule, line, sequence)
    }


def _backwards(
    schedule: Schedule, line: Line, sequence: tuple[int, ...]
) -> Iterator[tuple[str, int, int]]:
    position, stage, is_blocked = len(sequence) - 1, line.num_machines - 1, False
    while position >= 0:
        job, is_early = sequence[position], line.anticipatory[stage]
        if not is_blocked:  # else only its entering this machine has held up the one before
            yield "processing", job, stage
        free_at = schedule.leave[sequence[position - 1]] if position else line.available_from
        ready = schedule.setup_end[job, stage] if is_early else free_at[stage]
        arrival = schedule.end[job, stage - 1] if stage else line.release_dates[job]
        came_last = arrival >= ready and (stage or arrival)
        if not (came_last if is_early else is_blocked):
            yield "setup", job, stage
        if came_last and not stage:
            return
        if came_last:
            stage, is_blocked = stage - 1, False
        else:
            position -= 1
            before = sequence[position]
            is_blocked = schedule.leave[before, stage] > schedule.end[before, stage]
            stage += int(is_blocked)
