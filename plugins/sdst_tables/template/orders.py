"""The template's orders and products."""

from collections.abc import Sequence
from typing import Any

from sdst_core import InputError, Instance, Plant
from sdst_core.for_formats import ATTRIBUTE_MARK, extras_of, plain_number
from sdst_tables.aliases import Row, Value
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import MAX_WORKBOOK_COLUMNS, looks_numeric
from sdst_tables.sheets.job_lists import in_quotes, jobs_in
from sdst_tables.template import headers
from sdst_tables.template.cells import date_cell, day_ending_at
from sdst_tables.template.factoring import Product, are_labels, products_by
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, key, says

_LARGEST_EXACT = 10**15  # in a cell


class OrderTables:
    """The times stand with the products, or with the orders if they are no product's.

    So do the `waits`. They and the orders' further `columns` are by their headers.
    """

    def __init__(self, problem: Instance | Plant) -> None:
        self._problem = problem
        labels = problem.machine_names
        self.machines = [*map(headers.header_of_times, labels)]
        if len(self.machines) + len(problem.attributes) > MAX_WORKBOOK_COLUMNS - 10:
            raise InputError(f"{len(self.machines):,} machines")
        self._taken = {*map(key, (*headers.OF_ORDERS, headers.LINE, *self.machines))}
        self.waits = _waits_of(problem)
        for name in (name for name in self.waits if key(name) in self._taken):
            raise InputError(f"the machine {name!r}, whose times would be read as waits")
        self._taken |= {key(headers.WAIT + one) for one in _spellings(problem)}
        self._key, self._quantity, self._products = self._factored()
        self._product_waits = self.waits if self._products_explain_the_waits() else {}
        self.columns: dict[str, Sequence[Value]] = {}
        if self._products and self._key not in problem.attributes:
            self.columns[self._key] = problem.families or ()
        for name in sorted(
            problem.attributes, key=lambda one: (one != self._key, one != self._quantity)
        ):
            self.columns[self._header_for(name)] = problem.attributes[name]

    @property
    def key(self) -> str | None:
        """The header of the products' names, if there are products."""
        return self._key if self._products else None

    def orders(self) -> list[Row]:
        problem, extras = self._problem, extras_of(self._problem.lines[0], with_breaks=False)
        none = [None] * problem.num_jobs
        further = [(name, [*map(_cell, values)]) for name, values in self.columns.items()]
        leading = bool(self._products) + bool(self._quantity)
        columns: list[tuple[str, Sequence[Any]]] = [(headers.ORDER, problem.job_names)]
        columns += further[:leading]
        if not self._products:
            columns.append((headers.FAMILY, problem.families or none))
            columns += zip(self.machines, self._times(), strict=True)
        columns += [] if self._product_waits else self.waits.items()
        dates: tuple[Sequence[Any], ...] = (
            [date_cell(problem, one or None) for one in extras.get("release_dates", none)],
            [day_ending_at(date_cell(problem, one)) for one in extras.get("due_dates", none)],
            extras.get("weights", none),
        )
        columns += zip(headers.OF_DATES, dates, strict=True)
        if pairs := extras.get("precedence"):
            columns.append((headers.PREDECESSORS, _predecessors(problem.job_names, pairs)))
        columns += further[leading:]
        return [*zip(*([name, *cells] for name, cells in columns), strict=True)]

    def products(self) -> list[Row]:
        if not self._products:
            return [[headers.PRODUCT, headers.FAMILY]]
        per, families = (
            [headers.PER + self._quantity] * bool(self._quantity),
            self._problem.families,
        )
        rows: list[Row] = [[self._key, headers.FAMILY, *per, *self.machines, *self._product_waits]]
        for label, (job, amount, times) in self._products.items():
            cells = [
                None if one is None else plain_number(one) for one in [amount] * len(per) + times
            ]
            waits = (own[job] for own in self._product_waits.values())
            rows.append([label, families and families[job], *cells, *waits])
        return rows

    def _products_explain_the_waits(self) -> bool:
        labels = self._problem.attributes.get(self._key) or self._problem.families or ()
        return bool(self._products) and all(
            own[job] == own[self._products[label].job]
            for own in self.waits.values()
            for job, label in enumerate(labels)
        )

    def _times(self) -> list[list[Any]]:
        problem = self._problem
        return [
            [
                problem.in_units(ticks) if is_open else None
                for ticks, is_open in zip(column, may_take, strict=True)
            ]
            for line, may_take in zip(problem.lines, problem.eligible.T, strict=True)
            for column in line.processing.T.tolist()
        ]

    def _factored(self) -> tuple[str, str, dict[Value, Product]]:
        """The headers of the products and their quantities, if any explain the times."""
        problem = self._problem
        plain = {
            name: own for name, own in problem.attributes.items() if not self._is_misread(name)
        }
        keys = {name: own for name, own in plain.items() if says(name, vocabulary.PRODUCT)}
        is_free = key(headers.PRODUCT) not in {*self._taken, *map(key, problem.attributes)}
        keys |= {headers.PRODUCT: problem.families} if problem.families and is_free else {}
        if any(key(name).startswith(headers.PER.lower()) for name in self.machines):
            keys = {}
        for name, labels in keys.items():
            for quantity in (
                ("", *plain) if len({*labels}) < len(labels) and are_labels(labels) else ()
            ):
                if quantity != name and (
                    products := products_by(problem, labels, plain.get(quantity))
                ):
                    return name, quantity, products
        return "", "", {}

    def _header_for(self, name: str) -> str:
        values = self._problem.attributes[name]
        is_referred_to = name in (self._key, self._quantity)
        has_numbers = any(looks_numeric(str(one)) for one in values) and not self._products
        is_unclear = not is_referred_to and headers.may_mean_more(name, has_numbers)
        header = name + ATTRIBUTE_MARK * (is_unclear or self._is_misread(name))
        if key(header) in map(key, self.columns):
            raise InputError(
                f"the attribute {name!r}, whose name differs too little from another's"
            )
        return header

    def _is_misread(self, name: str) -> bool:
        problem, values = self._problem, self._problem.attributes[name]
        texts = tuple("" if one is None else str(one) for one in values)
        is_copy = not any(texts) or texts in (problem.job_names, problem.families)
        return is_copy or name.endswith(ATTRIBUTE_MARK) or key(name) in self._taken


def _waits_of(problem: Instance | Plant) -> dict[str, list[Any]]:
    """The columns that have any, by their headers."""
    columns = {}
    for machine in problem.machines:
        line, may_take = problem.lines[machine.line], problem.eligible[:, machine.line]
        for ticks in (line.lags[:, machine.stage :].T * may_take)[:1].tolist():
            if any(ticks):
                cells = [problem.in_units(one) if one else None for one in ticks]
                columns[headers.WAIT + machine.label] = cells
    return columns


def _spellings(problem: Instance | Plant) -> list[str]:
    return [name for machine in problem.machines for name in (machine.name, machine.label)]


def _predecessors(names: Sequence[str], pairs: list[list[int]]) -> list[str | None]:
    earlier: list[list[str]] = [[] for _ in names]
    for first, job in pairs:
        earlier[job].append(names[first].strip())
    index = LabelIndex(names)
    return [_listing(own, index) if own else None for own in earlier]


def _listing(names: list[str], index: LabelIndex) -> str:
    """In quotes where the names would otherwise be read as others."""
    for text in (", ".join(names), in_quotes(names), in_quotes(names) + ","):
        if [*map(key, jobs_in(text, index.find))] == [*map(key, names)]:
            return text
    raise InputError(f"the predecessors {listed(names)}, which would be read as others")


def _cell(value: Value) -> Value:
    return str(value) if isinstance(value, int) and abs(value) >= _LARGEST_EXACT else value
