"""The columns that stay with their jobs, though the solver does not use them."""

import re
from collections import defaultdict

from sdst_core.for_formats import ATTRIBUTE_MARK, Attributes
from sdst_tables.aliases import Value
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.sources import Source
from sdst_tables.layout.blocks import Block
from sdst_tables.readings import model
from sdst_tables.sheets.cells import Duration, Typed
from sdst_tables.words.labels import plain_name

_ROLES = (model.UNUSED, model.LABEL, model.QUANTITY, model.PRODUCT)
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})([.,]\d{1,20})?([eE]-\d\d)?")


def attributes_of(lines: list[Jobs], sources: list[Source]) -> Attributes:
    """A column whose rows disagree on a job is none. Nor is a copy of the names or families."""
    if not (columns := _columns(sources)):
        return Attributes()
    first, count = lines[0], len(lines[0].records)
    texts = defaultdict[str, list[set[str]]](lambda: [set() for _ in range(count)])
    for jobs in lines:
        for job in jobs.taken:
            rows = {id(one.row): one for one in jobs.records[job] if one.row}
            for fact in rows.values():
                for at, name in columns.get(fact.source.block, ()):
                    texts[name][job] |= {fact.row[at].text} - {""} if fact.row else set()
    attributes = []
    for name, block in {name: block for block, own in columns.items() for _, name in own}.items():
        cells = [min(own, default="") for own in texts[name]]
        is_marked = block.has_plain_names and name.endswith(ATTRIBUTE_MARK)
        is_copy = not any(cells) or cells in (first.names, first.families)
        if max(map(len, texts[name])) < 2 and (is_marked or not is_copy):
            attributes.append(
                (name.removesuffix(ATTRIBUTE_MARK * is_marked), _values(cells, block))
            )
    return Attributes(attributes)


def _columns(sources: list[Source]) -> dict[Block, list[tuple[int, str]]]:
    """Of two tables that have the same header, the jobs' own holds."""
    setups = [one.block for one in sources if one.table.kind in model.OF_PAIRS]
    columns, kinds = defaultdict[Block, list[tuple[int, str]]](list), dict[str, str]()
    for kind in (model.JOBS, model.LOOKUP):
        for source in (one for one in sources if one.table.kind == kind):
            block = source.block
            if any(one.sheet is block.sheet and one.overlaps(block) for one in setups):
                continue
            for at in sorted(source.having(*_ROLES)):
                name = "".join(block.names[at])
                is_wanted = block.header[at].text and source.columns[at].attribute
                if is_wanted and kinds.setdefault(plain_name(name), kind) == kind:
                    columns[block].append((at, name))
    return columns


def _values(texts: list[str], block: Block) -> list[Value]:
    """Numbers only where nothing else can be meant, so that a code such as 007 stays a text."""
    sheet = block.sheet
    is_typed = block.has_plain_names and not sheet.separator

    def is_number(text: str) -> bool:
        may_be_thousands = re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", text)
        is_clear = not may_be_thousands or (sheet.separator == "," and "." in text)
        return isinstance(text, Typed) or bool(
            _NUMBER.fullmatch(text) and is_clear and not is_typed
        )

    has_numbers = block.has_plain_names or all(map(is_number, filter(None, texts)))
    return [_number(one) if has_numbers and is_number(one) else _text(one) for one in texts]


def _number(text: str) -> int | float:
    return int(text) if text.removeprefix("-").isdecimal() else float(text.replace(",", "."))


def _text(text: str) -> str | None:
    shown = re.sub(r"(:00)?\.000$", "", text) if isinstance(text, Duration) else text
    return "".join(shown) or None
