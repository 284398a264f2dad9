"""The sentences that tell the user what was assumed, and the refusals that offer answers."""

import csv
import io
import shlex
from collections.abc import Iterable
from typing import Any, NamedTuple

from sdst_core import Document, InputError, Instance, Plant
from sdst_tables.words.labels import key

REPEATED_FLAGS = ("current", "leave_out", "keep", "predecessors", "successors", "waits", "costs")
NEEDS_START = "needs the plan's beginning, as in --start-time '2026-01-05 06:00'"


class Assumed(str):
    """A note that is also an assumption, unless the file has a reading."""

    __slots__ = ()


class Unattested(Assumed):
    """An assumption that is listed as such, but not repeated among the notes."""

    __slots__ = ()


class CostFault(str):
    """A note on why the costs cannot be used. Only an objective that needs them is refused."""

    __slots__ = ()


def assume(document: Document, sentence: str) -> None:
    document.notes.append(Assumed(sentence))


def listed(names: Iterable[str], most: int = 8) -> str:
    """As in 'A', 'B' and 'C'."""
    *others, last = quoted = [repr(str(name)) for name in names]
    if len(quoted) > most:
        return f"{', '.join(quoted[:most])} and {len(quoted) - most:,} more"
    return f"{', '.join(others)} and {last}" if others else last


class Answer(NamedTuple):
    options: dict[str, Any]
    """The flags to give, as attributes of `Document`."""
    effect: str = ""

    def __str__(self) -> str:
        flags = (
            f"--{name.replace('_', '-')} {shlex.quote(_as_typed(one))}"
            for name, value in self.options.items()
            for one in (value if name in REPEATED_FLAGS else [value])
        )
        return f"{' '.join(flags)} {self.effect}".strip()


class QuestionError(InputError):
    """The evidence points two ways. An answer is offered only after it has been tried."""

    def __init__(self, doubt: InputError, *answers: Answer) -> None:
        super().__init__(str(doubt))
        self.answers = answers


class Doubt(str):
    """A note that becomes a question once the file is read, unless the file has a reading."""

    question: QuestionError


class DoubtError(QuestionError):
    """But for this question, the file was read as `problem`."""

    def __init__(self, question: QuestionError, problem: Instance | Plant) -> None:
        super().__init__(question, *question.answers)
        self.problem = problem


def ask(document: Document, doubt: InputError, *answers: Answer) -> None:
    """The reading goes on, so that there is a draft. An answer by ``--keep`` ends the doubt."""
    if not any(is_kept(document, name) for one in answers for name in one.options.get("keep", ())):
        document.notes.append(note := Doubt(doubt))
        note.question = QuestionError(doubt, *answers)


def first_question(document: Document) -> QuestionError | None:
    return next((note.question for note in document.notes if isinstance(note, Doubt)), None)


def keeping(name: str, effect: str) -> Answer:
    return Answer({"keep": (name,)}, effect)


def leaving_out(*names: str, effect: str = "leaves it out") -> Answer:
    return Answer({"leave_out": names}, effect)


def is_kept(document: Document, name: str) -> bool:
    return key(name) in map(key, document.keep)


def is_left_out(document: Document, *names: str) -> bool:
    return is_among(document.leave_out, *names)


def is_among(entries: tuple[str, ...], *names: str) -> bool:
    """Whether the entries of a flag have one of these names."""
    return bool(entries) and any(name and key(name) in map(key, entries) for name in names)


def with_answers(doubt: str, answers: Iterable[Answer]) -> str:
    offers = [str(answer) for answer in answers]
    return f"{doubt}: {'; '.join(offers)}" if offers else doubt


def in_full(error: InputError) -> str:
    """With its answers, if it is a question."""
    return with_answers(str(error), error.answers if isinstance(error, QuestionError) else ())


def _as_typed(value: object) -> str:
    if not isinstance(value, tuple):
        return str(value)
    csv.writer(text := io.StringIO()).writerow(value)
    return text.getvalue().removesuffix("\r\n")
