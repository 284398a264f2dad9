"""A sequence as a circuit in CP-SAT. The node with the highest number is its start and end."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

Arcs: TypeAlias = dict[tuple[int, int], Any]


def add_circuit(model: cp_model.CpModel, arcs: Iterable[Sequence[int]]) -> Arcs:
    follows = {(previous, job): model.new_bool_var("") for previous, job in arcs}
    model.add_circuit([(*arc, chosen) for arc, chosen in follows.items()])
    return follows


def hint_sequence(model: cp_model.CpModel, follows: Arcs, sequence: Sequence[int] | None) -> None:
    if sequence:
        tour = set(itertools.pairwise((len(sequence), *sequence, len(sequence))))
        for arc, chosen in follows.items():
            model.add_hint(chosen, arc in tour)


def sequence_of(solution: cp_model.CpSolverSolutionCallback, follows: Arcs) -> list[int]:
    successor = dict(arc for arc, chosen in follows.items() if solution.boolean_value(chosen))
    depot = len(successor) - 1
    sequence = [successor[depot]]
    while len(sequence) < depot:
        sequence.append(successor[sequence[-1]])
    return sequence
