"""The labels of weeks that take turns, such as A and B."""

import datetime
import re
from typing import NamedTuple

from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import Answer, QuestionError, listed
from sdst_tables.sheets.cells import is_blank
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key
from sdst_tables.words.units import tokens_of

_MOST_WEEKS = 53


class Turn(NamedTuple):
    place: int
    """From 0."""
    weeks: int
    is_by_parity: bool = False
    """Whether the number of the week in its year decides."""


def turns_in(source: Source, at: int) -> dict[str, Turn]:
    """By each label's key. A row with no label holds in every week."""
    cells = {key(one.text): one for row in source.rows[model.JOB] if (one := source.value(row, at))}
    labels = [one for one in cells if not is_blank(one) and one not in words.EVERY_WEEK]
    said = {one: [word for word in tokens_of(one) if word not in words.WEEK] for one in labels}
    turns, places = dict[str, Turn](), dict[str, int]()
    for label, own in said.items():
        word = " ".join(own)
        if word in words.PARITIES:
            turns[label] = Turn(words.PARITIES[word], 2, is_by_parity=True)
        elif (part := re.fullmatch(r"([1-9]\d?) (?:of )?([1-5]?\d)", word)) and int(part[1]) <= int(
            part[2]
        ):
            turns[label] = Turn(int(part[1]) - 1, int(part[2]))
        elif number := re.fullmatch(r"(\d\d?)( (st|nd|rd|th))?", word):
            places[label] = int(number[1])
        elif word in words.ORDINALS:
            places[label] = words.ORDINALS[word]
        else:
            cause = f"{cells[label].text!r} is no week of a rota; write odd or even, A or B, 1 or 2"
            raise source.block.error(cause, cells[label])
    first, weeks = min(places.values(), default=0), len({*places.values()})
    if places and (first > 1 or max(places.values()) - first >= weeks or weeks > _MOST_WEEKS):
        raise source.error(
            f"the weeks {listed(cells[one].text for one in places)} do not count up from the "
            "first of a rota; write them as in '2 of 3', or list the shifts date by date",
            at,
        )
    if weeks == 1:
        cause = "does not say how often it comes; write it as in '1 of 2', or leave it empty"
        raise source.block.error(f"{cells[min(places)].text!r} {cause}", cells[min(places)])
    return turns | {label: Turn(place - first, weeks) for label, place in places.items()}


def first_week_question(
    source: Source, turns: dict[str, Turn], start: datetime.date
) -> QuestionError:
    monday = start - datetime.timedelta(days=start.weekday())
    answers = (
        Answer(
            {"first_week": str(monday - datetime.timedelta(weeks=turn.place))},
            f"begins the plan in the week {label!r}",
        )
        for label, turn in sorted(turns.items(), key=lambda one: one[1])
    )
    cause = "these weeks take turns, but nothing says in which of them the plan begins"
    return QuestionError(source.error(cause, source.having(model.WEEK)[0]), *answers)
