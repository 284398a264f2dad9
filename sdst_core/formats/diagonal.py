"""The diagonal of the setups, which some files use for initial setups."""

from typing import Any

import numpy as np

from sdst_core.formats.document import Document
from sdst_core.support.errors import InputError


def split_diagonal(document: Document, setups: Any, initial: Any = None) -> tuple[Any, Any]:
    """The setups without their diagonal, and the initial setups."""
    matrices = np.asarray(setups)
    if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2]:
        return setups, initial
    jobs = np.arange(matrices.shape[1])
    diagonal = matrices[:, jobs, jobs]
    if document.diagonal == "initial":
        if initial is not None and np.any(initial):
            raise InputError("it has initial setups already, so its diagonal cannot give them")
        initial = diagonal
    elif diagonal.any():
        document.notes.append(
            "the setups' diagonal is not zero and is ignored; "
            "--diagonal initial reads it as initial setups"
        )
    matrices[:, jobs, jobs] = 0
    return matrices, initial
