"""A named choice of components."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import attrs

from sdst_core.model.shapes import LINE, SHAPES
from sdst_core.plugin.components import as_names, check_name, check_roles


def _check_shapes(preset: object, field: object, presets: Any) -> None:
    shapes = [shape for shape in SHAPES if shape != LINE]
    if not all(shape in shapes and isinstance(presets[shape], Preset) for shape in presets):
        raise ValueError(f"for_shapes takes a Preset for {' or '.join(map(repr, shapes))}")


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
        A function that gets the `Controller`, and divides the time between the heuristic and the
        search. It is used only if the run has both. By default each runs once.
    advice
        A function of an instance that returns a line to show the user before the run, or None. It
        is asked only while the preset's own bound and search are in use.
    stand_ins
        A function of an instance that names components to use for it in place of the preset's own,
        as in ``{"bound": "positions"}``. It never replaces what the user named.
    certifier
        The name of a two-ended bound whose kernel ends each node's state with the hints that a
        certificate needs. Without one, the preset writes no certificates.
    for_shapes
        For shops that are not one line, a preset by their ``shape``, as in ``{"plant": ...}``. Its
        heuristic, bound, search, pace, advice and stand-ins then take the place of these, but
        not its threads. Where there is none, this preset's heuristic, bound and search are used on
        each line.
    roles
        ``"plain"`` offers it as the default for the plain makespan of one line, and for runs in
        which a component is named. ``"strong"`` offers it for all other runs. A built-in preset
        keeps its role as long as it is loaded.
    """

    kind: ClassVar[str] = "preset"
    """The word under which ``sdst plugins`` lists it and `find_component` finds it."""

    name: str = attrs.field(validator=check_name)
    heuristic: str = attrs.field(kw_only=True)
    bound: str = attrs.field(kw_only=True)
    search: str = attrs.field(kw_only=True)
    summary: str = attrs.field(default="", kw_only=True)
    threads: int | None = attrs.field(default=1, kw_only=True)
    pace: Callable[[Any], None] | None = attrs.field(default=None, kw_only=True)
    advice: Callable[[Any], str | None] | None = attrs.field(default=None, kw_only=True)
    stand_ins: Callable[[Any], Mapping[str, str]] | None = attrs.field(default=None, kw_only=True)
    certifier: str | None = attrs.field(default=None, kw_only=True)
    for_shapes: Mapping[str, "Preset"] = attrs.field(
        factory=dict, kw_only=True, hash=False, validator=_check_shapes
    )
    roles: tuple[str, ...] = attrs.field(
        default=(), kw_only=True, converter=as_names, validator=check_roles
    )
