"""The ``sdst`` command. Each command imports what it needs, so that ``--help`` is quick."""

from sdst_core.cli.application import main, run

__all__ = ["main", "run"]
