"""Stepping through the lines of a benchmark file."""

import re
import unicodedata

import numpy as np

from sdst_core.formats.document import Document
from sdst_core.model.limits import MAX_TIME
from sdst_core.model.problem import Times
from sdst_core.support.errors import InputError

_COMMENT = re.compile(r"\s*(#|//|%|```).*")
_PLAIN_NUMBERS = re.compile(r"[0-9 \t]+")
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,30})(\.0*)?")


class Lines:
    """The lines that are neither empty nor comments. `only` limits how many characters count."""

    def __init__(self, document: Document, only: int | None = None) -> None:
        self.document = document
        self._lines = [
            (number, text)
            for number, line in enumerate(document.text[:only].split("\n"), 1)
            if (text := _cleaned(line))
        ]
        self._next = 0

    def peek(self, ahead: int = 0) -> str:
        """A line still to come; empty at the end."""
        place = self._next + ahead
        return self._lines[place][1] if place < len(self._lines) else ""

    def skip(self) -> None:
        self._next += 1

    def skip_words(self) -> None:
        """Pass over titles."""
        while self.peek() and not begins_with_number(self.peek()):
            self.skip()

    def error(self, cause: str, back: int = 0) -> InputError:
        """An error at the next line, or `back` lines before it."""
        place = min(self._next - back, len(self._lines) - 1)
        return self.document.error(cause, f"line {self._lines[place][0] if self._lines else 1}")

    def numbers(self, what: str, count: int | None = None, most: int = MAX_TIME) -> Times:
        """The next line, which holds `what`."""
        line = self.peek()
        if not line:
            raise self.error(f"the file ends here, before {what}")
        words = None if _PLAIN_NUMBERS.fullmatch(line) else line.split()
        values = np.fromstring(line, dtype=np.int64, sep=" ") if words is None else None
        if values is None or values.max() > most:
            values = np.array(
                [self._number(*entry, what, most) for entry in enumerate(line.split(), 1)]
            )
        if count is not None and len(values) != count:
            raise self.error(f"{what}: {count} numbers are needed, but there are {len(values)}")
        self.skip()
        return values

    def numbers_or_none(self, what: str, count: int, most: int) -> list[int | None]:
        """The same, where -1 stands for none."""
        words = self.peek().replace("−", "-").split()
        if len(words) != count:
            ending = "" if words else "the file ends here; "
            raise self.error(
                f"{ending}{what}: {count} numbers are needed, but there are {len(words)}"
            )
        values = [
            None if re.fullmatch(r"-1(\.0*)?", word) else self._number(column, word, what, most)
            for column, word in enumerate(words, 1)
        ]
        self.skip()
        return values

    def _number(self, column: int, word: str, what: str, most: int) -> int:
        match = _WHOLE_NUMBER.fullmatch(word)
        if match and int(match[1]) <= most:
            return int(match[1])
        if match or word.isdigit():
            cause = f"is above the limit of {most:,}"
        else:
            cause = "is negative" if re.fullmatch(r"[-−][\d.]+", word) else "is not a whole number"
        raise self.error(f"{what}: {word[:30]!r} in column {column} {cause}")


def begins_with_number(line: str) -> bool:
    """A title such as "20 jobs on 5 machines" does not count."""
    return bool(re.match(r"[-+−]?\d", line)) and len(re.findall(r"[^\W\d]{3,}", line[:200])) < 2


def _cleaned(line: str) -> str:
    if _PLAIN_NUMBERS.fullmatch(line):
        return line.strip()
    return _COMMENT.sub("", unicodedata.normalize("NFKC", line)).strip()
