"""Reading instances."""

import os
from collections.abc import Sequence

from sdst_core.errors import InputError
from sdst_core.formats.benchmarks import benchmark, benchmark_name
from sdst_core.instance import Instance


def read(
    source: str | os.PathLike[str], *, setup_mode: str | Sequence[str] | None = None
) -> Instance:
    """The instance of a benchmark name."""
    name = benchmark_name(str(source))
    if name is None:
        raise InputError(f"{source}: there is no such benchmark")
    instance = benchmark(name)
    return instance if setup_mode is None else instance.with_setup_mode(setup_mode)
