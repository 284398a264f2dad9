"""Random shops, written the way people write them."""

import csv
import io
import itertools
from fractions import Fraction
from typing import NamedTuple

import openpyxl

JOBS = [
    ["Fig", "Lime", "Pear", "Plum", "Sloe", "Date", "Kiwi"],
    [f"J{number}" for number in range(1, 8)],
    list("ABCDEFG"),
    [str(number) for number in range(1, 8)],
    [str(number) for number in (7101, 7230, 7102, 7400, 7231, 7555, 7006)],
    ["Weiß 5 l", "Rot 1 l", "Grün", "Blau", "Gelb", "Ocker", "Lila"],
]
MACHINES = [
    ["Cut", "Paint", "Dry", "Pack"],
    ["M1", "M2", "M3", "M4"],
    ["Machine A", "Machine B", "Machine C", "Machine D"],
    ["stage_1", "stage_2", "stage_3", "stage_4"],
    ["Sägen", "Bohren", "Fräsen", "Prüfen"],
]
FAMILIES = [["white", "red", "blue", "dark"], ["P10", "P20", "P30", "P40"]]
ATTRIBUTES = {
    "quantity": (100, 900),
    "Order qty": (5, 60),
    "width_mm": (10, 90),
    "unit cost": (2, 40),
    "Weight (kg)": (1, 50),
    "priority": (1, 3),
    "Bestellmenge": (10, 99),
    "Gizmos": (5_000, 9_000),
    "Foo": (0, 1),
}
UNITS = {"minutes": ("min", "mins", "minutes", "Minuten"), "hours": ("h", "hrs", "hours", "Std")}
FORWARDS = ["from \\ to", "From/To", "previous \\ next", "von \\ nach", "old \\ new", "", "job"]
BACKWARDS = ["to \\ from", "current \\ previous", "next / current", "nach \\ von"]
LIST_HEADS = [("from", "to"), ("from_sku", "to_sku"), ("Previous", "Current"), ("von", "nach")]


class Shop(NamedTuple):
    """Times are in minutes. The setups go by `labels`, one for each job."""

    jobs: list
    machines: list
    labels: list
    processing: list
    setups: dict
    """``[machine, from, to]``; None is forbidden."""
    release: list | None
    due: list | None


def random_shop(random):
    n, m = random.randint(2, 7), random.randint(1, 4)
    jobs, machines = random.choice(JOBS)[:n], random.choice(MACHINES)[:m]
    catalogue = random.choice(FAMILIES) if random.random() < 0.3 else jobs
    labels = jobs if catalogue is jobs else [random.choice(catalogue) for _ in jobs]
    high, is_shared = random.choice([4, 40]), random.random() < 0.4
    setups = {}
    for one, other in itertools.product(catalogue, repeat=2):
        times = [3 * random.randint(0, high) * (one != other) for _ in machines]
        is_forbidden = one != other and random.random() < 0.03
        for machine, time in zip(machines, times[:1] * m if is_shared else times, strict=True):
            setups[machine, one, other] = None if is_forbidden else time
    if random.random() < 0.15:
        setups, labels = {}, jobs

    def dates():
        return [15 * random.randint(1, 40) for _ in jobs] if random.random() < 0.25 else None

    processing = [[3 * random.randint(1, high) for _ in machines] for _ in jobs]
    return Shop(jobs, machines, labels, processing, setups, dates(), dates())


class Writer:
    """`unit` is the one that answers must come in, and `options` the flags that are needed."""

    def __init__(self, shop, random):
        self.shop, self.random, self.options = shop, random, {}
        self.unit = random.choice([None, None, "minutes", "hours"])
        self.setup_unit = self.unit and random.choice(["minutes", "hours"])
        self.has_job_names = self.has_machine_names = True

    def write(self, folder):
        """The source, and the options to read it with."""
        tables = [self.times(), *(self.setups() if self.shop.setups else ())]
        place = self.random.choice(["files", "stacked", "beside", "sheets"])
        return self.place(tables, folder, place)

    def place(self, tables, folder, place):
        random = self.random
        if place == "files":
            paths = [self.save(folder / f"t{at}.csv", [table]) for at, table in enumerate(tables)]
            return paths[0], {**self.options, "setups": paths[1:]}
        if place == "stacked":
            tables = [[row for table in tables for row in (*table, [])]]
        elif place == "beside":
            widths, rows = [max(map(len, table)) + 1 for table in tables], []
            for parts in itertools.zip_longest(*tables, fillvalue=()):
                padded = (
                    [*part, *[""] * (w - len(part))] for part, w in zip(parts, widths, strict=True)
                )
                rows.append([cell for part in padded for cell in part])
            tables = [rows]
        suffix = "xlsx" if place == "sheets" or random.random() < 0.2 else "csv"
        return self.save(folder / f"shop.{suffix}", tables), self.options

    def save(self, path, tables):
        if path.suffix == ".xlsx":
            book = openpyxl.Workbook()
            for table in tables:
                sheet = book.create_sheet()
                for row in table:
                    sheet.append([None if cell == "" else cell for cell in row])
            book.save(path)
        else:
            text, separator = io.StringIO(), self.random.choice(",;\t")
            mark = "," if separator == ";" else "."
            csv.writer(text, delimiter=separator).writerows(
                [str(cell).replace(".", mark) if type(cell) is float else cell for cell in row]
                for row in tables[0]
            )
            path.write_text(text.getvalue(), "utf-8")
        return path

    def number(self, minutes, unit):
        return "X" if minutes is None else minutes / 60 if unit == "hours" else minutes

    def with_unit(self, names, unit):
        if not unit:
            return list(names)
        word = self.random.choice(UNITS[unit])
        form = self.random.choice(["{} ({})", "{} [{}]", "{}_{}", "{} in {}"])
        return [form.format(name, word) for name in names]

    def title(self, words, unit):
        return [[f"{words} in {unit}"]] if unit else [[words]] * (self.random.random() < 0.2)

    def times(self):
        shop, random = self.shop, self.random
        rows = [[self.number(time, self.unit) for time in row] for row in shop.processing]
        is_plain = shop.labels == shop.jobs and not (shop.release or shop.due)
        shape = random.choice(["wide", "wide", "turned", "long", "unnamed", "bare"])
        if is_plain and shape in ("unnamed", "bare") and (shape == "unnamed" or len(rows[0]) > 1):
            self.has_job_names, self.has_machine_names = False, shape == "unnamed"
            self.options |= {"rows": "jobs"} if random.random() < 0.7 else {}
            return [*self.title("Times", self.unit), *[shop.machines] * (shape != "bare"), *rows]
        job_head = random.choice(["job", "Order", "order_no", "Auftrag", "Job ID"])
        facts = {}
        if shop.labels != shop.jobs:
            facts[random.choice(["product", "Family", "SKU", "Farbe"])] = shop.labels
        for heads, dates in (
            (["release", "Arrival time", "ready_at"], shop.release),
            (["due", "due_date", "Deadline"], shop.due),
        ):
            if dates:
                facts[random.choice(heads)] = [self.number(date, self.unit) for date in dates]
        for head in random.sample(list(ATTRIBUTES), random.choice([0, 0, 1, 2])):
            is_telling = head not in ("Gizmos", "Foo") or len(rows) > 3
            if is_telling and (head != "Foo" or self.unit != "hours"):
                facts[head] = [random.randint(*ATTRIBUTES[head]) for _ in rows]
        if shape == "long" and len(shop.machines) > 1:
            heads = [job_head, random.choice(["machine", "Stage", "resource_id"]), *facts]
            heads += self.with_unit([random.choice(["time", "duration"])], self.unit)
            lines = [
                [job, machine, *(values[at] for values in facts.values()), time]
                for at, job in enumerate(shop.jobs)
                for machine, time in zip(shop.machines, rows[at], strict=True)
            ]
            return [heads, *self.with_gaps(lines)]
        in_title = random.random() < 0.4
        heads = self.with_unit(shop.machines, None if in_title else self.unit)
        columns = [[head, *times] for head, *times in zip(heads, *rows, strict=True)]
        for head, values in facts.items():
            columns.insert(random.randint(0, len(columns)), [head, *values])
        is_first = shape == "turned" or random.random() < 0.7
        columns.insert(0 if is_first else random.randint(0, len(columns)), [job_head, *shop.jobs])
        if shape == "turned":
            self.options["rows"] = "machines"
        table = columns if shape == "turned" else [*map(list, zip(*columns, strict=True))]
        return [*self.title("Processing times", self.unit if in_title else None), *table]

    def with_gaps(self, lines):
        chance = self.random.choice([0, 0, 0.2])
        return [
            one
            for line in lines
            for one in ([[], line] if self.random.random() < chance else [line])
        ]

    def setups(self):
        shop, random, unit = self.shop, self.random, self.setup_unit
        labels = list(dict.fromkeys(one for _, one, _ in shop.setups))
        matrices = {
            machine: [
                [self.number(shop.setups[machine, a, b], unit) for b in labels] for a in labels
            ]
            for machine in shop.machines
        }
        is_shared = all(matrix == matrices[shop.machines[0]] for matrix in matrices.values())
        if is_shared:
            matrices = {"": matrices[shop.machines[0]]}
        shape = random.choice(["matrix", "matrix", "stacked", "list", "list", "wide", "bare"])
        if (shape == "bare" and labels == shop.jobs) or not self.has_machine_names:
            return [[*self.title("Setups", unit), *matrix] for matrix in matrices.values()]
        if shape == "stacked" and not is_shared:
            is_filled = random.random() < 0.5
            lines = [
                [machine if is_filled or not at else "", label, *matrix[at]]
                for machine, matrix in matrices.items()
                for at, label in enumerate(labels)
            ]
            return [[*self.title("Changeovers", unit), ["machine", "from", *labels], *lines]]
        if shape in ("list", "wide"):
            return [self.setup_list(labels, matrices, is_wide=shape == "wide" and not is_shared)]
        return [self.matrix(labels, *item) for item in matrices.items()]

    def matrix(self, labels, machine, rows):
        random, corner = self.random, self.random.choice(FORWARDS + BACKWARDS)
        if corner in BACKWARDS:
            rows = [*map(list, zip(*rows, strict=True))]
        diagonal = random.choice([0, 0, "-", "", "X"])
        lines = [
            [label, *row[:at], diagonal, *row[at + 1 :]]
            for at, (label, row) in enumerate(zip(labels, rows, strict=True))
        ]
        codes = [["Code", *range(501, 501 + len(labels))]] * (random.random() < 0.15)
        title = self.title(f"Setups on {machine}" if machine else "Setups", self.setup_unit)
        return [*(title or [[machine]] * bool(machine)), [corner, *labels], *codes, *lines]

    def setup_list(self, labels, matrices, is_wide):
        random, (origin, to) = self.random, self.random.choice(LIST_HEADS)
        pairs = list(itertools.permutations(range(len(labels)), 2))
        if is_wide:
            heads = [origin, to, *self.with_unit(matrices, self.setup_unit)]
            lines = [
                [labels[a], labels[b], *(one[a][b] for one in matrices.values())] for a, b in pairs
            ]
            return [heads, *self.with_gaps(lines)]
        time_head = self.with_unit([random.choice(["time", "changeover"])], self.setup_unit)
        heads, lines = ["machine", origin, to, *time_head, "cost"], []
        for machine, matrix in matrices.items():
            default = matrix[0][1] if random.random() < 0.3 and matrix[0][1] != "X" else None
            lines += [[machine, "*", "*", default, 1]] * (default is not None)
            lines += [
                [machine, labels[a], labels[b], matrix[a][b], random.randint(1, 99)]
                for a, b in pairs
                if matrix[a][b] != default
            ]
        random.shuffle(lines)
        kept = [at for at in range(5) if (at or "" not in matrices) and (at < 4 or len(lines) % 2)]
        return [
            [line[at] for at in kept] if line else [] for line in (heads, *self.with_gaps(lines))
        ]


def expected(shop, unit):
    """What `observed` must give."""
    scale = Fraction(1, 60) if unit == "hours" else 1
    pairs = [(a, b) for a in shop.labels for b in shop.labels]
    setups = [[shop.setups.get((machine, *pair), 0) for pair in pairs] for machine in shop.machines]
    return {
        "processing": [[time * scale for time in row] for row in shop.processing],
        "setups": [[time and time * scale for time in row] for row in setups],
        "release": [date * scale for date in shop.release or [0] * len(shop.jobs)],
        "due": shop.due and [date * scale for date in shop.due],
    }


def observed(instance):
    def scaled(times):
        return times.astype(object) * instance.tick

    setups = scaled(instance.setups)
    setups[:, *instance.forbidden_pairs.T] = None
    return {
        "processing": scaled(instance.processing).tolist(),
        "setups": setups.reshape(instance.num_machines, -1).tolist(),
        "release": scaled(instance.release_dates).tolist(),
        "due": scaled(instance.due_dates).tolist() if instance.has_due_dates else None,
    }
