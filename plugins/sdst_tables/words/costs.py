"""The words and signs for what a changeover costs."""

import re

from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says
from sdst_tables.words.meanings import split_at_per

_SIGNS = "[$€£¥₩₹]"
_CURRENCY = re.compile(rf"(?i){_SIGNS}|(?<![a-z])({'|'.join(sorted(vocabulary.MONEY))})(?![a-z])")
_NO_AMOUNT = vocabulary.IDENTIFIER | vocabulary.FAMILY | vocabulary.RATE | vocabulary.TIME
_NO_AMOUNT |= {"center", "centre", "account", "factor"}


def names_money(text: str) -> bool:
    return says(text, vocabulary.MONEY) or bool(re.search(_SIGNS, text))


def names_costs(text: str) -> bool:
    """Scrap, waste and prices are no times either, but need not be what is to be saved."""
    return names_money(text) or says(text, vocabulary.COST)


def heads_costs(heading: str) -> bool:
    """``Cost (EUR)`` does. ``Cost centre`` and ``Cost per hour`` do not."""
    _, *per = split_at_per(heading)
    is_whole = all(says(one, vocabulary.SETUP | vocabulary.CLEANING) for one in per)
    return names_costs(heading) and is_whole and not says(heading, _NO_AMOUNT)


def without_currency(text: str) -> str:
    return _CURRENCY.sub("", text).strip() if _CURRENCY.search(text) else text
