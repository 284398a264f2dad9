"""What plugins register."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, ClassVar

import attrs

from sdst_core.model.rules import CONSTRAINTS, STATED_CONSTRAINTS
from sdst_core.model.shapes import LINE, LINES, PLANT, SHAPES
from sdst_core.plugin.options import declared_options
from sdst_core.support.values import listed

ROLES = PLAIN, STRONG, CHECKER, YARDSTICK = "plain", "strong", "checker", "yardstick"


def check_roles(component: object, field: object, roles: Iterable[str]) -> None:
    for role in {*roles} - {*ROLES}:
        raise ValueError(f"there is no role {role!r}: choose from {', '.join(ROLES)}")


def check_name(component: object, field: object, name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*", name) or name == "none":
        raise ValueError(f"{name!r} cannot be a name: use letters, digits, '-' and '_', not 'none'")


# What "all" stands for. The list is closed, so that no component claims a rule that came after it.
_ALL_RULES = (
    "release-dates",
    "available-from",
    "blocking",
    "no-wait",
    "forbidden-pairs",
    "pins",
    "tie-break",
)
_ALL_KEYWORDS = (
    "release_dates",
    "due_dates",
    "weights",
    "available_from",
    "forbidden_pairs",
    "buffers",
)


def covers(declared: Collection[str], name: str) -> bool:
    """Whether a component's `rules`, or a format's `keeps`, include a name."""
    return (
        name in declared
        or ("all" in declared and name in (*_ALL_RULES, *_ALL_KEYWORDS))
        or (CONSTRAINTS in declared and name in STATED_CONSTRAINTS)
    )


def as_names(given: str | Iterable[str]) -> tuple[str, ...]:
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
        The names of the rules that it is right under. It declines an instance with another, and by
        default it knows none. ``"all"`` stands for the dates, the buffer rules, forbidden pairs,
        pins and tie-breaks. ``"constraints"`` stands for every `Constraint`, and so includes
        ``"precedence"`` and ``"lags"``. A bound need name no rule, since each only delays or
        forbids; and a heuristic no constraint, since the run judges what it offers.

        A heuristic, search or backend that names ``"lines"`` is given a whole `Plant` where there
        is one. Any other component is used on each line, except a backend, which is refused.
    roles
        What the core may use it for, where no built-in one is loaded for that. A backend or
        heuristic that is a ``"checker"`` serves the cross-check. A bound that is a ``"yardstick"``
        is shown beside those that the kit checks. A search or a plant's bound that is ``"plain"``
        is used where a preset has none for the shop's shape.

    Raises
    ------
    ValueError
        The name is not allowed.
    TypeError
        The function cannot be called, or an option lacks a default of those types.
    """

    kind: ClassVar[str]
    """The word under which ``sdst plugins`` lists it and `find_component` finds it."""
    _is_for_plants: ClassVar[bool] = False

    name: str = attrs.field(validator=check_name)
    function: Callable[..., Any] = attrs.field(validator=attrs.validators.is_callable())
    summary: str = attrs.field(kw_only=True)
    declines: Callable[[Any], str | None] | None = attrs.field(default=None, kw_only=True)
    any_evaluator: bool = attrs.field(default=False, kw_only=True)
    objectives: tuple[str, ...] = attrs.field(
        default=("makespan",), kw_only=True, converter=as_names
    )
    rules: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=as_names)
    roles: tuple[str, ...] = attrs.field(
        default=(), kw_only=True, converter=as_names, validator=check_roles
    )

    @summary.default
    def _first_line_of_docstring(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def __attrs_post_init__(self) -> None:
        declared_options(self.function)  # a bad option fails at registration, not at first use

    @property
    def options(self) -> dict[str, Any]:
        """The default of each option, by the option's name."""
        return declared_options(self.function)

    def takes_rule(self, rule: str) -> bool:
        """Tell whether it may be used under a rule.

        Parameters
        ----------
        rule
            The rule's name, as in an instance's ``rules``.

        Returns
        -------
        bool
            True if its `rules` cover that one, or it need not name it.
        """
        is_judged = self.kind == "heuristic" and rule in (CONSTRAINTS, *STATED_CONSTRAINTS)
        return self.kind == "bound" or is_judged or covers(self.rules, rule)

    @property
    def shapes(self) -> tuple[str, ...]:
        """The shapes of the shops that it takes whole, among ``"line"`` and ``"plant"``."""
        if self._is_for_plants:
            return (PLANT,)
        gets_the_run = self.kind in ("heuristic", "search", "backend")
        return SHAPES if gets_the_run and LINES in self.rules else (LINE,)


@attrs.frozen
class Heuristic(Component):
    """A way to find a good sequence, without proving anything about it.

    Parameters
    ----------
    function
        ``function(run)`` gets the `Run` and returns a sequence of job indices. It may instead hand
        sequences to `Run.offer`, and return None.
    name, summary, declines, any_evaluator, objectives, rules, roles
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
        ``function(run)`` gets the `Run` and returns a sequence for each line. It may instead
        hand such plans to `Run.offer`, and return None.
    name, summary, declines, any_evaluator, objectives, rules, roles
        As for every `Component`.
    """

    _is_for_plants = True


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
    name, summary, declines, any_evaluator, objectives, rules, roles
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
class PlantBound(Component):
    """A lower bound for several lines, computed for each node of the search that shares out jobs.

    Parameters
    ----------
    function
        ``function(shops, node)`` gets a `~sdst_core.kernel.Shop` for each line, and a
        `~sdst_core.kernel.PlantNode`. It returns a value in ticks that no plan within the node can
        beat, however the lines order their jobs. A fraction is rounded down.
    compiled
        Whether numba compiles the function. One compilation serves any number of lines.
    name, summary, declines, any_evaluator, objectives, rules, roles
        As for every `Component`.

    Examples
    --------
    >>> from sdst_core import PlantBound, generate, solve
    >>> def first_machines(shops, node):
    ...     return max(shop.processing[node.line_of == k, 0].sum() for k, shop in enumerate(shops))
    >>> solve(generate(5, 2, lines=2), bound=PlantBound("first", first_machines)).status
    'optimal'
    """

    kind = "bound"
    _is_for_plants = True

    compiled: bool = attrs.field(default=False, kw_only=True)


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
    name, summary, declines, any_evaluator, objectives, rules, roles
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
    name, summary, declines, any_evaluator, objectives, rules, roles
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
    name, summary, declines, any_evaluator, objectives, rules, roles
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
    name, summary, declines, any_evaluator, objectives, rules, roles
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
    uses_bound
        False if it never asks the run's bound for one line. A result then records none.
    name, summary, declines, any_evaluator, objectives, rules, roles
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
    uses_bound: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class PlantSearch(Search):
    """A search for several lines, which explores the ways to share out the jobs among them.

    Parameters
    ----------
    function
        ``function(run, lines)`` gets the `Run` and a `LineSolver`. It hands its plans to
        `Run.offer`, and returns the lower bound that it has proven, in ticks. It may be called
        several times in a run, the first time with no node to spend.
    exact, uses_bound
        As for `Search`.
    name, summary, declines, any_evaluator, objectives, rules, roles
        As for every `Component`.
    """

    _is_for_plants = True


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
    proof_seconds
        A function of an instance that guesses how long a proof takes on one thread. The cross-check
        divides its time by that. By default a proof is tried.
    name, summary, declines, any_evaluator, objectives, rules, roles
        As for every `Component`.
    """

    kind = "backend"

    exact: bool = attrs.field(default=True, kw_only=True)
    proof_seconds: Callable[[Any], float] = attrs.field(default=lambda _: 0.0, kw_only=True)


@attrs.frozen
class Pricing(Component):
    """A fast way to compute the values that `~sdst_core.kernel.pricer_for` gives heuristics.

    The core has one for the makespan with no timing rule. For any other run it takes the last that
    was registered and does not decline, and without one it times each sequence in plain Python.

    Parameters
    ----------
    function
        ``function(instance, jobs)`` gets one line, and which jobs it will be asked about. It
        returns a `~sdst_core.kernel.Kernel`, or None to decline. The kernel's
        ``function(insertion, data)`` fills in an `~sdst_core.kernel.Insertion` from the last place
        down, and returns the first place that it has priced.
    name, summary, declines, any_evaluator, objectives, rules, roles
        As for every `Component`.
    """

    kind = "pricing"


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
        instance that has others is refused. ``"all"`` stands for the dates, ``"weights"``,
        ``"forbidden_pairs"`` and ``"buffers"``. A `Plant` needs ``"lines"``.
    cells
        For a format of tables, a function of a document that returns each sheet's rows by the
        sheet's name. A row is a pair of its number and its texts. `solve` uses it to start from a
        saved timetable.
    name, summary
        As for every `Component`.
    declines, any_evaluator, objectives, rules, roles
        Not used for a format.
    """

    kind = "format"

    recognises: Callable[[Any], bool] | None = attrs.field(default=None, kw_only=True)
    write: Callable[[Any], str | bytes] | None = attrs.field(default=None, kw_only=True)
    suffix: str | None = attrs.field(default=None, kw_only=True)
    keeps: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=as_names)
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
    declines, any_evaluator, objectives, rules, roles
        Not used for a command.
    """

    kind = "command"
