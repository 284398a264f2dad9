"""Units of time, in headers, titles and number formats."""

import re
import unicodedata
from collections.abc import Iterable

from sdst_core.for_formats import UNIT_OF
from sdst_tables.words import vocabulary

MINUTES_AND_SECONDS, HOURS_POINT_MINUTES = "mm:ss", "h.mm"
CLOCK_UNITS = {MINUTES_AND_SECONDS: "minutes", HOURS_POINT_MINUTES: "hours"}
"""Units of their own, since they say how to read ``1:30`` and ``1.30``; and what they count."""
NO_TIME = "other"
"""The unit of a number whose format shows money, per cent or another measure."""

_SUFFIX = re.compile(r"\s*[(\[]\s*(\w+)\.?\s*[)\]]$")
_CLOCK_FORMAT = re.compile(r"(?<![a-z])(hh?|mm?|min):(mm|ss|min|sec)", re.IGNORECASE)
_IN_TWO_WORDS = re.compile(r"(?<![a-z])(set[ _-]up|change[ _-]over|make[ _-]ready)(?![a-z])")
_IN = {"in", "en", "em", "в", "unit", "units", "einheit"}
RATE_UNITS = dict.fromkeys(("bpm", "ppm"), "minutes") | dict.fromkeys(("pph", "uph"), "hours")
_MEASURES = {
    word: (kind, size)
    for kind, sizes in (
        ("mass", {"g": 1, "kg": 10**3, "t": 10**6, "tonnes": 10**6}),
        ("volume", {"ml": 1, "l": 10**3, "litres": 10**3, "liters": 10**3, "hl": 10**5}),
        ("length", {"mm": 1, "cm": 10, "m": 10**3, "metres": 10**3, "km": 10**6}),
    )
    for word, size in sizes.items()
}
# Words with other meanings: the second stage, the day shift, a price tag, or just "time".
_UNCLEAR = {"second", "minute", "hour", "day", "tag", "jour", "hora", "ore", "mn", "시간", "時間"}


def tokens_of(text: str) -> list[str]:
    """Words and numbers, also from ``snake_case`` and ``camelCase``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    joined = _IN_TWO_WORDS.sub(lambda found: re.sub("[ _-]", "", found[0]), spaced.casefold())
    return re.findall(r"[^\W\d_]+|\d+", joined)


def split_unit(label: str) -> tuple[str, str | None]:
    """``Lathe (min)`` is the label ``Lathe`` with times in minutes."""
    match = _SUFFIX.search(plain := unicodedata.normalize("NFKC", label))
    # One letter in brackets is as likely to be a size or a variant.
    if match and (word := match[1].casefold()) in UNIT_OF and (len(word) > 1 or match[1] in "hs"):
        return plain[: match.start()], UNIT_OF[word]
    if match and not match[1].isascii() and match[1] in UNIT_OF:
        return plain[: match.start()], UNIT_OF[match[1]]
    return label, None


def unit_in(text: str, siblings: Iterable[str] | None = None) -> str | None:
    """The unit that a text names. A header comes with the others of its table."""
    if clock := _CLOCK_FORMAT.search(text):
        return "hours" if clock[1][0] in "hH" else MINUTES_AND_SECONDS
    if re.search(r"(?i)(?<![a-z])hh?[.,]mm(?![a-z])", text):
        return HOURS_POINT_MINUTES
    if unit := split_unit(text)[1]:
        return unit
    tokens = tokens_of(text)
    is_header = bool(siblings) and len(tokens) == 1
    bracketed = [one for part in re.findall(r"[(\[]([^)\]]*)", text) for one in tokens_of(part)[:1]]
    for at, token in enumerate(tokens):
        before, is_last = tokens[at - 1] if at else "", at == len(tokens) - 1
        if token not in UNIT_OF or (siblings is None and before.isdecimal()):
            continue
        is_timed = before in vocabulary.TIME | vocabulary.SETUP | vocabulary.DUE
        if before in _IN or (token in bracketed and (len(token) > 1 or is_timed)):
            return UNIT_OF[token]
        if len(token) == 1 and token.isascii():
            if is_last and (is_timed or _is_no_letter_of_a_series(text, siblings)):
                return UNIT_OF[token]
        elif (
            token not in _UNCLEAR and (is_last or is_timed or token not in ("min", "sec", "std"))
        ) or (token in ("minute", "hour") and is_last and (is_timed or is_header or "_" in text)):
            return UNIT_OF[token]
    return None


def _is_no_letter_of_a_series(header: str, siblings: Iterable[str] | None) -> bool:
    """``cook_h`` is in hours, unless there is also a ``cook_g``."""
    if siblings is None or not re.search(r"[_ /,][hs]$|_[HS]$|[(\[]H[)\]]$", header):
        return False
    lasts = [token for sibling in siblings for token in tokens_of(sibling)[-1:]]
    return not any(len(last) == 1 and last.isalpha() and last not in "hs" for last in lasts)


def unit_for(texts: Iterable[str], of_setups: bool, only_if_named: bool = False) -> str | None:
    """The unit in titles and remarks, which may give the setups and the processing one each."""
    general = None
    for text in texts:
        clauses = re.split(r"[;,]|\. | and | und | - ", text)
        for before, clause in zip(["", *clauses], clauses, strict=False):
            if not (unit := unit_in(clause)):
                continue
            words = set(tokens_of(clause if unit_in(before) else f"{before} {clause}"))
            is_setups = bool(words & (vocabulary.SETUP | vocabulary.CLEANING))
            is_processing = bool(words & {"processing", "run", "running", "production", "process"})
            if is_setups if of_setups else is_processing:
                return unit
            is_other = is_setups or is_processing or words & (vocabulary.DUE | vocabulary.RELEASE)
            if not is_other and (not only_if_named or words & {"all", "alle"}):
                general = general or unit
    return general


def measure_in(text: str) -> tuple[str, int] | None:
    """The kind of the measure that a text names, and its size: ("mass", 1000) for kg."""
    return next((_MEASURES[token] for token in tokens_of(text)[::-1] if token in _MEASURES), None)


def first_section(number_format: str) -> str:
    """A number format's further sections are for negative numbers, zero and text."""
    return re.findall(r'(?:"[^"]*"|[\\_*].|[^;])*', number_format)[0]  # type: ignore[no-any-return]


def unit_of_format(number_format: str) -> str | None:
    """The unit in ``0.0 "min"``; NO_TIME for money, per cent and other measures."""
    number_format = first_section(number_format)
    literal = "".join(re.findall(r'"[^"]*"|\\.', number_format)).replace('"', "").replace("\\", "")
    tokens = tokens_of(literal)
    if len(tokens) == 1 and tokens[0] in UNIT_OF and "/" not in literal:
        return UNIT_OF[tokens[0]]
    bare = re.sub(r"\[\$-[^\]]*\]", "", number_format)
    is_measure = set(tokens) & (vocabulary.MEASURE | vocabulary.QUANTITY)
    return NO_TIME if is_measure or re.search(r"[%$€£¥₩]", bare) else None
