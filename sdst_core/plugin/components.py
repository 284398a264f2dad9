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


# "all" is a promise about what its author knew, so it does not cover what came later.
_BEYOND_ALL = ("breaks", "uninterrupted", "lines")


def covers(declared: Collection[str], name: str) -> bool:
    """Whether a component's `rules`, or a format's `keeps`, include a name."""
    return name in declared or ("all" in declared and name not in _BEYOND_ALL)


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(listed(given))


@attrs.frozen
class Component:
    """A named function. Its keyword-only parameters are its options.

    Parameters
    ----------
    name
        How users choose it.
    function
        What it does; each kind of component says with which arguments.
    summary
        One line for ``sdst plugins``. By default the first line of the function's docstring.
    declines
        Given an instance, the reason why the component cannot take it, or None.
    any_evaluator
        True if it is right under every `Evaluator`, not only under the standard rules.
    objectives, rules
        The names of the objectives and of the rules that it is right for, or ``"all"``. It declines
        the others. By default it knows only the makespan, and no rule. The rule ``"breaks"`` is
        not among ``"all"``, and must be named. A component that names the rule ``"lines"`` is
        given a whole `Plant` where there is one. Any other is used on each line, except a backend.
    """

    kind: ClassVar[str]
    needs_a_plant: ClassVar[bool] = False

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
        """The options' defaults."""
        return declared_options(self.function)


@attrs.frozen
class Objective(Component):
    """``function(cost, job, end)`` returns the cost once a `Job` has been added that ends at `end`.

    The cost begins at 0, is a whole number, and never falls.

    Parameters
    ----------
    form
        What bounds and dominance may assume; None for nothing. ``"sum"`` or ``"max"``: the cost is
        the sum or the greatest of one term for each job, which a later end never lowers and on
        which ``job.setup`` has no effect. ``"delay"``: a sum whose term is 0 up to some moment,
        and then grows at a constant rate.
    needs_due_dates
        Refuse an instance that has none.
    time_power, uses_weights
        The cost's unit: a time to this power, times a weight if it uses them.
    compiled
        False calls the function as plain Python, for one that numba cannot compile.
    """

    kind = "objective"

    form: str | None = attrs.field(
        default=None, kw_only=True, validator=attrs.validators.in_((None, *FORMS))
    )
    needs_due_dates: bool = attrs.field(default=False, kw_only=True)
    time_power: int = attrs.field(default=1, kw_only=True)
    uses_weights: bool = attrs.field(default=False, kw_only=True)
    compiled: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class Heuristic(Component):
    """``function(run)`` returns a sequence, or None after handing some to ``run.offer``."""

    kind = "heuristic"


@attrs.frozen
class PlantHeuristic(Heuristic):
    """``function(run)`` gets a `PlantRun`, and returns or offers a sequence for each line."""

    needs_a_plant = True


@attrs.frozen
class Bound(Component):
    """``function(shop, node)`` returns a value that no completion of the node can beat.

    With `compiled`, numba compiles the function. With `two_ended`, nodes may have a suffix.
    """

    kind = "bound"

    compiled: bool = attrs.field(default=False, kw_only=True)
    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class KernelBound(Component):
    """``function(instance)`` returns a `sdst_core.kernel.Kernel`, which bounds all children.

    With `two_ended`, nodes may have a suffix, and the kernel may bound children at the back.
    """

    kind = "bound"

    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Dominance(Component):
    """``function(shop, node)`` returns True to drop the node. Some optimal sequence must stay.

    `compiled` and `two_ended` are as for a `Bound`.
    """

    kind = "dominance"

    compiled: bool = attrs.field(default=False, kw_only=True)
    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class KernelDominance(Component):
    """``function(instance)`` returns a kernel, which drops nodes by bounding them at UNBOUNDED."""

    kind = "dominance"

    two_ended: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Branching(Component):
    """``function(shop, node, children)`` returns True to branch at the back, False at the front.

    `children` holds the bounds at both ends. With `compiled`, numba compiles the function.
    """

    kind = "branching"

    compiled: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Search(Component):
    """``function(run, tree)`` explores the tree and returns the lower bound that it has proven.

    One that is not `exact` may end without a proof. Its bound must still be true.
    """

    kind = "search"

    exact: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class PlantSearch(Search):
    """``function(run, lines)`` gets a `PlantRun` and a `LineSolver`, and returns its bound."""

    needs_a_plant = True


@attrs.frozen
class Backend(Component):
    """``function(run)`` offers its schedules to the run and returns the bound it has proven.

    A backend that is not `exact` never has its bound believed.
    """

    kind = "backend"

    exact: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class Format(Component):
    """``function(document)`` reads a `Document` and returns an `Instance` or a `Plant`.

    Parameters
    ----------
    recognises
        Whether a document is in this format, judged by its content.
    write
        Given an instance, the file's content. It raises InputError if the format cannot hold it.
    suffix
        The ending of the file names for which `write` is the default.
    keeps
        The keywords of `Instance` for dates, weights and rules that `write` keeps, or ``"all"``.
        ``"breaks"`` and ``"uninterrupted"`` must be named, and so must ``"lines"`` if it writes a
        `Plant`. An instance that has others is refused.
    cells
        For a format of tables: given a document, each sheet's rows by its name, as pairs of the
        row's number and its texts. ``--start`` reads a saved timetable through it.
    """

    kind = "format"

    recognises: Callable[[Any], bool] | None = attrs.field(default=None, kw_only=True)
    write: Callable[[Any], str | bytes] | None = attrs.field(default=None, kw_only=True)
    suffix: str | None = attrs.field(default=None, kw_only=True)
    keeps: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)
    cells: Callable[[Any], Any] | None = attrs.field(default=None, kw_only=True)


@attrs.frozen
class Command(Component):
    """``sdst NAME`` calls ``function()``, with a flag for each of its options.

    ``Annotated[int, "text"]`` gives an option its help. The function may return an exit code.
    """

    kind = "command"


@attrs.frozen
class Preset:
    """A named choice of components.

    Parameters
    ----------
    threads
        The default number of threads; None for all usable cores.
    pace
        Given the `Stages`, divides the time between the heuristic and the search. By default
        each runs once.
    advice
        Given an instance, a line to show the user before the run, or None. It is given a plant
        only if there is a `plant_search`.
    stand_ins
        Given an instance, the names of parts to use in place of its own: ``{"bound": "other"}``.
    certifier
        A two-ended bound whose kernel ends each node's state with the hints of a certificate.
    plant_heuristic, plant_search, plant_pace
        What it uses on several lines. By default its heuristic is used on each line, and so are its
        bound and search, by the plant search ``line-by-line``.
    """

    kind: ClassVar[str] = "preset"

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
