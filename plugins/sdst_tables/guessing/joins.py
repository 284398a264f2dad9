"""Tables that belong with the times: orders, more orders, and lookups."""

from collections.abc import Iterator

from sdst_tables.guessing.columns import DATE_ROLES, has_lines
from sdst_tables.guessing.states import without_closed_orders
from sdst_tables.guessing.views import View, view_with_lines
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.roles import role_among_jobs
from sdst_tables.readings.model import JOBS, KEY, LOOKUP, UNUSED, Column, Table
from sdst_tables.sheets.cells import Cells, is_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, key, says, words_of
from sdst_tables.words.line_names import LineNames, names_in
from sdst_tables.words.meanings import (
    Meaning,
    counted_in,
    heads_base_quantity,
    heads_batch_size,
    meaning_of,
)

_MOST_COLUMNS = 60
_OF_ORDERS = {"work", "prod", "production", "sales", "customer", "shop"}


def with_orders(times: View, other: Block, titles: list[str]) -> tuple[View, Table] | None:
    """The two joined, if the other table has the orders and the times are their products'."""
    table = Table(JOBS)
    orders = view_with_lines(other, table)
    block = orders.block
    if not _can_be_joined(block):
        return None
    for key_at in _key_columns(times.block) or _label_columns(times.block)[:1]:
        index = LabelIndex(cell.text for cell in times.block.column(key_at))
        for at in _label_columns(block):
            cells = [cell for cell in block.column(at) if cell.text or not block.line_cell]
            found = [index.find(cell.text) for cell in cells]
            is_linked = 2 * found.count(None) < len(found)
            if is_linked and (
                _lists_all_orders(block, at, found, times.block, key_at)
                or _are_orders(block, at, found, times.block, key_at, titles)
            ):
                orders = orders._replace(block=without_closed_orders(block, table))
                times.table.kind = LOOKUP
                rest = [one for one in range(len(times.origins)) if one != key_at]
                for one in _repeated(times.block, block, rest):
                    times.table.columns[times.name_of(one)] = Column(
                        UNUSED, evidence="the orders have it"
                    )
                    rest.remove(one)
                return _joined(orders, at, times, key_at, rest), table
    return None


def with_lookup(jobs: View, other: Block, setup_labels: set[str]) -> tuple[View, Table] | None:
    """The two joined, if the other gives the jobs dates, quantities, families or the like."""
    table = Table(LOOKUP)
    lookup = view_with_lines(other, table)
    block = lookup.block
    if not _can_be_joined(block):
        return None
    for on in _label_columns(jobs.block):
        labels = keys_of(jobs.block.column(on))
        for key_at in _key_columns(block):
            index = LabelIndex(cell.text for cell in block.column(key_at))
            found = {index.find(label) for label in labels}
            is_whole = None not in found
            if not is_whole and found - {None} != keys_of(block.column(key_at)):
                continue
            rows = [row for row in block.body if key(row[key_at].text) in found]
            useful = _useful(jobs.block, block.with_rows([block.header, *rows]), setup_labels)
            wanted = [at for at, may_lack in useful if at != key_at and (is_whole or may_lack)]
            if block.line_at is not None and not jobs.block.line_cell:
                wanted.append(block.line_at)
            if wanted and labels:
                unused = Column(UNUSED, evidence="no job needs it")
                table.columns = dict.fromkeys(block.names, unused) | table.columns
                return _joined(jobs, on, lookup, key_at, wanted), table
    return None


def leading_to(labels: set[str], others: list[Block]) -> set[str]:
    """These labels, and those from which some table leads to them."""
    for block in others:
        if any(set() < keys_of(block.column(at)) <= labels for at in _label_columns(block) if at):
            labels = labels | keys_of(block.column(0))
    return labels


def why_not_joined(block: Block, names: set[str], is_given: bool) -> str:
    """`names` are the jobs' labels. A table that `is_given` came with ``--setups``."""
    is_about_orders = any(_heads_orders(one.text) or _heads_dates(one.text) for one in block.header)
    for labels in (keys_of(block.column(at)) for at in _label_columns(block)):
        if is_about_orders and labels & names and labels - names:
            stranger = min(labels - names)
            return f"these orders or dates do not match the times, which have no {stranger!r}"
    if is_given:
        return (
            "these are not setups, nor a table that the jobs refer to. A matrix has the same "
            "labels on its rows and columns, and a list has the columns from, to and time"
        )
    return "this table is neither the times nor setups with matching labels"


def _can_be_joined(block: Block) -> bool:
    return bool(block.body) and len(block.header) <= _MOST_COLUMNS


def _joined(jobs: View, on: int, other: View, key_at: int, columns: list[int]) -> View:
    index = LabelIndex(cell.text for cell in other.block.column(key_at))
    rows: dict[str | None, dict[str, Cells]] = {}
    for row, line in zip(other.block.body, other.block.line_keys, strict=True):
        rows.setdefault(key(row[key_at].text), {})[line] = row
    other.table.on = jobs.name_of(on)
    other.table.give(other.name_of(key_at), Column(KEY, evidence="the jobs have its labels"))
    found = [rows.get(index.find(cell.text), {}) for cell in jobs.block.column(on)]
    if not (jobs.block.line_cell and other.block.line_cell):
        return jobs.with_columns(other, columns, [[*own.values()] for own in found])
    columns = [at for at in columns if at != other.block.line_at]
    return jobs.with_columns(other, columns, [*_on_the_same_lines(jobs.block, other.block, found)])


def _on_the_same_lines(
    jobs: Block, other: Block, found: list[dict[str, Cells]]
) -> Iterator[list[Cells]]:
    """For each row of the jobs, one that has a cell wherever the other's rows for its lines do."""
    lines = LineNames(names_in(texts := jobs.line_keys + other.line_keys))
    meant = {text: {*(lines.meant_by(text) or ())} for text in {*texts}}
    for own, ours in zip(found, jobs.line_keys, strict=True):
        rows = [row for theirs, row in own.items() if meant[theirs] & meant[ours]]
        merged = [max(cells, key=lambda one: bool(one.text)) for cells in zip(*rows, strict=True)]
        yield [merged] if rows else []


def _lists_all_orders(
    block: Block, at: int, found: list[str | None], times: Block, key_at: int
) -> bool:
    """Such a table must give the jobs, or an order that no line's times have would be lost."""
    is_headed = _heads_orders(block.header[at].text) and not says(
        block.sheet.title, vocabulary.PAST
    )
    is_whole = {*found} >= keys_of(times.column(key_at)) and block.is_unique(at)
    return has_lines(times) and is_headed and is_whole


def _repeated(times: Block, orders: Block, columns: list[int]) -> list[int]:
    """The labels and quantities that the lines' times repeat from the orders."""
    heads, labels = keys_of(orders.header), _label_columns(times)
    return [
        at
        for at in (columns if has_lines(times) else ())
        if key(times.header[at].text) in heads
        if at in labels or _meaning(times, at) is Meaning.QUANTITY
    ]


def _label_columns(block: Block) -> list[int]:
    return [
        at
        for at, head in enumerate(block.header[:_MOST_COLUMNS])
        if at != block.line_at and not (at and role_among_jobs(block, at))
        if keys_of(block.column(at)) and _meaning(block, at) not in (*DATE_ROLES, Meaning.QUANTITY)
        if not at or says(head.text, vocabulary.LABEL) or not is_numeric(block.column(at))
    ]


def _key_columns(block: Block) -> list[int]:
    return [at for at in _label_columns(block) if block.is_unique(at)]


def _meaning(block: Block, at: int) -> Meaning:
    """A batch's size or a base quantity belongs to a product, and is no order's quantity."""
    if heads_batch_size(heading := block.heading(at)) or heads_base_quantity(heading):
        return Meaning.ATTRIBUTE
    return block.meaning(at)


def _are_orders(
    block: Block, at: int, found: list[str | None], times: Block, key_at: int, titles: list[str]
) -> bool:
    """Whether it has orders, rather than dates for the same jobs or something else."""
    heads = [block.heading(one) for one in range(len(block.header)) if one != at]
    ours, theirs = block.header[at].text, times.header[key_at].text
    if is_numeric(block.column(at)) and not (says(ours, vocabulary.PRODUCT) or ours == theirs):
        return False
    if _heads_orders(theirs) or says(block.sheet.title, vocabulary.PAST):
        return False
    are_counted = any(map(counted_in, [*titles, *map(times.heading, range(len(times.header)))]))
    meanings = {_meaning(times, one) for one in range(len(times.header))}
    are_counted |= any(heads_base_quantity(cell.text) for cell in times.header)
    needs_quantity = are_counted or bool(meanings & {Meaning.PER_PIECE, Meaning.RATE})
    has_quantity = any(meaning_of(head, False) is Meaning.QUANTITY for head in heads)
    has_own_ids, repeats = any(map(_heads_orders, heads)), len(set(found)) < len(found)
    if needs_quantity and has_quantity and Meaning.QUANTITY not in meanings:
        return has_own_ids or repeats or len(found) < len(times.body) or None in found
    is_dated = any(map(_heads_dates, heads))
    return (has_own_ids and (repeats or len(found) != len(times.body))) or (is_dated and repeats)


def _useful(jobs: Block, block: Block, setup_labels: set[str]) -> Iterator[tuple[int, bool]]:
    """The columns that the jobs need, each with whether a job may lack it."""
    columns = range(len(jobs.header))
    meanings = {_meaning(jobs, at) for at in columns}
    known = {label for at in _label_columns(jobs) for label in keys_of(jobs.column(at))}
    is_counted = any(counted_in(jobs.heading(at)) for at in columns) or Meaning.RATE in meanings
    for at in range(len(block.header)):
        meaning, labels = _meaning(block, at), keys_of(block.column(at))
        is_family = labels and labels <= setup_labels and not labels <= known
        if meaning in DATE_ROLES or (at and role_among_jobs(block, at)):
            yield at, True
        elif (is_family and at in _label_columns(block)) or (
            is_counted
            and (
                heads_batch_size(block.heading(at))
                or (meaning is Meaning.QUANTITY and meaning not in meanings)
            )
        ):
            yield at, False


def _heads_orders(heading: str) -> bool:
    is_plain = set(words_of(heading)) <= vocabulary.ORDER | vocabulary.IDENTIFIER | _OF_ORDERS
    return is_plain and says(heading, vocabulary.ORDER)


def _heads_dates(heading: str) -> bool:
    return meaning_of(heading, False) in (Meaning.DUE, Meaning.RELEASE)
