"""Jobs and lines as users name them, for pins and for sequences."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from sdst_core.model.checks import job_number
from sdst_core.model.problem import Problem
from sdst_core.model.shapes import LINE
from sdst_core.model.solutions import check_eligible
from sdst_core.support.errors import InputError
from sdst_core.support.values import listed

Jobs: TypeAlias = str | int | Iterable[int | str]
"""Names or indices from 0, as a list or as a text with commas."""
Pins: TypeAlias = Jobs | Mapping[str, Jobs]
"""On several lines: by the line's name, or as texts such as ``"North=A,B"``."""


def pins_named(
    problem: Problem, first: Pins, last: Pins
) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Each line's first jobs and last jobs."""
    fronts, backs = _jobs_by_line(first, problem, "--first"), _jobs_by_line(last, problem, "--last")
    for job, count in Counter(itertools.chain(*fronts, *backs)).most_common(1):
        if count > 1:
            raise InputError(f"the job {problem.job_names[job]!r} is pinned {count} times")
    return [*zip(fronts, backs, strict=True)]


def pins_as_given(problem: Problem) -> dict[str, str | tuple[int, ...]]:
    """The keywords ``first`` and ``last`` that set its pins again, where it has any."""
    given: dict[str, str | tuple[int, ...]] = {}
    for end in ("first", "last"):
        pins = {line.name: jobs for line in problem.lines if (jobs := getattr(line.goal, end))}
        text = ";".join(f"{name}={','.join(map(str, jobs))}" for name, jobs in pins.items())
        if pins:
            given[end] = pins[problem.name] if problem.shape == LINE else text
    return given


def _jobs_by_line(given: Pins, problem: Problem, owner: str) -> list[tuple[int, ...]]:
    pins = [jobs_named(jobs, problem, owner) for jobs in by_line(given, problem, owner)]
    try:
        for line, jobs in enumerate(pins):
            check_eligible(problem, line, jobs)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None
    return pins


def by_line(given: Any, problem: Problem, owner: str) -> list[Any]:
    """What a dict, or texts such as ``North=A,B;South=C`` or ``A,B;C``, give each line."""
    if problem.shape == LINE:  # its jobs' names may hold any sign
        if isinstance(given, Mapping) and given:
            raise InputError(f"{owner} goes by line, but {problem.name} has only one; give a list")
        return [given]
    names, found = problem.line_names, dict[str, Any]()
    if isinstance(given, Mapping):
        entries = list(given.items())
    else:
        texts = listed(given)
        starts = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        if len(texts) == 1 and isinstance(texts[0], str) and "=" not in texts[0]:
            if len(parts := texts[0].split(";")) == len(names):
                return [part.strip() or () for part in parts]
        elif len(names) == 1 and not any(isinstance(one, str) and "=" in one for one in texts):
            return [given]
        entries = []
        for text in (part for one in texts for part in re.split(r";(?=[^;,]*=)", str(one))):
            match = re.fullmatch(rf"\s*({starts}|[^=]*?)\s*=(.*)", text, re.DOTALL)
            if not match:
                raise InputError(
                    f"{owner} {text}: {problem.name} has several lines, so name the line before "
                    f"its jobs, as in '{names[0]}=JOB,JOB;{names[-1]}=JOB'"
                )
            entries.append((match[1], match[2].strip().rstrip(";") or ()))
    for written, jobs in entries:
        alike = [name for name in names if name.casefold() == str(written).casefold()]
        if (name := alike[0] if len(alike) == 1 else written) not in names:
            raise InputError(f"{owner}: there is no line {name!r}; there are {', '.join(names)}")
        if name in found:
            raise InputError(f"{owner} names the line {name!r} twice")
        found[name] = jobs
    return [found.get(name, ()) for name in names]


def jobs_named(jobs: Jobs, instance: Problem, owner: str) -> tuple[int, ...]:
    """In a text, numbers are names if all of them are, and otherwise indices."""
    index = {name: job for job, name in enumerate(instance.job_names)}
    given = listed(jobs)
    if isinstance(jobs, str) and jobs not in index:
        given = [word.strip() for word in next(csv.reader([jobs], skipinitialspace=True), [])]
        if not all(word in index for word in given):
            given = [
                int(word) if word not in index and re.fullmatch(r"[0-9]{1,9}", word) else word
                for word in given
            ]
            if any(isinstance(word, str) and word.isdecimal() for word in given):
                raise InputError(f"{owner} {jobs}: some of these are names and some are not")
    return tuple(job_number(job, index, owner) for job in given)
