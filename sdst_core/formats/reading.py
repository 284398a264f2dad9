"""Reading and writing instances."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from sdst_core.formats.benchmarks import benchmark, benchmark_name
from sdst_core.formats.document import Document, open_document
from sdst_core.model.instance import Instance, extras_of
from sdst_core.plugin.components import Format
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.support.errors import InputError, blaming
from sdst_core.support.files import FilePath, FilePaths, write_atomically
from sdst_core.support.values import listed


def read(
    source: FilePath,
    *,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    format: str | None = None,
    setups: FilePaths = (),
    rows: str | None = None,
    diagonal: str = "ignore",
    index: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
) -> Instance:
    """The instance in a file, or the benchmark of that name.

    Parameters
    ----------
    setup_mode, buffers
        Override the source's.
    format
        Overrides the format that the content suggests.
    setups
        Further tables that hold the setups.
    rows
        ``"jobs"`` or ``"machines"``: what the rows of the processing times are.
    diagonal
        ``"initial"`` reads the diagonal of the setups as initial setups.
    index
        Which of a file's instances to read, from 1.
    encoding, decimal
        The text's encoding, and its decimal mark: ``"."`` or ``","``.

    Raises
    ------
    InputError
        With the file, the place and the cause.
    """
    for what, value, allowed in (
        ("rows", rows, ("jobs", "machines")),
        ("diagonal", diagonal, ("ignore", "initial")),
        ("decimal", decimal, (".", ",")),
    ):
        if value is not None and value not in allowed:
            raise InputError(f"{what} is {value!r}: it must be {allowed[0]!r} or {allowed[1]!r}")
    name, extra = benchmark_name(str(source)), listed(setups)
    if name and not os.path.isfile(source):  # noqa: PTH113 (it tolerates any name)
        if extra or format or index or rows:
            raise InputError(f"{name} is a benchmark: options for reading files do not apply")
        instance = benchmark(name)
    else:
        document = open_document(
            source,
            extra,
            rows=rows,
            diagonal=diagonal,
            index=index,
            encoding=encoding,
            decimal=decimal,
        )
        instance = _read_document(load_registry(plugin, disable_plugin), document, format)
    instance = instance if buffers is None else instance.with_buffers(buffers)
    return instance if setup_mode is None else instance.with_setup_mode(setup_mode)


def write(
    instance: Instance,
    path: FilePath,
    *,
    format: str | None = None,
    plugin: FilePaths = (),
) -> None:
    """Write an instance atomically, in `format` or the one that the file's ending suggests."""
    registry = load_registry(plugin)
    writable = [one for one in registry.components("format") if one.write]
    if format:
        chosen = registry.find("format", format)
    else:
        chosen = next((one for one in writable if one.suffix == Path(path).suffix.lower()), None)
    if chosen not in writable:
        names = ", ".join(one.name for one in writable)
        raise InputError(f"{path}: choose a format to write with --to: {names}")
    try:
        if "all" not in chosen.keeps and (lost := extras_of(instance).keys() - set(chosen.keeps)):
            raise InputError(" or ".join(sorted(lost)).replace("_", " "))
        with blaming(f"format {chosen.name!r}"):
            content = chosen.write(instance)
    except InputError as error:
        raise InputError(f"{path}: the format {chosen.name} cannot hold {error}") from None
    write_atomically(path, content)


def _read_document(registry: Registry, document: Document, name: str | None) -> Instance:
    chosen = registry.find("format", name) if name else _recognise(registry, document)
    with blaming(f"format {chosen.name!r}"):
        instance = chosen.function(document)
        if not isinstance(instance, Instance):
            raise TypeError(f"it returned {instance!r}, not an Instance")
    return instance


def _recognise(registry: Registry, document: Document) -> Format:
    """Third parties are asked first, since the built-in formats take almost any text."""
    formats: list[Format] = sorted(
        registry.components("format"),
        key=lambda one: registry.entries["format", one.name].is_built_in,
    )
    for candidate in formats:
        with blaming(f"format {candidate.name!r}"):
            if candidate.recognises and candidate.recognises(document):
                return candidate
    names = ", ".join(sorted(one.name for one in formats))
    raise document.error("its content fits no known format", hint=f"--format takes {names}")
