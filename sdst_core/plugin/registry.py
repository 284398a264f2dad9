"""Finding plugins, and their components by name."""

import contextlib
import copy
import difflib
import functools
import os
import sys
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import attrs
import pluggy

from sdst_core.model.objective import MAKESPAN
from sdst_core.model.shapes import LINE
from sdst_core.plugin.components import Component
from sdst_core.plugin.hookspecs import HOOK_OF_KIND, PLANT_HOOK, PROJECT, Hooks
from sdst_core.plugin.presets import Preset
from sdst_core.plugin.sources import run_file
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.files import FilePaths
from sdst_core.support.libraries import DISTRIBUTION
from sdst_core.support.places import place_of_error
from sdst_core.support.values import listed

DISABLE_VARIABLE = "SDST_DISABLE_PLUGINS"
QUALIFIER = "sdst."
"""Before a name, it chooses the built-in component, whatever plugins are loaded."""


@attrs.frozen
class Origin:
    """Where a component comes from: a distribution's entry point, or a file."""

    plugin: str
    distribution: str
    version: str = ""

    def __str__(self) -> str:
        return f"{self.plugin} ({self.distribution} {self.version}".rstrip() + ")"


@attrs.frozen
class Entry:
    component: Component | Preset
    origin: Origin
    file: Path | None

    @property
    def is_built_in(self) -> bool:
        return self.origin.distribution == DISTRIBUTION


class Registry:
    """The components of the plugins that loaded, and the faults of those that did not."""

    def __init__(self) -> None:
        self.entries: dict[tuple[str, str], Entry] = {}
        self.problems: list[str] = []
        self.absent: tuple[Origin, ...] = ()
        """The installed plugins that are disabled or broken."""
        self.files: tuple[str, ...] = ()
        """The plugin files that were loaded, as absolute paths."""

    def add(self, load: Callable[[], object], origin: Origin) -> None:
        """Add all components of a plugin, or raise PluginError and add none.

        A built-in namesake gives way and takes its qualified name, so that a new built-in
        component never breaks a plugin that exists.
        """
        added: dict[tuple[str, str], Entry] = {}
        try:
            plugin = load()
            module = sys.modules.get(getattr(plugin, "__module__", ""), plugin)
            file = getattr(module, "__file__", None)
            for component in _components_of(plugin):
                key = (component.kind, component.name)
                taken = added.get(key) or self.entries.get(key)
                if taken and (not taken.is_built_in or key == ("objective", MAKESPAN.name)):
                    raise PluginError(f"the {key[0]} name {key[1]!r} is taken by {taken.origin}")
                added[key] = Entry(component, origin, Path(file) if file else None)
        except (Exception, SystemExit) as error:
            fault = f"{type(error).__name__}: {error}{place_of_error(error)}"
            cause = error if isinstance(error, PluginError) else fault
            raise PluginError(f"plugin {origin} was not loaded: {cause}") from error
        entries = {}
        for (kind, name), entry in self.entries.items():  # formats are asked in this order
            if (kind, name) in added:
                renamed = attrs.evolve(entry.component, name=QUALIFIER + name)
                entries[kind, renamed.name] = attrs.evolve(entry, component=renamed)
            else:
                entries[kind, name] = entry
        self.entries = entries | added

    def lookup(self, kind: str, name: str) -> Entry | None:
        plain = self.entries.get((kind, name.removeprefix(QUALIFIER)))
        return self.entries.get((kind, name)) or (plain if plain and plain.is_built_in else None)

    def preferring_built_ins(self) -> "Registry":
        """As the built-in presets and the core's own checks see it."""
        view = copy.copy(self)
        view.entries = self.entries | {
            (kind, name.removeprefix(QUALIFIER)): entry
            for (kind, name), entry in self.entries.items()
            if entry.is_built_in
        }
        return view

    def notes_on(self, components: Iterable[Component | Preset]) -> list[str]:
        """For each that has taken a built-in name."""
        return [
            displacement_note(entry)
            for one in components
            if (entry := self.entry_of(one)) and (one.kind, QUALIFIER + one.name) in self.entries
        ]

    def is_built_in(self, component: Component | Preset) -> bool:
        entry = self.entry_of(component)
        return bool(entry and entry.is_built_in)

    def entry_of(self, component: Component | Preset) -> Entry | None:
        """None for a component that was given as an object."""
        entry = self.entries.get((component.kind, component.name))
        return entry if entry and entry.component is component else None

    def components(self, kind: str) -> list[Any]:
        return [entry.component for key, entry in self.entries.items() if key[0] == kind]

    def find(self, kind: str, name: str) -> Any:
        if entry := self.lookup(kind, name):
            return entry.component
        self.check_no_plugin_is_missing(f"the {kind} {name!r}", lambda one: one.lookup(kind, name))
        names = sorted(component.name for component in self.components(kind))
        absent = ", ".join(origin.plugin for origin in self.absent)
        raise InputError(
            f"unknown {kind} {name!r}: choose from {', '.join(names) or 'nothing'}"
            + "; --plugin FILE loads one of your own"
            + f"; these plugins are not loaded: {absent}" * bool(absent)
        )

    def in_role(self, kind: str, role: str, shape: str | None = None) -> list[Any]:
        """The built-in ones come first."""
        found = (one for one in self.components(kind) if role in one.roles)
        return [one for one in found if shape is None or shape in one.shapes]

    def for_role(self, purpose: str, kind: str, role: str, shape: str | None = None) -> Any:
        """The first, without which the `purpose` cannot be served."""
        for component in self.in_role(kind, role, shape):
            return component
        self.check_no_plugin_is_missing(purpose, lambda one: one.in_role(kind, role, shape))
        raise InputError(f"{purpose} needs a {kind} with the role {role!r}, and none is loaded")

    def check_no_plugin_is_missing(self, purpose: str, has_it: Callable[["Registry"], Any]) -> None:
        """Only built-in plugins are looked into: others may be disabled so that they do not run."""
        for point, origin in _entry_points():
            if origin in self.absent and origin.distribution == DISTRIBUTION:
                alone = Registry()
                with contextlib.suppress(PluginError):
                    alone.add(point.load, origin)
                if has_it(alone):
                    raise InputError(
                        f"{purpose} needs the plugin {origin.plugin}, which is disabled"
                    )


def displacement_note(entry: Entry) -> str:
    kind, name = entry.component.kind, entry.component.name
    return (
        f"the {kind} {name!r} is that of {entry.origin}; the built-in one is {QUALIFIER + name!r}"
    )


def load_registry(
    plugin: FilePaths = (), disable_plugin: Iterable[str] = (), *, distrust_imports: bool = False
) -> Registry:
    """The installed plugins less the disabled ones, and those in the files `plugin`.

    An installed plugin that is broken is listed in ``problems``. A broken file is an error,
    since the user asked for it.
    """
    asked = set(listed(disable_plugin))
    known = {name for _, origin in _entry_points() for name in (origin.plugin, origin.distribution)}
    if unknown := asked - known:
        raise InputError(
            f"cannot disable {min(unknown)!r}: the plugins are {', '.join(sorted(known))}"
        )
    disabled = asked | {name.strip() for name in os.environ.get(DISABLE_VARIABLE, "").split(",")}
    registry = copy.copy(_installed(frozenset(disabled)))  # `add` changes nothing in place
    for path in dict.fromkeys(map(Path, listed(plugin))):
        if not path.is_file():
            raise InputError(f"{path}: there is no such plugin file")
        load = functools.partial(run_file, path, distrust_imports=distrust_imports)
        registry.add(load, Origin(path.stem, str(path)))
        registry.files += (str(path.resolve()),)
    return registry


def find_component(kind: str, name: str, *, plugin: FilePaths = ()) -> Any:
    """Look up a registered component or preset, for instance to call it from one of your own.

    Parameters
    ----------
    kind
        ``"heuristic"``, ``"bound"``, ``"dominance"``, ``"branching"``, ``"search"``, ``"backend"``,
        ``"objective"``, ``"constraint"``, ``"pricing"``, ``"format"``, ``"command"`` or
        ``"preset"``.
    name
        Its name, without options. ``"sdst.NAME"`` chooses the built-in one even if a plugin has
        taken the name.
    plugin
        Plugin files to look in, beside the installed plugins.

    Returns
    -------
    Component or Preset
        A component has its ``function`` and its ``options``.

    Raises
    ------
    InputError
        The kind or the name is unknown, or a plugin file is missing.
    PluginError
        A plugin file could not be loaded.

    Examples
    --------
    >>> from sdst_core import find_component
    >>> neh = find_component("heuristic", "neh")
    >>> neh.name, callable(neh.function)
    ('neh', True)
    """
    if kind not in HOOK_OF_KIND:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(HOOK_OF_KIND)}")
    return load_registry(plugin).find(kind, name)


def has_third_parties() -> bool:
    """Whether any are installed. None is imported to find out."""
    return any(origin.distribution != DISTRIBUTION for _, origin in _entry_points())


@functools.cache
def _entry_points() -> list[tuple[metadata.EntryPoint, Origin]]:
    found = []
    for point in metadata.entry_points(group=PROJECT):
        source = (point.dist.name, point.dist.version) if point.dist else ("unknown", "")
        found.append((point, Origin(point.name, *source)))
    # Built-ins go first, so that they give way to a third party's namesake.
    return sorted(found, key=lambda pair: (pair[1].distribution != DISTRIBUTION, pair[1].plugin))


@functools.cache
def _installed(disabled: frozenset[str]) -> Registry:
    registry = Registry()
    for point, origin in _entry_points():
        if not disabled & {origin.plugin, origin.distribution}:
            try:
                registry.add(point.load, origin)
            except PluginError as error:
                registry.problems.append(str(error))
    loaded = {entry.origin for entry in registry.entries.values()}
    registry.absent = tuple(origin for _, origin in _entry_points() if origin not in loaded)
    return registry


def _components_of(plugin: object) -> list[Component | Preset]:
    # A manager of its own: a failed registration leaves a plugin half registered.
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    manager.register(plugin)
    hooks = [*HOOK_OF_KIND.values(), PLANT_HOOK]
    implemented = [caller.name for caller in manager.get_hookcallers(plugin) or []]
    for name in implemented:
        if name not in hooks:
            closest = difflib.get_close_matches(name, hooks, n=1, cutoff=0)[0]
            raise PluginError(f"there is no hook {name!r}; did you mean {closest!r}?")
    for name in hooks:
        if hasattr(plugin, name) and name not in implemented:
            raise PluginError(f"{name} lacks the decorator @hookimpl")
    if not implemented:
        raise PluginError(f"it marks none of {', '.join(hooks)} with @hookimpl")
    components = []
    for kind, name in (
        *HOOK_OF_KIND.items(),
        ("PlantHeuristic, PlantBound or PlantSearch", PLANT_HOOK),
    ):
        for answer in getattr(manager.hook, name)():
            for component in answer if isinstance(answer, Iterable) else [answer]:
                wanted = kind[0].upper() + kind[1:]
                if not isinstance(component, Component | Preset):
                    raise PluginError(f"{name} returned {component!r}, not a {wanted}")
                if name != (own := _hook_for(component)):
                    given = f"the {type(component).__name__} {component.name!r}"
                    raise PluginError(f"{name} returned {given}, not a {wanted}: use {own}")
                components.append(component)
    return components


def _hook_for(component: Component | Preset) -> str:
    is_for_plants = isinstance(component, Component) and LINE not in component.shapes
    return PLANT_HOOK if is_for_plants else HOOK_OF_KIND[component.kind]
