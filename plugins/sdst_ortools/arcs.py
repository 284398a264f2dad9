"""A sequence as a circuit in CP-SAT. The node with the highest number is its start and end."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

Arcs: TypeAlias = dict[tuple[int, int], Any]


def add_circuit(
    model: cp_model.CpModel, arcs: Iterable[Sequence[int]], left_out: Iterable[tuple[int, Any]] = ()
) -> Arcs:
    """`left_out` has the nodes that it may pass by, each with the literal which says so."""
    follows = {(previous, job): model.new_bool_var("") for previous, job in arcs}
    loops = [(node, node, is_left_out) for node, is_left_out in left_out]
    model.add_circuit([*((*arc, chosen) for arc, chosen in follows.items()), *loops])
    return follows


def hint_sequence(model: cp_model.CpModel, follows: Arcs, sequence: Sequence[int]) -> None:
    depot = max(map(max, follows))
    tour = set(itertools.pairwise((depot, *sequence, depot)))
    for arc, chosen in follows.items():
        model.add_hint(chosen, arc in tour)


def sequence_of(solution: cp_model.CpSolverSolutionCallback, follows: Arcs) -> list[int]:
    successor = dict(arc for arc, chosen in follows.items() if solution.boolean_value(chosen))
    sequence = [max(successor, default=0)]
    while len(sequence) < len(successor):
        sequence.append(successor[sequence[-1]])
    return sequence[1:]
