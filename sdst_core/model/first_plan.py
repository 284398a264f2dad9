"""A first sequence for each line, from which to go on."""

import numpy as np

from sdst_core.model.instance import padded_setups
from sdst_core.model.plant import Plant, open_lines


def first_plan(plant: Plant) -> list[list[int]]:
    """Job after job goes to the end of the line that is then least busy.

    It keeps the pins, and avoids forbidden pairs where some line has a choice.
    """
    n, lines, is_open = plant.num_jobs, plant.lines, open_lines(plant)
    sequences = [list(line.goal.first) for line in lines]
    busy = [line.available_from + line.processing[list(line.goal.pinned)].sum(0) for line in lines]
    forbidden = [{*map(tuple, line.forbidden_pairs.tolist())} for line in lines]
    pinned = plant.pinned
    keys = (plant.release_dates, plant.due_dates if plant.goal.objective.needs_due_dates else None)
    for job in np.lexsort([key for key in keys if key is not None]).tolist():
        offers = []
        for index in () if job in pinned else np.flatnonzero(is_open[job]).tolist():
            line, last = lines[index], (sequences[index] or [n])[-1]
            after = busy[index] + padded_setups(line)[last, job] + line.processing[job]
            offers.append(((last, job) in forbidden[index], int(after.max()), index, after))
        if offers:
            *_, index, after = min(offers)
            sequences[index].append(job)
            busy[index] = after
    return [[*sequence, *line.goal.last] for sequence, line in zip(sequences, lines, strict=True)]
