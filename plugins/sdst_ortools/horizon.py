"""A time by which every sequence has ended."""

from sdst_core import Instance


def horizon_of(instance: Instance) -> int:
    longest_setups = instance.setups.max(axis=1).sum() + instance.initial_setups.max(axis=1).sum()
    return int(instance.processing.sum() + longest_setups)
