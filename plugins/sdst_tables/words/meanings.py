"""What a column's header says of it."""

import re
from enum import Enum
from typing import NamedTuple

from sdst_core.for_formats import UNIT_OF
from sdst_tables.words import vocabulary as words
from sdst_tables.words.labels import is_one_of, says, words_of
from sdst_tables.words.units import tokens_of

_PER = re.compile(r"/|(?<![^\W_])(?:per|pro|par|por|je)(?![^\W_])", re.IGNORECASE)
_OF_WEIGHTS = words.WEIGHT | words.ORDER | words.DUE | {"tardiness", "priority", "w"}
_RELEASE_PHRASES = (("not", "before"), ("start", "after"))
_COUNTED = words.QUANTITY | words.PIECE | words.MEASURE | words.DOUBTFUL
_SIDES = {"after", "before", "between"}
_ROUND_COUNTS = ("10", "100", "1000")
_KNOWN = (
    words.ATTRIBUTE | words.AMOUNT | words.DOUBTFUL | words.QUALIFIERS | words.TIME | {*UNIT_OF}
)
_KNOWN |= (
    words.RELEASE | words.DUE | words.DELIVERY | words.PIECE | words.LINE | {"not", "deg", "degc"}
)


class Meaning(Enum):
    RELEASE = "a release date"
    DUE = "a due date"
    WEIGHT = "a weight"
    QUANTITY = "a quantity"
    RATE = "a rate"
    PER_PIECE = "a time for each piece"
    SETUP = "a setup"
    ATTRIBUTE = "no time"
    DOUBTFUL = "what may be no time"
    TIME = "a time"
    UNKNOWN = "nothing known"


NO_TIMES: tuple[Meaning, ...] = (Meaning.ATTRIBUTE, Meaning.QUANTITY, Meaning.RATE, Meaning.WEIGHT)
NO_TIMES += (Meaning.RELEASE, Meaning.DUE)


def meaning_of(heading: str, has_unit: bool, has_dates: bool = False) -> Meaning:
    """`has_unit` is for a unit of time in the heading, and `has_dates` for dates below it."""
    said = words_of(heading)
    is_measured = says(heading, words.MEASURE) or bool(
        re.search(r"[%$€£¥₩°]|[(\[][glt][)\]]|(?i:^temp\w*?[\W_]+(deg)?[cfk]\W?$)", heading)
    )
    is_dated = has_dates or says(heading, words.DATE)
    is_weight = says(heading, words.WEIGHT) and set(said) <= _OF_WEIGHTS
    if is_weight and not (has_unit or is_measured):
        return Meaning.WEIGHT
    if not says(heading, words.QUANTITY | (words.NEVER_A_TIME - {"completion"})):
        is_promise = says(heading, {"promised"}) and is_whole_header(heading)
        if says(heading, words.DUE) or is_promise or (is_dated and says(heading, words.DELIVERY)):
            return Meaning.DUE
        if (says(heading, words.RELEASE) or said[-2:] in _RELEASE_PHRASES) and not is_measured:
            return Meaning.RELEASE
    if says(heading, words.NEVER_A_TIME) or heads_percentage(heading):
        return Meaning.ATTRIBUTE
    if heads_batch_size(heading):
        return Meaning.QUANTITY
    if says(heading, words.SETUP):
        return Meaning.SETUP
    if ratio := _ratio(heading):
        return ratio
    if said and said[-1] in words.RATE and not has_unit:
        return Meaning.RATE
    is_timed = has_unit or says(heading, words.TIME)
    if is_timed and says(heading, {"cycle", "unit", "piece", "takt", "stückzeit", "taktzeit"}):
        return Meaning.PER_PIECE
    if says(heading, words.QUANTITY) and not (is_timed and said[0] not in words.QUANTITY):
        return Meaning.QUANTITY
    if is_timed and not has_dates:
        is_doubtful = says(
            heading, {"start", "end", "wait", "waiting", "lag", "queue", "age", "delivery"}
        )
        is_doubtful |= set() < {*said} - words.TIME - {*UNIT_OF} <= words.OF_PEOPLE
        return Meaning.DOUBTFUL if is_doubtful else Meaning.TIME
    return Meaning.ATTRIBUTE if is_measured or has_dates else _of_plain_words(heading, said)


def in_notation(heads: list[str]) -> list[Meaning | None]:
    """In the notation of scheduling, r, d and w beside p or p_j are dates and weights."""
    symbols = [re.sub(r"_?[ij]$", "", head.casefold()) for head in heads]
    if "p" not in symbols or {"o", "q"} & set(symbols):
        return [None] * len(heads)
    known = {"p": Meaning.TIME, "r": Meaning.RELEASE, "d": Meaning.DUE, "w": Meaning.WEIGHT}
    return [known.get(one) for one in symbols]


def is_whole_header(heading: str) -> bool:
    """Whether it has no word but those for roles, units and attributes."""
    said = [word for word in tokens_of(heading) if not word.isdecimal()]
    return all(
        len(word) == 1 or is_one_of(word, _KNOWN) or word.endswith(words.ENDINGS) for word in said
    )


class Counted(NamedTuple):
    what: str
    number: int


def counted_in(text: str) -> Counted | None:
    """What a time is for, in ``min per batch`` or ``seconds/100 pcs``."""
    parts = split_at_per(text)
    above, below = tokens_of(parts[0]), tokens_of(parts[-1]) if len(parts) > 1 else []
    if not below or not any(word in UNIT_OF or word in words.TIME for word in above):
        return None
    if below[0] in _ROUND_COUNTS:
        return Counted(below[1] if below[1:] else "piece", int(below[0]))
    is_known = below[0] in (_COUNTED - words.DOUBTFUL) | words.BATCH
    # After a unit of time, an unknown word is a piece in another language.
    is_foreign = (
        above[-1] in UNIT_OF and below[0].isalpha() and not re.search(r"\s/|/\s|\)\W*/", text)
    )
    is_foreign = (
        is_foreign and below[0] not in _KNOWN | words.MACHINE | words.ESTIMATES | words.STEP
    )
    return Counted(below[0], 1) if is_known or is_foreign else None


def heads_percentage(heading: str) -> bool:
    """``Oven 80%`` is a setting of a machine."""
    return says(heading, words.PERCENTAGE) or bool(re.search(r"(?<![\d ]) *%", heading))


def heads_wait(heading: str) -> bool:
    is_timed = says(heading, {"time", "duration", "period"}) and says(heading, words.WAIT_VERBS)
    is_place = says(heading, words.MACHINE | words.PLACE | words.WORK | {"tunnel", "tank"})
    is_wait = says(heading, words.LAG - {"move", "transfer", "buffer"})
    is_wait |= says(heading, words.WAITS | words.WAIT_VERBS) and says(heading, _SIDES)
    return is_wait or ((is_timed or says(heading, words.WAITS)) and not is_place)


def step_in(title: str) -> str | None:
    """The ``print`` of ``Print make-ready``, but not of ``Print shop``."""
    said = tokens_of(title)
    for word, after in zip(said, [*said[1:], ""], strict=False):
        is_work = {word, word.removesuffix("ing"), word.removesuffix("er")} & words.WORK
        if is_work and after not in {"plant", "shop", "works", "factory", *words.PLANT_LINE}:
            return word
        if word in words.MACHINE | {"m"} and after.isdecimal():
            return f"{word} {after}"
    return None


def heads_batch_size(heading: str) -> bool:
    said = words_of(heading)
    is_size = says(heading, words.BATCH) and says(heading, {"size", "capacity", "größe"})
    counted = counted_in(f"min {heading}") if says(heading, words.QUANTITY) else None
    return (
        is_size
        or said in (("losgröße",), ("cavities",))
        or bool(counted and counted.what in words.BATCH)
    )


def heads_base_quantity(heading: str) -> bool:
    """Whether it names the number of pieces that a product master's times are for."""
    is_base = says(heading, {"base", "basis"}) and says(heading, words.QUANTITY)
    return is_base or says(heading, {"basismenge"})


def is_ratio(heading: str) -> bool:
    return _ratio(heading) is not None


def split_at_per(text: str) -> list[str]:
    """Also in ``minPerPiece``."""
    return _PER.split(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text), maxsplit=1)


def _ratio(heading: str) -> Meaning | None:
    """The meaning of ``units/h`` or ``minutes per piece``; None if the heading is no ratio."""
    parts = split_at_per(heading)
    if len(parts) < 2:
        return None
    above, below = map(tokens_of, parts)
    is_timed = any(word in UNIT_OF or word in words.TIME for word in above)
    if below and (below[0] in UNIT_OF or below[0] == "shift"):
        is_mere_unit = (
            "/" in heading and below[0] != "shift" and not set(above) & (_COUNTED | words.RATE)
        )
        return None if is_mere_unit and (is_timed or " / " in heading) else Meaning.RATE
    if (counted := counted_in(heading)) and counted.what not in words.ORDER:
        return Meaning.PER_PIECE
    if not (is_timed and below) or below[0] in words.ORDER:
        return None
    if below[0] in _COUNTED or below[0] in _ROUND_COUNTS:
        return Meaning.PER_PIECE
    return Meaning.DOUBTFUL if below[0].isdecimal() else None


def _of_plain_words(heading: str, said: tuple[str, ...]) -> Meaning:
    """The last word tells: a ``sheet width`` is a width, and a ``speed mixer`` may be a mixer."""
    if not said:
        return Meaning.UNKNOWN
    if says(heading, words.MACHINE | words.STEP) and said[-1] not in words.IDENTIFIER | words.RATE:
        return Meaning.TIME
    if re.search(r"\d", heading) and says(heading, words.IDENTIFIER):  # "Press no. 2"
        return Meaning.UNKNOWN
    for known, meaning in (
        (words.ATTRIBUTE | words.WEIGHT, Meaning.ATTRIBUTE),
        (words.DOUBTFUL, Meaning.DOUBTFUL),
    ):
        if is_one_of(said[-1], known) and (len(said) > 1 or len(said[0]) > 1):
            return meaning
    if said[0] in ("id", "weight"):
        return Meaning.ATTRIBUTE
    doubts = words.RATE | (words.ATTRIBUTE - words.JOB)
    return Meaning.DOUBTFUL if says(heading, doubts) else Meaning.UNKNOWN
