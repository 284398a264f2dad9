"""One run: what is known so far, its limits, its clock and its threads."""
