"""Heuristics and a bound for every objective and rule."""
