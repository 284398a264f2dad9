"""One run of an experiment, before it has run."""

from typing import Any, NamedTuple

from sdst_core.experiments.rows import Row, identity
from sdst_core.model.problem import Problem
from sdst_core.plugin.configuration import Configuration
from sdst_core.plugin.provenance import code_digest
from sdst_core.plugin.registry import Registry


class PlannedRun(NamedTuple):
    row: Row
    instance: Problem
    options: dict[str, Any]
    """Those of `solve`."""
    objective_code: list[str]


def code_of(registry: Registry, configuration: Configuration) -> str:
    return identity([code_digest(registry, one) for one in configuration.components])
