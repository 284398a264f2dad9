"""Beam search.

`by_waste` ranks the nodes for the standard makespan, and `by_cost` for the flow time and under
rules. `by_prices` is a beam of its own, which the time-indexed bound guides.
"""
