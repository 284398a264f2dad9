"""`solve`, its stages and its result."""
