"""The words that say whether an order is still to be made."""

import re
from collections.abc import Iterable

from sdst_tables.words import vocabulary
from sdst_tables.words.calendar_words import REMARK
from sdst_tables.words.labels import key, says, words_of

ENDED = vocabulary.CANCELLED | vocabulary.DONE
IN_SAP = {"teco", "clsd"}
"""They stand among other codes."""
_OF_ORDERS = vocabulary.ORDER | vocabulary.word_set("item part product system is on at date")
_OF_PROGRESS = _OF_ORDERS | vocabulary.STATE | vocabulary.STATION | REMARK
_OF_PROGRESS |= vocabulary.word_set("phase type progress production manufacturing delivery")
_HELD_BACK = re.compile(
    rf"(?i)\b(on hold|blocked|suspended|gesperrt|{'|'.join(vocabulary.CANCELLED - {'void'})})\b"
)


def heads_state(header: str, siblings: Iterable[str]) -> bool:
    """Not that of the order's material, nor the state of an address."""
    said = {*words_of(header)} - _OF_ORDERS
    if key(header) == "state" and any(says(one, {"country", "city", "zip"}) for one in siblings):
        return False
    return set() < said <= vocabulary.STATE


def heads_end(header: str) -> bool:
    """As ``Done``, ``Cancelled on`` and ``Actual end`` do."""
    said = {*words_of(header)} - _OF_ORDERS
    is_actual = said & vocabulary.ACTUAL and said & {"start", "end", "finish", "ende", "completion"}
    return bool(is_actual) or set() < said <= ENDED


def is_open(state: str) -> bool:
    return key(state) in vocabulary.TO_DO or {*key(state).split()} <= vocabulary.TO_DO


def may_be_closed(text: str, header: str, siblings: Iterable[str]) -> bool:
    """Outside the column of states. That its artwork is done does not close an order."""
    if key(text) in vocabulary.DONE:
        others = {word for one in siblings if one != header for word in words_of(one)}
        return {*words_of(header)} - (others - vocabulary.PRODUCT) <= _OF_PROGRESS
    return key(text) in ("hold", "missing") or bool(_HELD_BACK.search(text))
