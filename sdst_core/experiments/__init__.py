"""The workbench: what ``sdst compare`` and ``sdst report`` run."""

from sdst_core.experiments.comparing import compare
from sdst_core.experiments.comparison import Comparison
from sdst_core.experiments.stored import report

__all__ = ["Comparison", "compare", "report"]
