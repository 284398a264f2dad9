"""What plugins register."""

import inspect
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from sdst_core.plugin.options import declared_options

if TYPE_CHECKING:
    from sdst_core.model.instance import Instance


def _check_name(component: object, field: object, name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*", name) or name == "none":
        raise ValueError(f"{name!r} cannot be a name: use letters, digits, '-' and '_', not 'none'")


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
    """

    kind: ClassVar[str]

    name: str = attrs.field(validator=_check_name)
    function: Callable[..., Any] = attrs.field(validator=attrs.validators.is_callable())
    summary: str = attrs.field(kw_only=True)
    declines: "Callable[[Instance], str | None] | None" = attrs.field(default=None, kw_only=True)
    any_evaluator: bool = attrs.field(default=False, kw_only=True)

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
class Heuristic(Component):
    """``function(run)`` returns a sequence, or None after handing some to ``run.offer``."""

    kind = "heuristic"


@attrs.frozen
class Bound(Component):
    """``function(shop, node)`` returns a makespan that no completion of the node can beat.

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
class Search(Component):
    """``function(run, tree)`` explores the tree and returns the lower bound that it has proven."""

    kind = "search"


@attrs.frozen
class Backend(Component):
    """``function(run)`` offers its schedules to the run and returns the bound it has proven.

    A backend that is not `exact` never has its bound believed.
    """

    kind = "backend"

    exact: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen
class Format(Component):
    """``function(document)`` reads a `Document` and returns an `Instance`.

    Parameters
    ----------
    recognises
        Whether a document is in this format, judged by its content.
    write
        Given an instance, the file's content. It raises InputError if the format cannot hold it.
    suffix
        The ending of the file names for which `write` is the default.
    """

    kind = "format"

    recognises: Callable[[Any], bool] | None = attrs.field(default=None, kw_only=True)
    write: "Callable[[Instance], str | bytes] | None" = attrs.field(default=None, kw_only=True)
    suffix: str | None = attrs.field(default=None, kw_only=True)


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
        Given an instance, a line to show the user before the run, or None.
    """

    kind: ClassVar[str] = "preset"

    name: str = attrs.field(validator=_check_name)
    heuristic: str = attrs.field(kw_only=True)
    bound: str = attrs.field(kw_only=True)
    search: str = attrs.field(kw_only=True)
    summary: str = attrs.field(default="", kw_only=True)
    threads: int | None = attrs.field(default=1, kw_only=True)
    pace: Callable[[Any], None] | None = attrs.field(default=None, kw_only=True)
    advice: "Callable[[Instance], str | None] | None" = attrs.field(default=None, kw_only=True)
