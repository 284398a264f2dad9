"""Keeping users' text from acting as anything but text."""

import unicodedata

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_DIRECTION_OVERRIDES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def printable(text: object) -> str:
    """The text with its control characters spelled out, for terminals, XML and pictures."""
    return "".join(
        character.encode("unicode_escape").decode()
        if unicodedata.category(character) in ("Cc", "Cs")
        or character in _DIRECTION_OVERRIDES + "\ufffe\uffff"
        else character
        for character in str(text)
    )


def inert(text: str) -> str:
    """The text as a CSV cell that no spreadsheet takes for a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def from_inert(cell: str) -> str:
    """A cell of a CSV file without the apostrophe that `csv_text` may have put before it."""
    return cell[1:] if cell == inert(cell[1:]) and cell.startswith("'") else cell


def number(value: float) -> str:
    """A time for people: whole numbers in full, others to ten significant digits."""
    return str(value) if isinstance(value, int) else f"{value:.10g}"
