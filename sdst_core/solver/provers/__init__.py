"""For each shape of shop, the tree that a search explores, and what the core can do with it."""

from sdst_core.model.problem import Problem
from sdst_core.model.shapes import LINE, PLANT
from sdst_core.solver.provers.assignments import AssignmentProver
from sdst_core.solver.provers.prover import Prover
from sdst_core.solver.provers.sequences import SequenceProver

_PROVERS: dict[str, type[Prover]] = {LINE: SequenceProver, PLANT: AssignmentProver}


def prover_for(problem: Problem) -> type[Prover]:
    return _PROVERS[problem.shape]
