"""What plugins register."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from sdst_core.model.objective import FORMS
from sdst_core.plugin.options import declared_options
from sdst_core.support.values import listed

if TYPE_CHECKING:
    from sdst_core.model.instance import Instance


def _check_name(component: object, field: object, name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*", name) or name == "none":
        raise ValueError(f"{name!r} cannot be a name: use letters, digits, '-' and '_', not 'none'")


# Each changes what a component is given or may assume, so it must be named.
_BEYOND_ALL = ("breaks", "uninterrupted", "breaks_until", "lines")


def covers(declared: Collection[str], name: str) -> bool:
    """Whether a component's `rules`, or a format's `keeps`, include a name."""
    return name in declared or ("all" in declared and name not in _BEYOND_ALL)


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(listed(given))


@attrs.frozen
class Component:
    """The base class of what plugins register: a function with a name.

    The function's keyword-only parameters are its options, which users set as in
    ``"beam:width=500"``. Each needs a bool, int, float or str as its default. Components count time
    in ticks.

    Parameters
    ----------
    name
        How users choose it. It has letters, digits, ``_``, ``-`` and ``.``, and is not ``none``.
    function
        What it does. Each subclass says with which arguments it is called.
    summary
        One line for ``sdst plugins``. By default the first line of the function's docstring.
    declines
        A function of an instance that returns why the component cannot take it, or else None.
    any_evaluator
        Whether it is right under every `Evaluator`, and not only under the built-in timing.
    objectives
        The names of the objectives that it is right for, or ``"all"``. It declines the others. By
        default it knows only the makespan.
    rules
        The names of the rules (constraints) that it is right under, or ``"all"``. It declines an
        instance with another. By default it knows none. ``"all"`` does not cover ``"breaks"`` and
        ``"lines"``, which must be named. A component that names ``"lines"`` is given a whole
        `Plant` where there is one. Any other is used on each line, except a backend, which is
        refused.

    Raises
    ------
    ValueError
        The name is not allowed.
    TypeError
        The function cannot be called, or an option lacks a default of those types.
    """

    kind: ClassVar[str]
    """The word under which ``sdst plugins`` lists it and `find_component` finds it."""
    needs_a_plant: ClassVar[bool] = False
    """Whether it works only on a `Plant`."""

    name: str = attrs.field(validator=_check_name)
    function: Callable[..., Any] = attrs.field(validator=attrs.validators.is_callable())
    summary: str = attrs.field(kw_only=True)
    declines: Callable[[Any], str | None] | None = attrs.field(default=None, kw_only=True)
    any_evaluator: bool = attrs.field(default=False, kw_only=True)
    objectives: tuple[str, ...] = attrs.field(default=("makespan",), kw_only=True, converter=_names)
    rules: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)

    @summary.default
    def _first_line_of_docstring(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def __attrs_post_init__(self) -> None:
        declared_options(self.function)  # a bad option fails at registration, not at first use

    @property
    def options(self) -> dict[str, Any]:
        """The default of each option, by the option's name."""
        return declared_options(self.function)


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
        later end never lowers a term, and ``job.setup`` has no effect on it. ``"delay"`` is a sum
        whose terms are 0 up to some moment, and then grow at a constant rate. ``"makespan"`` is the
        latest end, and ``"setups"`` the sum of ``job.setup``. A `Plant` of several lines needs a
        form.
    needs_due_dates
        Whether to refuse an instance that has no due dates.
    time_power
        The power of time in the cost's unit, for converting it from ticks: 2 for squared tardiness,
        0 for a number of jobs.
    uses_weights
        Whether the cost's unit has a weight as a factor.
    compiled
        False calls the function as plain Python, for one that numba cannot compile.
    attribute
        The name of one of the instance's ``attributes``, whose whole numbers the function gets as
        ``job.attribute``.
    name, summary, declines
        As for every `Component`.
    any_evaluator, objectives, rules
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


@attrs.frozen
class Heuristic(Component):
    """A way to find a good sequence, without proving anything about it.

    Parameters
    ----------
    function
        ``function(run)`` gets the `Run` and returns a sequence of job indices. It may instead hand
        sequences to `Run.offer`, and return None.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.

    Examples
    --------
    >>> from sdst_core import Heuristic, Instance, solve
    >>> def shortest_first(run):
    ...     return run.instance.processing.sum(axis=1).argsort()
    >>> shortest = Heuristic("shortest", shortest_first)
    >>> solve(Instance([[3, 4], [1, 2]]), heuristic=shortest, search="none").sequence
    (1, 0)
    """

    kind = "heuristic"


@attrs.frozen
class PlantHeuristic(Heuristic):
    """A heuristic for several lines, which chooses each job's line as well as the order.

    Parameters
    ----------
    function
        ``function(run)`` gets the `PlantRun` and returns a sequence for each line. It may instead
        hand such plans to `PlantRun.offer`, and return None.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    needs_a_plant = True


@attrs.frozen
class Bound(Component):
    """A lower bound for branch and bound, computed for one node at a time.

    Parameters
    ----------
    function
        ``function(shop, node)`` gets a `~sdst_core.kernel.Shop` and a `~sdst_core.kernel.Node`. It
        returns a value in ticks that no completion of the node can beat. A fraction is rounded
        down.
    compiled
        Whether numba compiles the function.
    two_ended
        Whether it can bound a node that has jobs fixed at the back too. Otherwise the node's
        ``suffix`` is always empty.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.

    Examples
    --------
    >>> from sdst_core import Bound
    >>> def last_machine(shop, node):
    ...     return node.front[-1] + shop.processing[node.free_jobs, -1].sum()
    >>> Bound("last-machine", last_machine).kind
    'bound'
    """

    kind = "bound"

    compiled: bool = attrs.field(default=False, kw_only=True)
    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class KernelBound(Component):
    """A lower bound that handles all children of a node at once, so that they can share work.

    Parameters
    ----------
    function
        ``function(instance)`` returns the `~sdst_core.kernel.Kernel` that computes the bounds.
    two_ended
        Whether the kernel can take a node that has jobs fixed at the back too. It may then also
        bound the children that place a job there.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    kind = "bound"

    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Dominance(Component):
    """A dominance rule: a reason to drop a node of the search, whatever its bound.

    Parameters
    ----------
    function
        ``function(shop, node)`` gets a `~sdst_core.kernel.Shop` and a `~sdst_core.kernel.Node`, and
        returns True to drop the node. Some optimal sequence must be left.
    compiled
        Whether numba compiles the function.
    two_ended
        Whether it can judge a node that has jobs fixed at the back too. If not, the search branches
        only at the front.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    kind = "dominance"

    compiled: bool = attrs.field(default=False, kw_only=True)
    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class KernelDominance(Component):
    """A dominance rule that handles all children of a node at once.

    Parameters
    ----------
    function
        ``function(instance)`` returns a `~sdst_core.kernel.Kernel`, which drops a child or the node
        by giving it the bound `~sdst_core.kernel.UNBOUNDED`. Some optimal sequence must be left.
    two_ended
        As for `Dominance`.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    kind = "dominance"

    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Branching(Component):
    """A branching rule: whether a node places its next job at the front or at the back.

    Parameters
    ----------
    function
        ``function(shop, node, children)`` returns True for the back, and False for the front. The
        `~sdst_core.kernel.Children` hold the bounds at both ends.
    compiled
        Whether numba compiles the function.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    kind = "branching"

    compiled: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Search(Component):
    """A strategy for branch and bound: the order in which the nodes are explored.

    Parameters
    ----------
    function
        ``function(run, tree)`` gets the `Run` and explores the `Tree`. It returns the lower bound
        that it has proven, in ticks, which is ``run.value`` once no node is left.
    exact
        False if it may end without a proof although it had the time. The bound that it returns must
        still be true.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.

    Examples
    --------
    >>> from sdst_core import Search, generate, solve
    >>> def best_first(run, tree):
    ...     return tree.explore_by(lambda node: node.bound)
    >>> solve(generate(5, 3), search=Search("mine", best_first)).status
    'optimal'
    """

    kind = "search"

    exact: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class PlantSearch(Search):
    """A search for several lines, which explores the ways to share out the jobs among them.

    Parameters
    ----------
    function
        ``function(run, lines)`` gets the `PlantRun` and a `LineSolver`. It hands its plans to
        `PlantRun.offer`, and returns the lower bound that it has proven, in ticks. It may be called
        several times in a run, the first time with no node to spend.
    exact
        As for `Search`.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    needs_a_plant = True


@attrs.frozen
class Backend(Component):
    """A whole solver, such as a CP or MIP model, that takes the place of search and bound.

    Parameters
    ----------
    function
        ``function(run)`` gets the `Run`, hands its sequences to `Run.offer`, and returns the lower
        bound that it has proven, in ticks.
    exact
        False if the bound that it returns is not to be believed. That bound is then ignored.
    name, summary, declines, any_evaluator, objectives, rules
        As for every `Component`.
    """

    kind = "backend"

    exact: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class Format(Component):
    """A file format for instances, which `read` and `write` can then use.

    Parameters
    ----------
    function
        ``function(document)`` reads a `Document`, and returns an `Instance` or a `Plant`.
    recognises
        A function that tells from a document's content whether it is in this format. Without one,
        the format is read only when it is named.
    write
        A function of an instance that returns the file's content, as text or bytes. If the format
        cannot hold the instance, it raises an `InputError` that names what does not fit.
    suffix
        The ending of the file names for which it is written by default, such as ``".json"``.
    keeps
        The keywords of `Instance` for the dates, weights and rules that it writes, or ``"all"``. An
        instance that has others is refused. ``"all"`` does not cover ``"breaks"``,
        ``"uninterrupted"`` and, for a `Plant`, ``"lines"``, which must be named.
    cells
        For a format of tables, a function of a document that returns each sheet's rows by the
        sheet's name. A row is a pair of its number and its texts. `solve` uses it to start from a
        saved timetable.
    name, summary
        As for every `Component`.
    declines, any_evaluator, objectives, rules
        Not used for a format.
    """

    kind = "format"

    recognises: Callable[[Any], bool] | None = attrs.field(default=None, kw_only=True)
    write: Callable[[Any], str | bytes] | None = attrs.field(default=None, kw_only=True)
    suffix: str | None = attrs.field(default=None, kw_only=True)
    keeps: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)
    cells: Callable[[Any], Any] | None = attrs.field(default=None, kw_only=True)


@attrs.frozen
class Command(Component):
    """A further command for the command line, run as ``sdst NAME``.

    Parameters
    ----------
    function
        It is called with its options alone, each of which becomes a flag.
        ``Annotated[int, "text"]`` gives an option its help. It may return an exit code.
    name, summary
        As for every `Component`.
    declines, any_evaluator, objectives, rules
        Not used for a command.
    """

    kind = "command"


@attrs.frozen
class Preset:
    """A named choice of heuristic, bound and search, for whichever of them the user leaves open.

    Parameters
    ----------
    name
        How users choose it, as in ``preset="fast"``.
    heuristic
        The heuristic's name, with any options, as for `solve`.
    bound
        The bound's name, with any options.
    search
        The search's name, with any options.
    summary
        One line for ``sdst plugins``.
    threads
        The default number of threads; None for all usable cores.
    pace
        A function that gets the `Stages`, and divides the time between the heuristic and the
        search. It is used only if the run has both. By default each runs once.
    advice
        A function of an instance that returns a line to show the user before the run, or None. It
        is asked only while the preset's own bound and search are in use, and so is given a plant
        only if there is a `plant_search`.
    stand_ins
        A function of an instance that names components to use for it in place of the preset's own,
        as in ``{"bound": "positions"}``. It never replaces what the user named.
    certifier
        The name of a two-ended bound whose kernel ends each node's state with the hints that a
        certificate needs. Without one, the preset writes no certificates.
    plant_heuristic
        The heuristic for several lines. By default `heuristic` is used on each line.
    plant_search
        The search for several lines. By default it is ``line-by-line``, which uses `bound` and
        `search` on each line.
    plant_pace
        As `pace`, for several lines. It gets the `PlantStages`.
    """

    kind: ClassVar[str] = "preset"
    """The word under which ``sdst plugins`` lists it and `find_component` finds it."""

    name: str = attrs.field(validator=_check_name)
    heuristic: str = attrs.field(kw_only=True)
    bound: str = attrs.field(kw_only=True)
    search: str = attrs.field(kw_only=True)
    summary: str = attrs.field(default="", kw_only=True)
    threads: int | None = attrs.field(default=1, kw_only=True)
    pace: Callable[[Any], None] | None = attrs.field(default=None, kw_only=True)
    advice: Callable[[Any], str | None] | None = attrs.field(default=None, kw_only=True)
    stand_ins: "Callable[[Instance], Mapping[str, str]] | None" = attrs.field(
        default=None, kw_only=True
    )
    certifier: str | None = attrs.field(default=None, kw_only=True)
    plant_heuristic: str | None = attrs.field(default=None, kw_only=True)
    plant_search: str | None = attrs.field(default=None, kw_only=True)
    plant_pace: Callable[[Any], None] | None = attrs.field(default=None, kw_only=True)
