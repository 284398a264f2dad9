"""The components that say what the problem is: objectives and constraints."""

from collections.abc import Callable
from typing import Any

import attrs

from sdst_core.model.objective import FORMS
from sdst_core.model.rules import STATED_CONSTRAINTS
from sdst_core.plugin.components import Component, as_names
from sdst_core.plugin.options import declared_options

_OWN_LABELS = ("setup", "processing", "blocked", "closed", "idle", "machine", "line")
_IS_A_STEP = attrs.validators.optional(attrs.validators.is_callable())


@attrs.frozen
class Objective(Component):
    """A cost to minimise, defined by how it grows as one job after another is added.

    Parameters
    ----------
    function
        ``function(cost, job, end)`` gets the cost so far, the next `Job`, and when that job ends in
        ticks. It returns the new cost. The cost begins at 0, is a whole number, and never falls.
    form
        A promise about the cost, on which bounds and dominance rules rely; None promises nothing.
        With ``"sum"`` or ``"max"``, the cost is the sum or the greatest of one term for each job. A
        later end never lowers a term, and the job before has no effect on it. ``"delay"`` is a sum
        whose terms are 0 up to some moment, and then grow at a constant rate. ``"arcs"`` is a sum
        whose terms depend on the job and the one before it, but not on the end. ``"makespan"`` is
        the latest end, and ``"setups"`` the sum of ``job.setup``. A `Plant` of several lines needs
        a form.
    needs_due_dates
        Whether to refuse an instance that has no due dates.
    time_power
        The power of time in the cost's unit, for converting it from ticks: 2 for squared tardiness,
        0 for a number of jobs.
    uses_weights
        Whether the cost's unit has a weight as a factor.
    uses_costs
        Whether the cost's unit has ``job.setup_cost`` as a factor. An instance with no setup costs
        is then refused.
    compiled
        False calls the function as plain Python, for one that numba cannot compile.
    attribute
        The name of one of the instance's ``attributes``, whose whole numbers the function gets as
        ``job.attribute``.
    name, summary, declines
        As for every `Component`.
    any_evaluator, objectives, rules, roles
        Not used for an objective.

    Examples
    --------
    >>> from sdst_core import Instance, Objective, evaluate
    >>> def squared_tardiness(cost, job, end):
    ...     return cost + max(0, end - job.due) ** 2
    >>> squares = Objective("squares", squared_tardiness, form="sum", time_power=2)
    >>> evaluate(Instance([[3], [4]], due_dates=[3, 4]), [0, 1], objective=squares).value
    9
    """

    kind = "objective"

    form: str | None = attrs.field(
        default=None, kw_only=True, validator=attrs.validators.in_((None, *FORMS))
    )
    needs_due_dates: bool = attrs.field(default=False, kw_only=True)
    time_power: int = attrs.field(default=1, kw_only=True)
    uses_weights: bool = attrs.field(default=False, kw_only=True)
    compiled: bool = attrs.field(default=True, kw_only=True)
    attribute: str | None = attrs.field(default=None, kw_only=True)
    uses_costs: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Constraint(Component):
    """A further rule for a line, which can forbid orders and hold operations back.

    It has data, a state of a few whole numbers that follows the sequence, and up to three steps.
    Each step gets the ``state`` as an array that it may write to, and the ``data``, which it may
    not. The steps are compiled, and must depend on nothing but their arguments.

    Parameters
    ----------
    function
        ``function(instance)`` gets one line, and returns the pair ``(data, state)``. The data is a
        number, an array, or a tuple of them. The state is a list, as it is before the first job.
    allows
        ``allows(candidate, state, data)`` returns whether the `Candidate` may come next. It is
        called once for each job, before that is timed.
    hold
        ``hold(operation, state, data)`` may raise the times of an `Operation` before it is timed.
    update
        ``update(operation, state, data)`` sees the operation once it is timed.
    no_worse
        ``no_worse(state, other, data)`` compares the states after two orders of the same jobs that
        end with the same job. True promises that, if the first order also frees no machine later,
        then whatever may follow the other may follow it too, and no operation ends later. Without
        it, searches drop no order for another, and proofs are slower.
    label
        What timetables and charts call a time for which it holds an operation back. By default
        that is its name.
    durations
        The names of those options that are lengths of time. Users give them in their own unit, and
        the function gets them in whole ticks.
    attributes
        The names of the instance's ``attributes`` that the function reads. An instance that lacks
        one is refused, and the kit draws whole numbers for them.
    enforces
        ``"precedence"`` or ``"lags"``, if it enforces that data of an `Instance`. It is then used
        unasked wherever there is such data, unless a built-in one does that.
    bound
        The name of a bound that knows of this constraint. Where the user names no bound, and that
        one does not decline, it is asked after the preset's own.
    compiled
        False calls the steps as plain Python, for those that numba cannot compile.
    name, summary, declines
        As for every `Component`.
    any_evaluator, objectives, rules, roles
        Not used for a constraint.

    Examples
    --------
    >>> from sdst_core import Constraint, Instance, evaluate
    >>> def cooling(instance, *, takes=5):
    ...     return takes, []
    >>> def arrive_later(operation, state, takes):
    ...     if operation.machine > 0:
    ...         operation.arrival += takes
    >>> cool = Constraint("cooling", cooling, hold=arrive_later, durations="takes")
    >>> evaluate(Instance([[3, 2], [1, 4]]), [0, 1], constraint=cool).makespan
    14
    """

    kind = "constraint"

    allows: Callable[..., Any] | None = attrs.field(
        default=None, kw_only=True, validator=_IS_A_STEP
    )
    hold: Callable[..., Any] | None = attrs.field(default=None, kw_only=True, validator=_IS_A_STEP)
    update: Callable[..., Any] | None = attrs.field(
        default=None, kw_only=True, validator=_IS_A_STEP
    )
    no_worse: Callable[..., Any] | None = attrs.field(
        default=None, kw_only=True, validator=_IS_A_STEP
    )
    label: str | None = attrs.field(default=None, kw_only=True)
    durations: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=as_names)
    attributes: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=as_names)
    enforces: str | None = attrs.field(
        default=None, kw_only=True, validator=attrs.validators.in_((None, *STATED_CONSTRAINTS))
    )
    bound: str | None = attrs.field(default=None, kw_only=True)
    compiled: bool = attrs.field(default=True, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not (self.allows or self.hold or self.update):
            raise TypeError(f"the constraint {self.name!r} needs allows, hold or update")
        if self.hold and (label := self.label or self.name) in _OWN_LABELS:
            raise ValueError(f"timetables use {label!r} themselves: give another label")
        numbers = {name for name, value in self.options.items() if type(value) in (int, float)}
        for name in {*self.durations} - numbers:
            raise TypeError(f"durations names {name!r}, which is no option that takes a number")

    @property
    def options(self) -> dict[str, Any]:
        """The default of each option. A length of time is a float, so that it takes decimals."""
        defaults = declared_options(self.function).items()
        is_time = {name: name in self.durations and type(one) is int for name, one in defaults}
        return {name: float(one) if is_time[name] else one for name, one in defaults}
