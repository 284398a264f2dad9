"""The jobs' names, times, dates and weights, from their records."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from sdst_core import InputError
from sdst_core.for_formats import MAX_WEIGHT
from sdst_tables.building.dates import DateReader, NoStartError
from sdst_tables.building.line_records import LineRecords
from sdst_tables.building.operations import SkipError
from sdst_tables.building.records import (
    TIMES,
    Fact,
    fact_named,
    facts_of,
    label_of,
    records_of,
)
from sdst_tables.building.times import LAGS, PROCESSING, SETUPS, Entry, Scaling, TimeReader
from sdst_tables.layout.blocks import keys_of
from sdst_tables.readings import model
from sdst_tables.remarks import QuestionError, leaving_out
from sdst_tables.sheets.cells import Cell, bars, is_blank, looks_like_date
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says

KEYWORDS = {model.RELEASE: "release_dates", model.DUE: "due_dates", model.WEIGHT: "weights"}
ROLE_NAMES = {model.RELEASE: "release date", model.DUE: "due date", model.WEIGHT: "weight"}


class Jobs:
    """All jobs, as one line sees them. `names` and `machine_names` are None if the file has none.

    `taken` are those that the line can take, and `line` is its name if it is one of a plant.
    `of_machines` and `current` are what tables of machines and ``--current`` say of its own.
    """

    def __init__(self, own: LineRecords, line: str | None = None) -> None:
        self.records, self.machines, self.sources, self.taken = own
        self.block, self.line = self.sources[0].block, line
        self.document = self.block.sheet.document
        self.of_machines: list[Fact] = []
        self.current: dict[str, list[str]] = {}
        self._index = {key(name): index for index, name in enumerate(self.machines)}
        is_named = any(
            source.columns[at].machine or keys_of(source.block.header)
            for source in self.sources
            for at in source.having(*TIMES)
        )
        self.machine_names = self.machines if is_named else None
        self.names, self.families, self.default_labels = self._names()
        self._jobs = [repr(name) for name in self.names or ()] or [
            f"job {at + 1}" for at in range(len(self.records))
        ]

    def labels_in(self, name: str) -> list[str]:
        """Each job's label in a column. A job that the line cannot take may have none."""
        labels, taken, columns = [], set(self.taken), self.columns_in(name)
        for job, record in enumerate(self.records):
            try:
                facts = (fact_named(record, column) for column in columns)
                labels.append(
                    model.JOINT.join(label_of(one.source, one.cell, "family") for one in facts)
                )
            except InputError:
                if job in taken:
                    raise
                labels.append(f"no {name}")
        return labels

    def columns_in(self, name: str) -> list[str]:
        """One, or several as in ``Colour + Size``."""
        is_one = any(source.block.index_of(name) is not None for source in self.sources)
        return [name] if is_one else name.split(model.JOINT)

    def processing(self, reader: TimeReader) -> Iterator[tuple[int, int, int]]:
        """Each time's job, machine and code. Those of one job and machine add up."""
        by_machine: list[list[tuple[int, Fact]]] = [[] for _ in self.machines]
        for job in sorted(self.taken):
            facts = facts_of(record := self.records[job], *TIMES)
            for fact in facts:
                by_machine[self.machine_of(fact)].append((job, fact))
            visited = {key(str(fact.machine)) for fact in facts}
            for name in (name for name in self.machines if key(name) not in visited):
                cause = f"{self._jobs[job]} has no time on {self.label(name)!r}"
                raise SkipError(record[0].error(cause))
        for machine, own in enumerate(by_machine):
            for job, fact in own:
                what = f"the time of {self._jobs[job]} on {self._spoken(machine)}"
                if (bars if self.line else is_blank)(fact.cell.text) and len(self.machines) > 1:
                    raise SkipError(fact.error(f"{what} is missing"))
                yield job, machine, reader.code(self._entry(fact, job, what, PROCESSING))

    def setups(self, reader: TimeReader) -> Iterator[tuple[int, int, int]]:
        """The same for columns of setups, which do not depend on the job before."""
        for job, record in enumerate(self.records):
            for fact in facts_of(record, model.SETUP):
                every = range(len(self.machines))
                for machine in [self.machine_of(fact)] if fact.machine else every:
                    what = f"the setup for {self._jobs[job]} on {self._spoken(machine)}"
                    if is_blank(fact.cell.text):
                        raise fact.error(f"{what} is missing; write 0 for none")
                    yield job, machine, reader.code(self._entry(fact, job, what, SETUPS))

    def wait(self, fact: Fact, job: int) -> Entry:
        return self._entry(fact, job, f"the wait of {self._jobs[job]}", LAGS)

    def changeovers(self, reader: TimeReader) -> Iterator[tuple[int, int]]:
        """From a row of setups: each machine, with the code of its setup between any two jobs."""
        for fact in (one for one in self.special(model.SETUP) if not is_blank(one.cell.text)):
            machine, source = self.machine_of(fact), fact.source
            what, unit = f"the setup on {self._spoken(machine)}", source.unit_of(fact.at)
            yield machine, reader.code(Entry(fact.cell, source.block.sheet, what, SETUPS, unit))

    def modes(self) -> list[str]:
        modes = ["non-anticipatory"] * len(self.machines)
        for fact in self.special(model.MODES):
            if key(fact.cell.text) not in vocabulary.SETUP_MODES:
                raise fact.error(f"a setup mode is {' or '.join(sorted(vocabulary.SETUP_MODES))}")
            modes[self.machine_of(fact)] = key(fact.cell.text)
        return modes

    def buffers(self) -> dict[str, Any]:
        if not (facts := self.special(model.BUFFER_RULE)):
            return {}
        facts = [fact for fact in facts if fact.cell.text] or self._stated(model.BUFFER_RULE)[-1:]
        for fact in facts:
            if key(fact.cell.text) not in ("unlimited", "blocking", "no-wait") or key(
                fact.cell.text
            ) != key(facts[0].cell.text):
                raise fact.error("all machines share one buffer rule: unlimited, blocking, no-wait")
        return {"buffers": key(facts[0].cell.text)}

    def date_texts(self) -> list[str]:
        facts = [one for own in self.records for one in facts_of(own, model.RELEASE, model.DUE)]
        return [fact.cell.text for fact in (*facts, *self.special(model.AVAILABLE))]

    def starts(self) -> list[Entry]:
        stated = self._stated(model.START)[1:2]
        return [Entry(one.cell, one.source.block.sheet, "the start time", "") for one in stated]

    def available_from(self, dates: DateReader) -> list[int | None] | None:
        facts = {self.machine_of(fact): fact for fact in self.special(model.AVAILABLE)}
        what = "the date from which {!r} is available".format
        entries = {}
        for machine, (cell, source, at, name, _) in facts.items():
            unit = source.unit_of(at) if source.table.kind == model.MACHINES else None
            entries[machine] = Entry(cell, source.block.sheet, what(name), "available_from", unit)
        codes = dict(zip(entries, dates.codes([*entries.values()], False), strict=True))
        return [*map(codes.get, range(len(self.machines)))] if codes else None

    def dates(self, role: str, dates: DateReader) -> list[int | None] | None:
        """Codes, if the tables have such dates."""
        if not (entries := self._entries(role)):
            return None
        facts = next(own for record in self.records if (own := facts_of(record, role)))
        block, at = facts[0].source.block, facts[0].at
        try:
            return dates.codes(entries, says(block.heading(at), vocabulary.DATE))
        except NoStartError as error:
            raise QuestionError(error, leaving_out(block.names[at])) from None

    def weights(self, reader: TimeReader) -> list[Fraction] | None:
        weights = []
        for entry in self._entries(model.WEIGHT):
            weights.append(Fraction(1) if is_blank(entry.cell.text) else reader.plain_number(entry))
            if weights[-1] > MAX_WEIGHT or weights[-1].denominator > MAX_WEIGHT:
                raise entry.error(f"is {entry.cell.text}: at most {MAX_WEIGHT:,}, and six decimals")
        return weights or None

    def label(self, machine: str) -> str:
        """What messages call it."""
        return machine if self.line in (None, machine) else f"{self.line}/{machine}"

    def _spoken(self, machine: int) -> str:
        name = self.label(self.machines[machine])
        return repr(name) if self.machine_names or self.line else f"machine {machine + 1}"

    def machine_of(self, fact: Fact) -> int:
        if (index := self._index.get(key(str(fact.machine)))) is None:
            raise fact.error(f"the first job has no time on the machine {fact.machine!r}")
        return index

    def _entry(self, fact: Fact, job: int, what: str, group: str) -> Entry:
        column, scaling = fact.column, None

        def number(name: Any) -> Any:
            if not isinstance(name, str):
                return name
            other = fact_named(self.records[job], name, fact.machine)
            sheet = other.source.block.sheet
            return Entry(other.cell, sheet, f"{name!r} of {self._jobs[job]}", PROCESSING)

        if (quantity := column.per or column.rate_of) or column.factor:
            sizes = number(quantity), number(column.batch_size), number(column.base)
            scaling = Scaling(column.factor or Fraction(1), *sizes, bool(column.rate_of))
        sheet, unit = fact.source.block.sheet, fact.source.unit_of(fact.at)
        return Entry(fact.cell, sheet, what, group, unit, scaling)

    def _entries(self, role: str) -> list[Entry]:
        """One for each job; none if no table has the role."""
        found = [facts_of(record, role) for record in self.records]
        entries = []
        for job, facts in enumerate(found if any(found) else ()):
            what = f"the {ROLE_NAMES[role]} of {self._jobs[job]}"
            if not facts:
                entries.append(Entry(Cell("", 0, -1), self.block.sheet, what, KEYWORDS[role]))
                continue
            entry = self._entry(facts[0], job, what, KEYWORDS[role])
            entries.append(_with_time_of_day(entry, facts) if len(facts) > 1 else entry)
        return entries

    def special(self, role: str) -> list[Fact]:
        """What the rows or columns of a role, such as "setup mode", say of each machine."""
        below_the_jobs = [
            fact
            for source in self.sources
            for record in records_of(source, source.rows.get(role, []))
            for fact in facts_of(record, *TIMES)
            if not self.line or key(str(fact.machine)) in self._index
        ]
        return below_the_jobs + facts_of(self.of_machines, role)

    def _stated(self, role: str) -> list[Fact]:
        """The cells of such rows that are not empty, the label first."""
        return [
            Fact(cell, source, at, None)
            for source in self.sources
            for row in source.rows.get(role, [])
            for at, cell in enumerate(row)
            if cell.text and (at not in source.having(model.LINE) or cell.text in source.table.rows)
        ]

    def _labels(self, role: str, what: str) -> list[tuple[str, Fact]]:
        found = [facts_of(record, role) for record in self.records]
        if not any(fact.cell.text for facts in found for fact in facts):
            return []
        for record in (own for own, facts in zip(self.records, found, strict=True) if not facts):
            cause = f"other jobs have a column of the role {role!r}, but not this"
            raise record[0].error(cause) if record else self.block.error(cause)
        return [(label_of(fact.source, fact.cell, what), fact) for fact, *_ in found]

    def _names(self) -> tuple[list[str] | None, list[str] | None, list[str] | None]:
        """The jobs' names, their families, and the default labels for setups."""
        seen: dict[str, Fact] = {}
        named = self._labels(model.JOB, "job")
        for name, fact in named:
            if seen.setdefault(key(name), fact) is not fact:  # copies share their facts
                raise fact.error(f"the job {fact.cell.text!r} appears twice")
        families = [name for name, _ in self._labels(model.FAMILY, "family")]
        products = [name for name, _ in self._labels(model.PRODUCT, "job")]
        if names := [name for name, _ in named]:
            return _numbered(names), families or products or None, names
        repeats = len({*map(key, products)}) < len(products)
        return _numbered(products) or None, families or products * repeats or None, products or None


def _with_time_of_day(entry: Entry, facts: list[Fact]) -> Entry:
    """A column of days and one of times make one."""
    day, time = (fact.cell.text for fact in facts[:2])
    is_pair = looks_like_date(day) and ":" not in day and not looks_like_date(time)
    if len(facts) == 2 and (is_pair or not (day or time)):
        return entry._replace(cell=entry.cell._replace(text=f"{day} {time}".strip()))
    one, other = (fact.source.block.header[fact.at] for fact in facts[:2])
    second = Entry(other, facts[1].source.block.sheet, repr(other.text), entry.group)
    raise second.error(f"gives the same as {one.text!r}; rename one, or choose in a reading")


def _numbered(products: list[str]) -> list[str]:
    """Orders with no names of their own are Fig, Fig (2), ..."""
    names, seen, taken = [], Counter[str](), {key(product) for product in products}
    for product in products:
        name = product
        seen[key(product)] += 1
        while seen[key(product)] > 1 and key(name) in taken:
            name = f"{product} ({seen[key(product)]})"
            seen[key(product)] += key(name) in taken
        taken.add(key(name))
        names.append(name)
    return names
