"""What each machine made last, as a label of the setups."""

import difflib
from typing import NamedTuple

from sdst_core import InputError
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import is_blank
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, key

_NAMING = ((model.JOB,), (model.PRODUCT, model.KEY), (model.FAMILY, model.LABEL, model.UNUSED))
_NOTHING = vocabulary.EMPTY_LINE | {"none", "nothing"}


class Held(NamedTuple):
    names: list[str]
    """An order or a product, or its labels in several tables of setups."""
    where: str
    """The cell or flag that says so."""


def held_by_machines(jobs: Jobs, known: set[str]) -> dict[int, Held]:
    """`known` are the setups' labels, one of which may well be "clean"."""
    held: dict[int, Held] = {}
    for fact in jobs.special(model.CURRENT):
        where = str(fact.error("")).removesuffix(": ")
        held.setdefault(jobs.machine_of(fact), Held([], where)).names.append(fact.cell.text)
    for machine, name in enumerate(jobs.machines):
        if name in jobs.current:
            held[machine] = Held(jobs.current[name], f"{jobs.document.path}, --current")
    nothing = _NOTHING - (known - vocabulary.START)
    for one in held.values():
        one.names[:] = [
            name
            for name in one.names
            if key(name) not in nothing and (key(name) in known or not is_blank(name))
        ]
    return {machine: one for machine, one in held.items() if one.names}


def label_of_held(held: Held, jobs: Jobs, by: str | None, known: set[str]) -> str | InputError:
    """`known` are the labels of the setups that go `by` a column. An error may not matter."""
    index = LabelIndex(known)
    if named := [*{index.find(one): one for one in held.names if index.find(one)}.values()]:
        cause = f"{held.where}: a machine cannot hold both {listed(named)}"
        return named[0] if len(named) == 1 else InputError(cause)
    for name in held.names:
        found = [_labels_of(name, column, jobs.sources) for column in jobs.columns_in(by or "")]
        if all(len(labels) == 1 for labels in found):
            return model.JOINT.join(min(labels.values()) for labels in found)
        for labels in (labels for labels in found if len(labels) > 1):
            cause = f"{name!r} may be {listed(labels.values())} under {by!r}; name one order"
            return InputError(f"{held.where}: {cause}")
    near = difflib.get_close_matches(key(held.names[0]), known, 1, 0.75)
    if known & vocabulary.ANY and len(held.names) == 1 and not near:
        return held.names[0]
    hint = f"; is it {near[0]!r}?" if near else ""
    return InputError(f"{held.where}: no order and no setup has {listed(held.names)}{hint}")


def _labels_of(name: str, column: str, sources: list[Source]) -> dict[str, str]:
    """Of the rows that have the name, by their keys. Finished orders count too."""
    for roles in _NAMING:
        labels: dict[str, str] = {}
        for source in sources:
            columns, at = source.having(*roles), source.block.index_of(column)
            lookups = [
                one for one in sources if one is not source and one.table.kind == model.LOOKUP
            ]
            for row in source.block.body:
                if all(key(row[one].text) != key(name) for one in columns):
                    continue
                if at is not None:
                    labels |= {key(row[at].text): row[at].text} if row[at].text else {}
                for lookup in lookups if at is None else ():
                    if (on := source.block.index_of(lookup.joined_on)) is not None:
                        labels |= _labels_of(row[on].text, column, lookups)
        if labels:
            return labels
    return {}
