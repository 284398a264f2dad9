"""The conformance kit: what ``sdst plugins check`` runs, for use in a plugin's own tests."""

from sdst_core.testing.instances import awkward_instances
from sdst_core.testing.oracle import brute_force
from sdst_core.testing.sample_constraint import SAMPLE_CONSTRAINT
from sdst_core.testing.suite import Report, assert_conforms, check
from sdst_core.testing.trial import Failure

__all__ = [
    "SAMPLE_CONSTRAINT",
    "Failure",
    "Report",
    "assert_conforms",
    "awkward_instances",
    "brute_force",
    "check",
]
