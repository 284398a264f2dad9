"""The labels of weeks that take turns, such as A and B."""

import datetime
import re
from typing import NamedTuple

from sdst_core import InputError
from sdst_tables.building.calendar_rows import CalendarRow
from sdst_tables.layout.blocks import Block
from sdst_tables.remarks import Answer, QuestionError
from sdst_tables.sheets.cells import Cell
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


def turns_in(rows: list[CalendarRow]) -> dict[str, Turn]:
    """By the key of each label that the rows have. A row with no label holds in every week."""
    named = ((row.week(at), row) for row in rows for at in (None, *row.source.columns))
    found = {key(cell.text): (cell, row.source.block) for cell, row in named if cell}

    def error(label: str, cause: str) -> InputError:
        cell, block = found[label]
        return block.error(f"{cell.text!r} {cause}", cell)

    labels = [one for one in found if one not in words.EVERY_WEEK]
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
            raise error(label, "is no week of a rota; write odd or even, A or B, 1 or 2")
    first, weeks = min(places.values(), default=0), len({*places.values()})
    if places and (first > 1 or max(places.values()) - first >= weeks or weeks > _MOST_WEEKS):
        raise error(
            min(places),
            "and the other weeks do not count up from the first of a rota; write them as in "
            "'2 of 3', or list the shifts date by date",
        )
    if weeks == 1:
        cause = "does not say how often it comes; write it as in '1 of 2', or leave it empty"
        raise error(min(places), cause)
    return turns | {label: Turn(place - first, weeks) for label, place in places.items()}


def first_week_question(
    block: Block, cell: Cell, turns: dict[str, Turn], start: datetime.date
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
    return QuestionError(block.error(cause, cell), *answers)
