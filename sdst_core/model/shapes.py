"""The shapes that a shop can have."""

SHAPES = LINE, PLANT = "line", "plant"
LINES = "lines"
"""The rule that every plant has, and that a component names if it takes a whole plant too."""
