"""The roles that a header or a cell names by its words alone, or that a flag gives it."""

import re

from sdst_tables.layout.blocks import Block
from sdst_tables.layout.precedence_headers import role_in_precedence
from sdst_tables.layout.wait_headers import heads_lag
from sdst_tables.readings import model
from sdst_tables.remarks import is_among
from sdst_tables.words import calendar_words as words
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, number_in, words_of

_OF_THE_REST = vocabulary.word_set("remaining expected end finish time minutes min hours h")
_SET_UP = {"setup", "for"}, {"setup", "state"}


def role_among_jobs(block: Block, at: int) -> str | None:
    """That of a column of precedence. All waits are WAIT_AFTER here."""
    document, heading = block.sheet.document, block.heading(at)
    names = block.header[at].text, block.names[at]
    for role in (role for role in model.PRECEDENCE if is_among(getattr(document, role), *names)):
        return role
    if asked_place(block, at) is not None:
        return model.WAIT_AFTER
    if is_among((*document.leave_out, *document.machines), *names):
        return None
    if block.header[at] in block.machine_cells:
        return None
    return model.WAIT_AFTER if heads_lag(heading) else role_in_precedence(heading)


def asked_place(block: Block, at: int) -> str | None:
    """The ``Paint`` of ``--waits Paint=Drying``; empty if the flag names only the column."""
    names, places = (block.header[at].text, block.names[at]), []
    for entry in block.sheet.document.waits:
        place, _, header = entry.partition("=")
        places += [""] * is_among((entry,), *names) or [place.strip()] * is_among((header,), *names)
    return max(places, key=bool, default=None)


def role_among_machines(heading: str) -> str:
    said = {*words_of(heading)}
    if key(heading) in model.OF_MACHINES:
        return key(heading)
    if said & {"available", "free", "ready", "verfügbar", "frei"} or {"busy", "until"} <= said:
        return model.AVAILABLE if len(said) > 1 else model.UNUSED
    if said & {"remaining", "expected"} and said <= _OF_THE_REST:
        return model.AVAILABLE
    is_about_one = not said & (vocabulary.TIME | vocabulary.DATE | vocabulary.AMOUNT)
    if (is_about_one and said & vocabulary.CURRENT) or said in _SET_UP:
        return model.CURRENT
    is_plain = said <= vocabulary.STATION | vocabulary.IDENTIFIER | {"work", "production"}
    is_named = said & vocabulary.STATION and number_in(heading) is None
    return model.MACHINE if is_plain and is_named else model.UNUSED


def edge_in(header: str) -> str | None:
    """BEGIN or END."""
    said = words_of(re.sub(r"\bin (?=\w)", "", header))
    edges = (model.BEGIN if one in words.BEGIN else model.END for one in said if one in words.EDGE)
    return next(edges, None)


def kind_in(text: str, usual: str) -> str:
    """One of ROW_KINDS, or "" for the `usual` one. A remark such as "Bob on holiday" is no kind."""
    said = set() if re.search(r"\d", text) else {*words_of(text)} - words.OF_ANY_KIND
    if set() < said <= words.OVERTIME:
        return model.OVERTIME
    if usual != model.SHIFT or not said:
        return ""
    if said == {"off"}:
        return model.OFF
    return model.CLOSED if said <= words.CLOSED | words.PAUSE else ""
