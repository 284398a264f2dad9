"""The value of a sequence, and of each place for a job or block, under any objective and rule.

The work is done behind a pointer, by a kernel that is compiled once. So a heuristic that uses it
compiles quickly, and is the same for every objective and evaluator.
"""

import threading
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

from sdst_core.compiler.decorators import never_compiled
from sdst_core.compiler.packing import call
from sdst_core.compiler.pointers import failure_behind, pointer_to
from sdst_core.compiler.rows import Rows
from sdst_core.kernel.line_states import new_line_states
from sdst_core.kernel.node import Kernel
from sdst_core.kernel.pricing.answering import answering_with, by_evaluator, by_heads_and_tails
from sdst_core.kernel.pricing.request import BLOCK_END, FIRST_PLACE, SEQUENCE_END, new_request
from sdst_core.kernel.pricing.stepping import by_steps
from sdst_core.kernel.shop import Shop, shop_of
from sdst_core.model.evaluator import Evaluator
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.line import check_one_line, with_goal
from sdst_core.model.objective import Goal
from sdst_core.model.problem import Flags, Times
from sdst_core.model.rules import TIMING_RULES
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.solutions import fault_in_partial
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.constraints import with_constraints
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import blaming

Jobs: TypeAlias = Sequence[int] | Times

_own = threading.local()


class Pricer(NamedTuple):
    """What `sequence_value` and `insertion_values` need to compute values for one thread.

    Get it from `pricer_for`, and only pass it on. Its fields are for those functions' own use.
    """

    jobs: Times
    """The jobs that are being asked about."""
    extent: Times
    """Which of them are the sequence and which the block, and the first place to price."""
    values: Times
    """The value of each place."""
    address: int
    """The address of the function that computes the values."""
    block_address: int
    """The address of that function's arguments."""
    answer: Times
    """Whether the last question was a valid one."""


def pricer_for(run: Run, line: int | None = None) -> Pricer:
    """Make the `Pricer` with which a heuristic computes the values of sequences.

    It knows the run's objective, rules and timing. Each thread needs one of its own.

    Parameters
    ----------
    run
        The run that the heuristic was given.
    line
        On a plant, the index of the line whose values it gives. On one line it is ignored.

    Returns
    -------
    Pricer
        The first argument of `sequence_value` and `insertion_values`.

    Raises
    ------
    TypeError
        The run is on a plant, and no line is given.

    Examples
    --------
    >>> from sdst_core import Instance, Run
    >>> from sdst_core.kernel import insertion_values, pricer_for, sequence_value
    >>> pricer = pricer_for(Run(Instance([[3, 2], [1, 4], [2, 2]])))
    >>> sequence_value(pricer, [1, 0])
    7
    >>> insertion_values(pricer, [1, 0], 2).tolist()
    [10, 9, 9]
    """
    if line is None and len(run.evaluators) > 1:
        raise TypeError("on several lines, pricer_for needs the number of a line")
    evaluator = run.evaluators[index := (line or 0) * (len(run.evaluators) > 1)]
    request = new_request(evaluator.instance, run.signals)
    kernel = _kernel_for(run, evaluator, run.instance.eligible[:, index])
    pointer = pointer_to(answering_with(kernel), request, kernel.data(), compiled=kernel.compiled)
    pricer = Pricer(*request[:3], pointer.address, pointer.block_address, pointer.answer[:1])
    weakref.finalize(pricer.answer, id, pointer)  # a tuple for kernels cannot hold it itself
    return pricer


def pricers_for(run: Run) -> Sequence[Pricer]:
    """Make a `Pricer` for each line, for a heuristic that is compiled once for any number of lines.

    Parameters
    ----------
    run
        The run that the heuristic was given. Each thread needs pricers of its own.

    Returns
    -------
    tuple of Pricer
        Compiled code can index it, loop over it and take its ``len``.
    """
    return Rows(pricer_for(run, line) for line in range(len(run.evaluators)))


def sequence_value(pricer: Pricer, sequence: Jobs) -> int:
    """Compute the objective's value for a sequence, from Python or from compiled code.

    Parameters
    ----------
    pricer
        This thread's pricer, from `pricer_for`.
    sequence
        The indices of some or all jobs, in order. It counts as if there were no other jobs.

    Returns
    -------
    int
        The value, in ticks. If the sequence breaks a rule or a constraint, it is `UNBOUNDED` or
        more, and the more rules it breaks, the higher.

    Raises
    ------
    ValueError
        A job is unknown or repeated.
    """
    return int(_ask(pricer, sequence, None)[-1]) if len(sequence) else 0


def insertion_values(pricer: Pricer, sequence: Jobs, block: int | Jobs) -> Times:
    """Compute the value of each way to insert a job, or a block of jobs, into a sequence.

    It works from Python and from compiled code, for any objective and rule.

    Parameters
    ----------
    pricer
        This thread's pricer, from `pricer_for`.
    sequence
        The indices of some jobs, in order.
    block
        The job to insert, or a list of jobs that stay together in that order.

    Returns
    -------
    numpy.ndarray
        Entry p is the `sequence_value` with the block put before ``sequence[p]``, and the last
        entry is for the end. Once the run should stop, places may be skipped, and then have the
        highest value of all. In compiled code, the next call overwrites the array.

    Raises
    ------
    ValueError
        A job is unknown or repeated, or the block is empty.
    """
    return _ask(pricer, sequence, block)


# `inline` could neither take a list nor return an array.
register_jitable(_nrt=True)(sequence_value)
register_jitable(_nrt=True)(insertion_values)


def insertion_makespans(instance: Instance, sequence: Sequence[int], job: int) -> Times:
    """Compute the makespan of each way to insert a job into a sequence.

    For n jobs on m machines, all places together take O(nm) by Taillard's acceleration. Release
    dates, machine availability, blocking, no-wait, breaks and lags are obeyed too, but may take
    longer. Whether the order is allowed is ignored.

    Parameters
    ----------
    instance
        The instance.
    sequence
        The indices of some jobs, in order.
    job
        The job to insert.

    Returns
    -------
    numpy.ndarray
        Entry p is the makespan in ticks with the job put before ``sequence[p]``, and the last entry
        is for the end.

    Raises
    ------
    ValueError
        A job is unknown or repeated.

    Examples
    --------
    >>> from sdst_core import Instance, insertion_makespans
    >>> insertion_makespans(Instance([[3, 2], [1, 4], [2, 2]]), [1, 0], 2).tolist()
    [10, 9, 9]
    """
    check_one_line(instance, "insertion_makespans")
    pricers = vars(_own).setdefault("pricers", weakref.WeakKeyDictionary())
    if instance not in pricers:
        pricers[instance] = pricer_for(Run(with_constraints(with_goal(instance, Goal()))))
    return insertion_values(pricers[instance], [*sequence], job) % UNBOUNDED


def _kernel_for(run: Run, evaluator: Evaluator, jobs: Flags) -> Kernel:
    """`jobs` are those that will be asked about."""
    instance, line = evaluator.instance, ShopEvaluator.of(evaluator)
    has_rules = not {*instance.rules}.isdisjoint((*TIMING_RULES, "tie-break"))
    is_plain = line.is_built_in and not instance.constraints
    if is_plain and instance.goal.objective.form == "makespan" and not has_rules:
        shop, (n, m) = Shop(*shop_of(instance)[:3]), instance.processing.shape
        return Kernel(by_heads_and_tails, data=lambda: (shop, np.zeros((n + 3, m), np.int64)))
    registry = state_of(run).registry or load_registry()
    for choice in map(Choice, reversed(registry.components("pricing"))):
        with blaming(choice.title):
            if not choice.reason_to_decline(line) and (kernel := choice(instance, jobs)):
                return cast(Kernel, kernel)
    if instance.constraints:
        whole, rows = shop_of(instance), np.zeros((2, instance.num_jobs), dtype=np.int64)
        return Kernel(by_steps, data=lambda: (whole, new_line_states(whole, 2), rows.copy()))
    return Kernel(by_evaluator, data=lambda: evaluator, compiled=False)


@never_compiled
def _ask(pricer: Pricer, sequence: Jobs, block: Any) -> Times:
    """With no block, the sequence's last job is priced at the last place alone."""
    jobs = [*sequence, *([] if block is None else block if np.ndim(block) else [block])]
    array, size = np.array(jobs), len(sequence) - (block is None)
    if array.dtype.kind in "iu" and array.ndim == 1 and len(jobs) <= len(pricer.jobs):
        pricer.jobs[: len(jobs)], pricer.extent[:] = (
            array,
            (size, len(jobs), size * (block is None)),
        )
        if not call(pricer.address, pricer.block_address):
            raise failure_behind("the objective's step failed")
        if pricer.answer[0]:
            return pricer.values[: size + 1].copy()
    fault = fault_in_partial(jobs, len(pricer.jobs)) or "gains no job"
    raise ValueError(f"{'' if block is None else 'with the job, '}the sequence {fault}")


@overload(_ask, strict=False, jit_options={"_nrt": True})  # type: ignore[untyped-decorator]
def _compiled_ask(pricer: Any, sequence: Any, block: Any) -> Any:
    if isinstance(block, types.NoneType):
        return lambda pricer, sequence, block: pricer.values[: _send(pricer, sequence, (0,), 1)]
    if isinstance(block, types.Integer):
        return lambda pricer, sequence, block: pricer.values[: _send(pricer, sequence, (block,), 0)]
    return lambda pricer, sequence, block: pricer.values[: _send(pricer, sequence, block, 0)]


@register_jitable(_nrt=True)  # type: ignore[untyped-decorator]
def _send(pricer: Pricer, sequence: Jobs, block: Jobs, is_whole: int) -> int:
    """After an exception, `bind` runs the caller as plain Python, where `_ask` says more."""
    size, end = len(sequence) - is_whole, len(sequence) + len(block) - is_whole
    if end > len(pricer.jobs):
        raise ValueError("the sequence has too many jobs")
    for index in range(end):
        pricer.jobs[index] = (
            sequence[index] if index < len(sequence) else block[index - len(sequence)]
        )
    extent = pricer.extent
    extent[SEQUENCE_END], extent[BLOCK_END], extent[FIRST_PLACE] = size, end, size * is_whole
    if not (call(pricer.address, pricer.block_address) and pricer.answer[0]):
        raise ValueError("the sequence could not be priced")
    return size + 1
