"""Weekly hours as people write them, such as ``Mon-Fri 06:00-22:00, Sat 6am-2pm``.

The functions raise ValueError with the rest of a sentence that begins with the text.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from sdst_core.calendars import words
from sdst_core.calendars.working_time import DAY, WEEK, Week, gaps, merged

ALL_DAYS = tuple(range(7))
ALL_WEEK: Week = ((0, WEEK),)

_TIME = r"(\d\d?)(?:[:.h]?(\d\d)(?::(\d\d)(?:\.0+)?)?)? ?(am|pm|a\.m\.|p\.m\.|uhr|h\b)?"
_UP_TO = rf" ?(?:-|\.\.|~|(?<![^\W\d])(?:{'|'.join(words.UP_TO)})(?![^\W\d])) ?"
_ALL_DAY = r"24 ?(?:h|hrs?|hours)\b|all day"
_HOURS = re.compile(rf"(?<![\d:])(?:(?P<begin>{_TIME}){_UP_TO}(?P<end>{_TIME})(?!\d)|{_ALL_DAY})")
_WEEKDAY = "|".join(words.WEEKDAYS)
_STRETCH = re.compile(
    rf"\b(?P<day_a>{_WEEKDAY}) (?P<time_a>{_TIME}){_UP_TO}"
    rf"(?P<day_b>{_WEEKDAY}) (?P<time_b>{_TIME})(?![\d:])"
)
_AND = re.compile(rf"[\s,;:+&/|()]+|\b(?:{'|'.join(words.AND)})\b")
_PHRASES = {
    "every day": "daily",
    "24/7": "daily 24h",
    "24/5": "mon-fri 24h",
    "noon": "12:00pm",
    "midnight": "12:00am",
}
_PHRASE = re.compile(rf"(?<![\w/])(?:{'|'.join(_PHRASES)})(?![\w/])")
_EXAMPLE = "write it as in 'Mon-Fri 06:00-22:00, Sat 06:00-14:00'"


def week_in(text: str, days: Iterable[int] = ALL_DAYS) -> Week:
    """The week that a text gives. Hours that name no days are on `days`, where they begin."""
    return as_week(shifts_in(text, days))


def shifts_in(text: str, days: Iterable[int] = ALL_DAYS) -> Week:
    """As `week_in`, but what passes Sunday night goes on beyond the week's end."""
    stretches = [*map(_stretch, _STRETCH.finditer(text := _plain(text)))]
    rest = _STRETCH.sub(" ", text)
    if not stretches:
        return _daily_hours(text, days)
    return _joined([*stretches, *(_daily_hours(rest, days) if _tokens(rest) else ())])


def _stretch(found: re.Match[str]) -> tuple[int, int]:
    first, last = (
        days_in(found[f"day_{at}"])[0] * DAY + time_in(found[f"time_{at}"])[0] for at in "ab"
    )
    return first, last + WEEK * (last <= first)


def _daily_hours(text: str, days: Iterable[int]) -> Week:
    found = [*_HOURS.finditer(text)]
    edges = [0, *(edge for one in found for edge in one.span()), len(text)]
    *before, rest = (text[begin:end] for begin, end in zip(edges[::2], edges[1::2], strict=True))
    if before and not _tokens(before[0]) and names_days(rest):  # the days follow their hours
        before, rest = [*before[1:], rest], ""
    if {*_tokens(rest)} & words.PAUSE:
        raise ValueError("has a break with no hours; write it as in 'lunch 12:00-12:30'")
    if _open_days(rest):
        raise ValueError(f"has days with no hours; {_EXAMPLE}")
    if not found and not _tokens(rest):
        raise ValueError(f"has no hours; {_EXAMPLE}")
    groups: list[tuple[tuple[int, ...], list[list[int]]]] = []
    for said, hours in zip(before, found, strict=True):
        span = span_of(hours["begin"], hours["end"]) if hours["begin"] else (0, DAY)
        if {*_tokens(said)} & words.PAUSE:
            _require_no_days(said)
            is_for_all = said.lstrip().startswith((",", ";"))
            _take_out([spans for _, spans in groups[0 if is_for_all else -1 :]], span)
        elif (named := _open_days(said)) or not groups:
            groups.append((named or tuple(days), [[*span]]))
        else:
            _check_is_no_afternoon(groups[-1][1][-1][1], span)
            groups[-1][1].append([*span])
    return _joined(span for group in groups for span in on_days(*group))


def has_hours(text: str) -> bool:
    """Whether a text has a span of the day, written so that it is nothing else."""
    found = _HOURS.search(_plain(text))
    return bool(
        found and (not found["begin"] or re.search(r"[:.hma]", found[0]) or len(found[0]) < 6)
    )


def names_days(text: str) -> bool:
    """Whether a text names a day of the week, or a group of them."""
    tokens = {*_tokens(_plain(text).replace("-", " ")), *_tokens(_plain(text))}
    return bool(tokens & {*words.WEEKDAYS, *words.DAY_GROUPS})


def days_in(text: str) -> tuple[int, ...]:
    """The days that a text names. A range may pass the end of the week, as in ``Sun-Thu``."""
    days: list[int] = []
    for token in _tokens(re.sub(_UP_TO, "-", _plain(text))):
        ends = [_weekday(one) for one in token.split("-")]
        if token in words.DAY_GROUPS:
            days += words.DAY_GROUPS[token]
        elif len(ends) <= 2 and min(ends) >= 0:
            days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
        else:
            raise ValueError(f"has {token!r}, which is no day of the week")
    return tuple(dict.fromkeys(days))


def span_of(begin: str, end: str) -> tuple[int, int]:
    """Two times of day in seconds from midnight. An end before the beginning is on the next day."""
    (first, first_half), (last, last_half) = time_in(begin), time_in(end)
    hours = "-".join(one.strip().removesuffix(":00.000") for one in (begin, end))
    if first == last:
        raise ValueError(
            f"has {hours}, which may be no time or a whole day; write closed or 00:00-24:00"
        )
    may_be_pm = 3600 <= last < 13 * 3600 and not (last_half or end.strip()[0] == "0")
    if first_half and may_be_pm:  # "2pm-10" ends when the clock's face next shows 10
        return first, first + ((last - first) % (DAY // 2) or DAY // 2)
    is_vague = not (first_half or begin.strip()[0] == "0") and last < first < 13 * 3600
    lacks_half = last_half and not first_half and first < 13 * 3600 < last
    is_afternoon = (
        not (first_half or last_half or end.strip()[0] == "0") and last < first < 13 * 3600
    )
    if is_afternoon or (last_half and is_vague) or (lacks_half and first + DAY // 2 < last):
        raise ValueError(f"has {hours}, which lacks am or pm; add them, or use 00:00 to 24:00")
    if first == DAY:
        raise ValueError(f"has {hours}; a day begins at 00:00")
    return first, last + DAY * (last < first)


def time_in(text: str) -> tuple[int, str]:
    """The seconds from midnight, and am or pm if it says so."""
    if not (time := re.fullmatch(_TIME, _plain(text))):
        raise ValueError(f"has {text[:40]!r}, which is no time of day")
    hours, minutes, seconds = (int(part or 0) for part in time.groups()[:3])
    half = (time[4] or "")[:1].strip("uh")
    if (
        max(minutes, seconds) > 59
        or (hours, minutes, seconds) > (24, 0, 0)
        or (half and hours > 12)
    ):
        raise ValueError(f"has {text.strip()}, which is no time of day")
    hours = hours % 12 + 12 * (half == "p") if half else hours
    return 3600 * hours + 60 * minutes + seconds, half


def _take_out(days: list[list[list[int]]], pause: tuple[int, int]) -> None:
    """From each day's shifts that hold it. A night shift may have its pause after midnight."""
    holders = [
        (shifts, (begin, end))
        for shifts in days
        for begin, end in (pause, (pause[0] + DAY, pause[1] + DAY))
        if any(first <= begin and end <= last for first, last in merged(shifts).tolist())
    ]
    if not holders:
        hours = f"{clock_text(pause[0])}-{clock_text(pause[1] % DAY)}"
        raise ValueError(f"has the break {hours} outside its shift")
    for shifts, own in holders:
        shifts[:] = gaps([*gaps(shifts, 0, 2 * DAY), own], 0, 2 * DAY).tolist() or [[0, 0]]


def _check_is_no_afternoon(end_before: int, span: tuple[int, int]) -> None:
    """As in "8-12, 1-5"."""
    if (
        0 <= span[0] + DAY // 2 - end_before <= 3 * 3600
        and span[1] <= DAY // 2
        and end_before < 15 * 3600
    ):
        hours = f"{clock_text(span[0])}-{clock_text(span[1])}"
        raise ValueError(f"has {hours} after later hours; add pm, or put the night first")


def on_days(days: Iterable[int], spans: list[list[int]]) -> Week:
    return _joined((day * DAY + begin, day * DAY + end) for day in days for begin, end in spans)


def days_of(week: Sequence[Sequence[int]]) -> set[int]:
    """The days of a week with work at noon, or on which a shift begins."""
    spans = [(begin, end) for begin, end in week if begin or week[-1][1] < WEEK or end > DAY // 2]
    return {
        day % 7
        for begin, end in spans
        for day in (begin // DAY, *range(begin // DAY, (end + DAY // 2 - 1) // DAY))
    }


def _joined(spans: Iterable[Iterable[int]]) -> Week:
    return tuple(map(tuple, merged([[*span] for span in spans]).tolist()))


def as_week(spans: Iterable[Iterable[int]]) -> Week:
    """Spans as a week, in which what passes Sunday night goes on on Monday."""
    table = merged([[*span] for span in spans])
    return tuple(map(tuple, merged(table.clip(0, WEEK), (table - WEEK).clip(0, WEEK)).tolist()))


def week_text(week: Week) -> str:
    """What `week_in` reads as the same week."""
    hours = [
        " ".join(
            f"{clock_text(max(0, begin - midnight))}-{clock_text(min(DAY, end - midnight))}"
            for begin, end in week
            if begin < midnight + DAY and end > midnight
        )
        for midnight in range(0, WEEK, DAY)
    ]
    firsts = [day for day in ALL_DAYS if not day or hours[day] != hours[day - 1]]
    return ", ".join(
        f"{'-'.join(dict.fromkeys(words.DAY_NAMES[day] for day in (first, after - 1)))} {own}"
        for first, after in zip(firsts, [*firsts[1:], 7], strict=True)
        if (own := hours[first])
    )


def longest_stretch(week: Week) -> int | None:
    """In seconds; None if it never ends."""
    twice = merged(week, [(begin + WEEK, end + WEEK) for begin, end in week])
    return None if week == ALL_WEEK else int((twice[:, 1] - twice[:, 0]).max(initial=0))


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    return _PHRASE.sub(lambda found: _PHRASES[found[0]], text)


def _tokens(text: str) -> list[str]:
    return [token for token in _AND.split(text) if token.strip(".") not in ("", *words.FROM)]


def _weekday(word: str) -> int:
    word = word.rstrip(".")
    return words.WEEKDAYS.get(word, words.WEEKDAYS.get(word.removesuffix("s"), -1))


def _open_days(text: str) -> tuple[int, ...]:
    """Those after the last word such as "closed"."""
    *closed, rest = re.split(rf"\b(?:{'|'.join(words.CLOSED_WORDS)})\b", text)
    for days in closed:
        days_in(days)
    return days_in(rest)


def _require_no_days(text: str) -> None:
    for token in _tokens(text):
        if token not in words.PAUSE:
            raise ValueError(f"has {token!r} beside a break; write it after its shift's hours")


def clock_text(seconds: int) -> str:
    """Seconds from midnight as a time of day, such as ``06:30``."""
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text
