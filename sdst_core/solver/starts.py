"""The sequence of an earlier result. Jobs are matched by name, so their order may have changed."""

import os
from collections.abc import Iterable
from typing import TypeAlias

from sdst_core.model.instance import Instance
from sdst_core.model.schedule import Schedule
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

Start: TypeAlias = Iterable[int] | Result | Schedule | FilePath


def sequence_of(start: Start, instance: Instance) -> Iterable[int]:
    if isinstance(start, Result | Schedule):
        names = [start.instance.job_names[job] for job in start.sequence]
        return _numbered(names, instance, "the start")
    if isinstance(start, str | os.PathLike):
        from sdst_core.formats.saved_results import saved_order

        return _numbered(saved_order(start, instance), instance, os.fspath(start))
    return start


def _numbered(names: list[str], instance: Instance, owner: str) -> list[int]:
    index = {name: job for job, name in enumerate(instance.job_names)}
    if unknown := [name for name in names if name not in index]:
        raise InputError(f"{owner}: it has the job {unknown[0]!r}, which {instance.name} has not")
    if missing := sorted(index.keys() - set(names), key=index.__getitem__):
        raise InputError(f"{owner}: it lacks the job {missing[0]!r} of {instance.name}")
    return [index[name] for name in names]
