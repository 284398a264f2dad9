"""The names of the rules that a line can have beyond those of the plain flowshop."""

BUFFERS = UNLIMITED, BLOCKING, NO_WAIT = "unlimited", "blocking", "no-wait"
BREAKS = "breaks"
TIMING_RULES = ("release-dates", "available-from", BLOCKING, NO_WAIT, BREAKS)
CONSTRAINTS = "constraints"
STATED_CONSTRAINTS = PRECEDENCE, LAGS = "precedence", "lags"
"""An instance has their data, and a plugin's constraint enforces them."""
RULES = (*TIMING_RULES, "forbidden-pairs", "pins", "tie-break", *STATED_CONSTRAINTS, CONSTRAINTS)
