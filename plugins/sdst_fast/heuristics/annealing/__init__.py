"""Simulated annealing, for any objective and rule."""
