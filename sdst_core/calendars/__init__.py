"""Dates, shifts and downtime as people write them, for the author of a format.

A *week* is a tuple of spans, in seconds from Monday 00:00. A *period* is a start and an end in the
user's unit, from the plan's beginning. Days count from 0 for Monday. Whatever reads a text raises
ValueError with the rest of a sentence that begins with that text.

``MONTHS`` has the number of each month's name in several languages, ``DAY_NAMES`` the short English
names of the days, and ``CLOSED_WORDS`` the words that mark a day as closed.
"""

import lazy_loader

# The stub beside this file lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
