"""The workbench: what ``sdst compare`` runs."""

from sdst_core.experiments.comparing import compare
from sdst_core.experiments.comparison import Comparison

__all__ = ["Comparison", "compare"]
