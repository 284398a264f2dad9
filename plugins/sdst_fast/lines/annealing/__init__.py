"""The heuristic ``anneal-lines``."""
