"""The configurations of an experiment, and their labels."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from sdst_core.experiments.planned_runs import code_of
from sdst_core.experiments.rows import FINISHED, Row, identity
from sdst_core.experiments.sweeps import combinations, swept
from sdst_core.plugin.configuration import Configuration, configure
from sdst_core.plugin.registry import Registry
from sdst_core.support.values import listed

PARTS = ("preset", "heuristic", "bound", "search", "backend", "dominance", "branching")
_WITH_A_SEARCH = ("bound", "search", "dominance", "branching")
_SWEEP = ("configurations", "the sweep")
_WORDS = {"threads": "{} threads", "node_limit": "{} nodes"}


class Variant(NamedTuple):
    label: str
    options: dict[str, Any]
    """Those of `solve`."""
    key: Any
    settings: dict[str, Any]
    """The value of every option of its components, as ``"beam.width"``."""


def variants_of(
    registry: Registry, presets: Sequence[str], factors: Mapping[str, Any], shared: dict[str, Any]
) -> list[Variant]:
    """Backends stand beside the searches."""
    levels = {
        kind: [level for spec in listed(specs) for level in swept(registry, kind, spec)]
        for kind, specs in factors.items()
    }
    methods: list[dict[str, Any]] = [{"backend": backend} for backend in levels["backend"]]
    if not methods or any(levels[kind] for kind in _WITH_A_SEARCH):
        searches = combinations((levels[kind] or [None] for kind in _WITH_A_SEARCH), *_SWEEP)
        methods[:0] = [dict(zip(_WITH_A_SEARCH, one, strict=True)) for one in searches]
    found: dict[str, Variant] = {}
    parts: list[list[Any]] = [[*presets], levels["heuristic"] or [None], methods]
    for preset, heuristic, method in combinations(parts, *_SWEEP):
        options = {"preset": preset, "heuristic": heuristic, **method, **shared}
        chosen = configure(registry, **options)
        described = {
            name: one for name, one in chosen.to_dict().items() if name in (*PARTS, *shared)
        }
        key = (described, code_of(registry, chosen))
        found.setdefault(identity(key), Variant("", options, key, _settings(chosen)))
    labels = labels_of([variant.key[0] for variant in found.values()])
    return [one._replace(label=label) for one, label in zip(found.values(), labels, strict=True)]


def labels_of(configurations: Sequence[Mapping[str, Any]]) -> list[str]:
    """They show what differs."""
    parts = (*PARTS, *_WORDS, "limit")
    varying = [part for part in parts if len({one.get(part) for one in configurations}) > 1]
    words = (
        [_word(part, one.get(part)) for part in varying or PARTS[1:]] for one in configurations
    )
    plain = "heuristic alone" if {"search", "backend"} & {*varying} else "default"
    return numbered(" + ".join(filter(None, own)) or plain for own in words)


def labelled_as_run(rows: list[Row]) -> list[Row]:
    """A lone variant's label lists the preset's parts, but others may have run."""
    done = [row for row in rows if row["status"] in FINISHED]
    labels = {label for row in done for label in labels_of([row["configuration"]])}
    is_lone = len({row["variant"] for row in rows}) == len(labels) == 1
    return [row | {"variant": min(labels)} for row in rows] if is_lone else rows


def numbered(names: Iterable[str]) -> list[str]:
    """A name that comes again gets "(2)", and so on."""
    uses, distinct = Counter[str](), []
    for name in names:
        uses[name] += 1
        distinct.append(f"{name} ({uses[name]})" if uses[name] > 1 else name)
    return distinct


def _word(part: str, value: Any) -> str:
    if value == "none":
        return f"no {part}" if part in ("heuristic", "dominance") else ""
    return "" if value is None else _WORDS.get(part, "{}").format(value)


def _settings(configuration: Configuration) -> dict[str, Any]:
    choices = configuration.choices
    named = zip(numbered(choice.name for choice in choices), choices, strict=True)
    return {
        f"{name}.{key}": one for name, choice in named for key, one in choice.all_options.items()
    }
