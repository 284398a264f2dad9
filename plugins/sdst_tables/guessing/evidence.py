"""What a column's numbers say of it, beside those of the machines."""

import itertools
import math
from statistics import fmean, median

from sdst_tables.layout.blocks import Block
from sdst_tables.sheets.numbers import rough_value

FAR_APART = 50
FEWEST_ROWS = 4
_MOST_ROWS, _MOST_COLUMNS = 200, 40
_ALIKE = 2.5
_YEARS = range(1990, 2100)


def are_close(one: float, other: float) -> bool:
    """As close as rounding to a decimal or two leaves them."""
    return math.isclose(one, other, rel_tol=0.002, abs_tol=0.006)


class Numbers:
    """Each test gives its finding as the end of a sentence, or None."""

    def __init__(self, block: Block) -> None:
        self._block, self._columns = block, dict[int, list[float | None]]()
        self._rows = min(len(block.body), _MOST_ROWS)

    def of(self, at: int) -> list[float | None]:
        if at not in self._columns:
            rows = self._block.rows[1 : _MOST_ROWS + 1]
            self._columns[at] = [rough_value(row[at].text) for row in rows]
        return self._columns[at]

    def size(self, at: int) -> float:
        """The median of what is above 0."""
        return median([value for value in self.of(at) if value] or [0])

    def ratio(self, at: int, others: list[int]) -> float:
        """How many times its size lies above the greatest of theirs, or below the least."""
        sizes, own = [size for size in map(self.size, others) if size], self.size(at)
        return max(1, own / max(sizes), min(sizes) / own) if sizes and own else 1

    def are_alike(self, at: int, others: list[int]) -> bool:
        is_odd = self.codes(at, others) or self.flags(at, others) or self.rising(at, others)
        return self.ratio(at, others) < _ALIKE and not is_odd

    def flags(self, at: int, others: list[int]) -> str | None:
        def are_flags(column: int) -> bool:
            least = {0, 1} if self._rows < FEWEST_ROWS else set()
            return least <= set(self.of(column)) <= {0, 1}

        is_odd = are_flags(at) and not all(map(are_flags, others))
        return "it holds only 0 and 1" if is_odd else None

    def codes(self, at: int, others: list[int]) -> str | None:
        """Such as the numbers of lines or shifts, beside times that are all much longer."""
        own = set(self.of(at))
        if not 2 <= len(own) <= 4 or own != set(range(1, len(own) + 1)) or not others:
            return None
        is_small = all(self.size(other) >= 4 * len(own) for other in others)
        return "it holds a few small codes" if is_small and self._rows > len(own) + 2 else None

    def rising(self, at: int, others: list[int]) -> str | None:
        """Like dates, and unlike the times of a machine that the rows are sorted by."""
        own = self._whole(at)
        if len(own) <= FEWEST_ROWS or not others or not _rises(own):
            return None
        is_beyond = own[-1] > 2 * max(max(self._whole(other), default=0) for other in others)
        is_alone = not any(_rises(self._whole(other)) for other in others)
        return "its numbers only rise" if is_beyond and is_alone else None

    def serial(self, at: int, others: list[int]) -> str | None:
        """Years and order numbers differ by little, for their size."""
        own = self._whole(at)
        if len(own) < 2 or any(value % 1 for value in own) or min(own) < 1_000:
            return None
        if self.ratio(at, others) < 10 or max(own) - min(own) > min(own) / 8:
            return None
        if all(value in _YEARS for value in own) and len(set(own)) > 1:
            return "it holds years"
        return "it holds serial numbers" if len(set(own)) == len(own) > 2 else None

    def total(self, at: int, others: list[int]) -> str | None:
        """The sum or the mean of all the others, or of the ones just before it."""
        own, others = self._whole(at), [other for other in others if self._whole(other)]
        if len(set(own)) < 3 or (len(own) < FEWEST_ROWS and max(own) < 10):
            return None
        before = [other for other in others if other < at]
        runs = [others, *(before[-count:] for count in range(2, min(len(before), 12) + 1))]
        for run in (run for run in runs if len(run) > 1 and not self._are_proportional([at, *run])):
            for name, combined in (("sum", sum), ("mean", fmean)):
                rows = zip(own, *map(self._whole, run), strict=True)
                if all(are_close(value, combined(rest)) for value, *rest in rows):
                    return f"it is the {name} of other columns"
        return None

    def multiple(self, at: int, others: list[int]) -> str | None:
        """Where lot sizes make all times multiples of one another, that says nothing."""
        if len(set(self._whole(at))) < FEWEST_ROWS or len(others) > _MOST_COLUMNS:
            return None
        like = [other for other in others if self._are_proportional([at, other])]
        if len(like) != 1 or like[0] > at or self._whole(at) == self._whole(like[0]):
            return None
        factor = self.size(at) / self.size(like[0])
        if len(others) == 1 and not are_close(max(factor, 1 / factor), 60):
            return None
        return f"it is {factor:.4g} times {self._block.heading(like[0])!r}"

    def _whole(self, at: int) -> list[float]:
        """Empty unless every cell is a number."""
        own = [value for value in self.of(at) if value is not None]
        return own if len(own) == self._rows else []

    def _are_proportional(self, columns: list[int]) -> bool:
        first, *others = map(self._whole, columns)
        return all(
            len(own) == len(first)
            and sum(own) > 0 < sum(first)
            and all(
                are_close(one, other * sum(own) / sum(first))
                for one, other in zip(own, first, strict=True)
            )
            for own in others
        )


def _rises(values: list[float]) -> bool:
    return len(set(values)) > FEWEST_ROWS and all(a <= b for a, b in itertools.pairwise(values))
