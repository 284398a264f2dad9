"""What a header says of a wait between machines."""

import re

from sdst_core.for_formats import UNIT_OF
from sdst_tables.readings.model import WAIT_AFTER, WAIT_BEFORE
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says, stem, whole_word, words_of
from sdst_tables.words.meanings import counted_in, heads_wait

SIDES = {"after": WAIT_AFTER, "before": WAIT_BEFORE}
_PLAIN = re.compile(
    r"((minimum|least|required) )?"
    r"(lags?|(lags?|wait|waiting) (after|before|between)( \w+)*)"
)
_LIMITS = vocabulary.word_set("max maximum maximal most longest limit")
_AFTER_WORK = vocabulary.WAITS | vocabulary.WAIT_VERBS
_AFTER_WORK |= {"move", "transport", "transfer", "liegezeit", "next"}


def heads_lag(heading: str) -> bool:
    """Whether it leaves no doubt, as ``Lag`` and ``Wait after Paint`` do."""
    said = (word for word in words_of(heading) if word != "time" and word not in UNIT_OF)
    return bool(_PLAIN.fullmatch(" ".join(said))) and may_be_a_lag(heading)


def may_be_a_lag(heading: str) -> bool:
    """A lag is a least wait, and is for the whole job."""
    is_wait = heads_wait(heading) or says(heading, vocabulary.LAG)
    return is_wait and not (says(heading, _LIMITS) or counted_in(heading))


def stated_side(heading: str) -> str | None:
    return next((SIDES[word] for word in words_of(heading) if word in SIDES), None)


def usual_side(heading: str) -> str | None:
    """A job queues before a step, and dries or is moved after it. It may wait on either side."""
    if says(heading, {"queue"}):
        return stated_side(heading) or WAIT_BEFORE
    return stated_side(heading) or (WAIT_AFTER if says(heading, _AFTER_WORK) else None)


def machines_in(heading: str, machines: list[str]) -> list[str]:
    """Those that it names, in their own order. ``Mix 2`` does not name ``Mix`` as well."""
    found = set[str]()
    for plain in (key, stem):
        text = plain(heading)
        for name in sorted(machines, key=len, reverse=True) if not found else ():
            text, count = re.subn(whole_word(plain(name)), "", text) if plain(name) else (text, 0)
            found |= {name} if count else set()
    return [name for name in machines if name in found]
