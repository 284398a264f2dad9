"""Random plants come back from each layout, and from the files that we write."""

import datetime
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from sdst_core import InputError, Instance, Plant, read, with_calendar, write
from sdst_core.model.line import extras_of

NAMES = [["1", "2", "3"], ["Line A", "Line B", "Line C"], ["North", "South", "East"]]
MACHINES = ["Mix", "Bake", "Fill", "Wrap"]


def random_plant(seed, most_machines=3, names=None, **rules):
    rng, n, lines = random.Random(seed), 4 + seed % 3, {}
    draw = np.random.default_rng(seed).integers
    jobs, dues = [f"K-{job + 11}" for job in range(n)], draw(100, 900, n).tolist()
    for name in (names or rng.choice(NAMES))[: rng.randint(2, 3)]:
        chosen = rng.sample(MACHINES, m := rng.randint(1, most_machines))
        lines[name] = Instance(
            draw(20, 99, (n, m)),
            draw(5, 30, (m, n, n)) * (1 - np.eye(n, dtype=int)),
            job_names=jobs,
            machine_names=sorted(chosen, key=MACHINES.index) if most_machines > 1 else [name],
            due_dates=dues,
            **{rule: value(rng, m) for rule, value in rules.items()},
        )
    eligible = draw(0, 4, (n, len(lines))) > 0
    eligible[np.arange(n), np.arange(n) % len(lines)] = True
    return Plant(lines, eligible=eligible)


def shares(plant):
    """All that counts, whatever the order of the jobs and lines."""
    found = {}
    for at, line in enumerate(plant.lines):
        jobs = sorted(np.flatnonzero(plant.eligible[:, at]), key=plant.job_names.__getitem__)
        own = plant.share(at, jobs) if jobs else None
        found[line.name] = line.machine_names, own and (own.job_names, own.digest(), extras_of(own))
    return found


def text(*rows):
    return "|".join(",".join(map(str, row)) for row in rows)


def visits(plant, lines=None):
    for (job, name), (at, line) in itertools.product(
        enumerate(plant.job_names), enumerate(plant.lines)
    ):
        if plant.eligible[job, at] and line in (lines or plant.lines):
            own = dict(zip(line.machine_names, line.processing[job], strict=True))
            yield name, line.name, own, plant.due_dates[job]


def wide(plant):
    machines = [one for one in MACHINES if any(one in line.machine_names for line in plant.lines)]
    rows = (
        [job, line, *(own.get(one, "") for one in machines), due]
        for job, line, own, due in visits(plant)
    )
    return {"Jobs": text(["Order", "Line", *machines, "Due"], *rows)}, "Line"


def long(plant):
    rows = ([line, job, *one, due] for job, line, own, due in visits(plant) for one in own.items())
    return {"Jobs": text(["Line", "Order", "Machine", "Time", "Due"], *rows)}, "Line"


def by_sheets(plant):
    book = {"Orders": text(["Order", "Due"], *zip(plant.job_names, plant.due_dates, strict=True))}
    for line in plant.lines:
        rows = ([job, *own.values()] for job, _, own, _ in visits(plant, [line]))
        book[line.name] = text(["Order", *line.machine_names], *rows)
    return book, "sheets"


def by_columns(plant):
    cells = np.where(
        plant.eligible, np.hstack([one.processing for one in plant.lines]).astype(str), ""
    )
    rows = zip(plant.job_names, *cells.T, plant.due_dates, strict=True)
    return {"Jobs": text(["Order", *plant.line_names, "Due"], *rows)}, "columns"


def listed_columns(plant):
    rows = ([job, *one, due] for job, _, own, due in visits(plant) for one in own.items())
    return {"Jobs": text(["Order", "Machine", "Time", "Due"], *rows)}, "columns"


def each_matrix(plant):
    for at, line in enumerate(plant.lines):
        jobs = np.flatnonzero(plant.eligible[:, at])
        for machine, matrix in zip(line.machine_names, line.setups, strict=True):
            yield line.name, machine, [plant.job_names[job] for job in jobs], matrix[jobs][:, jobs]


def matrices(plant):
    tables = (
        text(
            [f"Line {line} {machine}" if line.isdecimal() else " ".join({line: 0, machine: 0})],
            ["from \\ to", *jobs],
            *([job, *row] for job, row in zip(jobs, matrix, strict=True)),
        )
        for line, machine, jobs, matrix in each_matrix(plant)
    )
    return "||".join(tables)


def pairs(plant):
    has_machines = plant.machine_names != plant.line_names
    rows = (
        [line, *[machine] * has_machines, jobs[one], jobs[other], matrix[one, other]]
        for line, machine, jobs, matrix in each_matrix(plant)
        for one, other in itertools.permutations(range(len(jobs)), 2)
    )
    return text(["Line", *["Machine"] * has_machines, "From", "To", "Setup"], *rows)


@pytest.mark.parametrize("setups", [matrices, pairs])
@pytest.mark.parametrize("layout", [wide, long, by_sheets, by_columns, listed_columns])
def test_each_layout_gives_the_plant(sheets, layout, setups):
    for seed in range(6):
        is_single = layout in (by_columns, listed_columns)
        plant = random_plant(seed, 1, NAMES[1 + seed % 2]) if is_single else random_plant(seed)
        book, lines = layout(plant)
        found = sheets({**book, "Setups": setups(plant)}, lines=lines)
        assert (found.job_names, shares(found)) == (plant.job_names, shares(plant)), seed


RULES = {
    "setup_mode": lambda rng, m: rng.choices(["anticipatory", "non-anticipatory"], k=m),
    "available_from": lambda rng, m: rng.choices(range(30), k=m),
    "forbidden_pairs": lambda rng, _: [rng.sample(range(4), 2)],
    "tick": lambda _, __: Fraction(1, 2),
    "time_unit": lambda _, __: "minutes",
    "start_time": lambda _, __: datetime.datetime(2026, 1, 5, 6),
}


def written_plants():
    yield random_plant(1, 1, ["due", "any", "1, 2"])
    yield random_plant(
        2, names=["1", "01", "L1"], buffers=lambda rng, _: rng.choice(["blocking", "no-wait"])
    )
    busy = random_plant(5, names=NAMES[2], **RULES)
    yield with_calendar(
        busy, shifts="North=Mon-Fri 6-14", downtime="South=2026-01-06", uninterrupted="South"
    )
    yield Plant(busy.lines[:2], eligible=[[False, True]] * busy.num_jobs)
    yield Plant(busy.lines[:1])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("plant", [*written_plants()])
def test_a_written_plant_comes_back_whole(tmp_path, with_reading, plant, suffix):
    write(plant, path := tmp_path / f"plant{suffix}")
    found = with_reading(path, strict=True)
    assert (shares(found), found.job_names) == (shares(plant), plant.job_names)
    assert (found.line_names, found.machine_modes) == (plant.line_names, plant.machine_modes)
    for ours, theirs, taken in zip(found.lines, plant.lines, plant.eligible.T, strict=True):
        is_same = ours.setups * ours.tick == theirs.setups * theirs.tick
        assert is_same[:, taken][:, :, taken].all()


def test_a_written_plant_may_be_edited(tmp_path):
    write(plant := random_plant(3), path := tmp_path / "plant.csv")
    path.write_text("Week 12\n\n" + path.read_text())
    assert shares(read(path)) == shares(plant)


def test_lines_whose_names_are_alike_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="differ only in case"):
        write(random_plant(0, names=["a", "A", "b"]), tmp_path / "plant.csv")
