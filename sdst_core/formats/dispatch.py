"""Reading and writing instances."""

import csv
import datetime
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from sdst_core.calendars.dates import DATE_ORDERS
from sdst_core.calendars.rota import entries_in
from sdst_core.formats.benchmarks import benchmark, benchmark_name
from sdst_core.formats.clock_flags import start_of, unit_of, with_hours
from sdst_core.formats.document import TIMES, Document, open_document, open_reading
from sdst_core.formats.frames import holds_frames
from sdst_core.model.line import extras_of
from sdst_core.model.plant import InstanceOrPlant, in_lines
from sdst_core.model.problem import Problem, with_notes, with_sources
from sdst_core.model.rules import CONSTRAINTS
from sdst_core.model.shapes import LINES
from sdst_core.plugin.components import Format, covers
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.support.errors import InputError, blaming
from sdst_core.support.files import FilePath, FilePaths, write_atomically
from sdst_core.support.values import listed

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    Frames: TypeAlias = DataFrame | Series | Mapping[Any, DataFrame]

_OF_TABLES_ONLY = ["machines", "reading", "first_week", "current", "leave_out", "previous"]
_OF_TABLES_ONLY += ["predecessors", "successors", "waits", "costs"]


def read(
    source: "FilePath | Frames",
    *,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    format: str | None = None,
    setups: "FilePath | Frames | Iterable[FilePath | Frames]" = (),
    rows: str | None = None,
    diagonal: str = "ignore",
    index: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    machines: str | Iterable[str] = (),
    time_unit: str | None = None,
    start_time: str | datetime.datetime | None = None,
    time_zone: str | None = None,
    first_week: str | datetime.date | None = None,
    current: str | Iterable[str] = (),
    leave_out: str | Iterable[str] = (),
    keep: str | Iterable[str] = (),
    previous: str | None = None,
    predecessors: str | Iterable[str] = (),
    successors: str | Iterable[str] = (),
    waits: str | Iterable[str] = (),
    costs: "FilePath | Frames | Iterable[FilePath | Frames]" = (),
    date_order: str | None = None,
    hidden: str | None = None,
    reading: FilePath | None = None,
    strict: bool = False,
    shifts: str | Iterable[str] = (),
    downtime: str | Iterable[str] = (),
    uninterrupted: str | Iterable[str] = (),
    lines: int | str | None = None,
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
) -> InstanceOrPlant:
    """Read an instance from a file or from DataFrames, or make a benchmark instance by its name.

    Parameters
    ----------
    source
        A file, a benchmark's name such as ``"SDST50_ta001"``, or a pandas DataFrame, which is read
        like a spreadsheet. A dict of frames is read like the sheets of a workbook.
    setup_mode, buffers
        As for `Instance`. It overrides what the source says.
    format
        The name of the `Format`. By default it is recognised from the content.
    setups
        Further files or frames: the setups, or other tables that the jobs refer to.
    rows
        ``"jobs"`` or ``"machines"``: what the rows of the processing times are.
    diagonal
        ``"initial"`` reads the diagonal of the setups as initial setups; ``"ignore"`` does not.
    index
        Which of a file's instances to read, from 1.
    encoding
        The encoding of a text file. By default it is guessed.
    decimal
        The decimal mark, ``"."`` or ``","``. By default it is guessed.
    machines
        The columns of a spreadsheet that are machines, in their order.
    time_unit
        The unit of the numbers that name none, such as ``"minutes"``.
    start_time
        When the plan begins, such as ``"2026-01-05 06:00"``.
    time_zone
        Whose wall clock the dates and shifts follow, such as ``"Europe/Berlin"``. By default it is
        the zone of `start_time` or of a frame's dates, and else, for a spreadsheet, the computer's.
    first_week
        A day in the first of a spreadsheet's alternating weeks.
    current
        The product or order that the line made last, from which its first setup leads:
        ``"nut"``, ``"North=nut"`` for one line or machine, or ``"none"``.
    leave_out
        The names of sheets, files or columns of the jobs, or the names or statuses of rows, that
        are not to be read.
    keep
        What a question about a spreadsheet names, to be read as it stands.
    previous
        The header of the column that has the job before, in a list of setups.
    predecessors, successors
        The header of a column that names the jobs which must come before, or after, each row's.
    waits
        The header of a column of least waits between machines. ``"Paint=Drying"`` says that they
        come after the machine Paint.
    costs
        What holds the changeovers' costs: a further file or frame, the name of a sheet, or the
        header of a column in a list of setups.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates that leave it open.
    hidden
        ``"use"`` or ``"skip"`` a workbook's hidden sheets, rows and columns.
    reading
        A TOML file that says how to read a spreadsheet, so that nothing is guessed.
    strict
        Whether to refuse a spreadsheet that can be read only with assumptions.
    shifts, downtime, uninterrupted
        As for `with_calendar`.
    lines
        A number makes so many identical lines. ``"columns"`` takes each column of times as a line
        of one machine. For a table, a column's header says that it names each row's line.
    plugin, disable_plugin
        As for `solve`. A plugin may add formats.

    Returns
    -------
    Instance or Plant
        A `Plant` if the source has several lines, or `lines` is given. Times are in ticks, and the
        ``tick`` is chosen so that all of them are whole.

    Raises
    ------
    InputError
        The source cannot be read. The message names the file, the place and the cause.
    PluginError
        A plugin file could not be loaded, or a format's function failed.

    Examples
    --------
    >>> from sdst_core import read
    >>> read("SDST10_ta001")
    <Instance SDST10_ta001: 20×5, anticipatory>
    >>> import pandas as pd
    >>> shop = read(pd.DataFrame({"Mix": [3.5, 2], "Fill": [2, 4]}, index=["Red", "Green"]))
    >>> shop.tick, shop.processing.tolist()
    (Fraction(1, 2), [[7, 4], [4, 8]])
    """
    for what, value, allowed in (
        ("rows", rows, ("jobs", "machines")),
        ("diagonal", diagonal, ("ignore", "initial")),
        ("decimal", decimal, (".", ",")),
        ("the date order", date_order, DATE_ORDERS),
        ("hidden", hidden, ("use", "skip")),
    ):
        if value is not None and value not in allowed:
            raise InputError(f"{what} is {value!r}: it must be {' or '.join(map(repr, allowed))}")
    if isinstance(machines, str):
        machines = next(csv.reader([machines], skipinitialspace=True), [])
    lines, unit = lines_option(lines), unit_of(time_unit)
    start, offset, zone = start_of(start_time, time_zone, date_order)
    extra = _several(setups)
    cost_names, cost_sources = _costs_among(_several(costs), [source, *extra])
    extra += cost_sources
    of_tables = {
        "machines": tuple(str(machine).strip() for machine in machines),
        "first_week": first_week and str(first_week),
        "current": tuple(map(str, listed(current))),
        "leave_out": tuple(map(str, listed(leave_out))),
        "previous": previous,
        "predecessors": tuple(map(str, listed(predecessors))),
        "successors": tuple(map(str, listed(successors))),
        "waits": tuple(map(str, listed(waits))),
        "costs": cost_names,
    }
    given = {"shifts": shifts, "downtime": downtime, "uninterrupted": uninterrupted}
    calendar = {flag: entries for flag, one in given.items() if (entries := entries_in(one))}
    title = source if isinstance(source, str | os.PathLike) else TIMES
    if (name := benchmark_name(str(title))) and not os.path.isfile(title):  # noqa: PTH113 (it tolerates any name)
        if extra or format or index or rows or reading or any(of_tables.values()):
            raise InputError(f"{name} is a benchmark: options for reading files do not apply")
        instance: InstanceOrPlant = benchmark(name)
    else:
        document = open_document(
            source,
            extra,
            rows=rows,
            diagonal=diagonal,
            index=index,
            encoding=encoding,
            decimal=decimal,
            time_unit=unit,
            start=start and start.replace(tzinfo=None),
            start_zone=offset,
            time_zone=zone,
            date_order=date_order,
            hidden=hidden,
            reading=None if reading is None else open_reading(reading),
            strict=strict,
            calendar=calendar,
            lines=lines,
            keep=tuple(map(str, listed(keep))),
            **of_tables,
        )
        instance = _read_document(load_registry(plugin, disable_plugin), document, format)
        files = (one for one in (source, *extra, reading) if isinstance(one, str | os.PathLike))
        instance = with_sources(instance, *files)
    instance = with_copies(instance, title, lines)
    instance = instance if buffers is None else instance.with_buffers(buffers)
    instance = with_hours(
        instance,
        title,
        time_unit=None if instance.reading else unit,
        start_time=start_time,
        time_zone=time_zone,
        date_order=date_order,
        **calendar,
    )
    return instance if setup_mode is None else instance.with_setup_mode(setup_mode)


def write(
    instance: InstanceOrPlant,
    path: FilePath,
    *,
    format: str | None = None,
    plugin: FilePaths = (),
) -> None:
    """Save an instance or a plant to a file that `read` can read again.

    The file is replaced whole or not at all.

    Parameters
    ----------
    instance
        The instance or plant.
    path
        The file.
    format
        The name of the `Format`. By default it follows from the ending of the file's name.
    plugin
        Plugin files to load, which may add formats.

    Raises
    ------
    InputError
        No format that can write fits, the format cannot hold the instance's dates or rules, or the
        file cannot be written.
    PluginError
        A plugin file could not be loaded, or the format's function failed.

    Examples
    --------
    >>> from sdst_core import generate, read, write
    >>> write(generate(4, 2), "shop.json")
    >>> read("shop.json").num_jobs
    4
    """
    registry = load_registry(plugin)
    chosen = registry.find("format", format) if format else _writer_by_ending(registry, path)
    if not chosen:
        registry.check_no_plugin_is_missing(str(path), lambda one: _writer_by_ending(one, path))
    if not (chosen and chosen.write):
        names = ", ".join(one.name for one in registry.components("format") if one.write)
        raise InputError(f"{path}: choose a format to write with --to: {names}")
    try:
        if lost := [name for name in _extras(instance) if not covers(chosen.keeps, name)]:
            raise InputError(" or ".join(sorted(lost)).replace("_", " "))
        with blaming(f"format {chosen.name!r}"):
            content = chosen.write(instance)
    except InputError as error:
        raise InputError(f"{path}: the format {chosen.name} cannot hold {error}") from None
    write_atomically(path, content)


def lines_option(given: object) -> int | str | None:
    if isinstance(given, str) and re.fullmatch(r"\s*[-+]?[0-9]{1,9}\s*", given):
        return int(given)
    if isinstance(given, numbers.Integral) and not isinstance(given, bool):
        return int(given)
    if given is None or (isinstance(given, str) and given.strip()):
        return given and given.strip()
    raise InputError(f"lines is {given!r}: give a number, 'columns', or the header of a column")


def with_copies(
    problem: InstanceOrPlant, source: FilePath, lines: int | str | None
) -> InstanceOrPlant:
    if lines is None:
        return problem
    try:
        return in_lines(problem, lines)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _several(given: Any) -> list[Any]:
    return [given] if holds_frames(given) else [*listed(() if given is None else given)]


def _costs_among(costs: list[Any], sources: list[Any]) -> tuple[tuple[str, ...], list[Any]]:
    """What the reader is to call the costs, and those of them that are further files or frames."""
    files = {os.path.realpath(one) for one in sources if isinstance(one, str | os.PathLike)}
    names, further = list[str](), list[Any]()
    for one in costs:
        if holds_frames(one):
            further.append(one if isinstance(one, Mapping) else {"costs": one})
            names += map(str, further[-1])
        elif Path(str(one)).suffix and os.path.isfile(one):  # noqa: PTH113 (it tolerates any name)
            further += [one] * (os.path.realpath(one) not in files)
            names.append(Path(one).name)
        else:
            names.append(str(one))
    return tuple(names), further


def _writer_by_ending(registry: Registry, path: FilePath) -> Format | None:
    formats, ending = registry.components("format"), Path(path).suffix.lower()
    return next((one for one in formats if one.write and one.suffix == ending), None)


def _extras(problem: Problem) -> set[str]:
    own = {name for line in problem.lines for name in extras_of(line)}
    return own | {LINES, CONSTRAINTS}.intersection(problem.rules)


def _read_document(registry: Registry, document: Document, name: str | None) -> InstanceOrPlant:
    if document.frames:
        chosen = registry.preferring_built_ins().find("format", "csv")
    else:
        chosen = registry.find("format", name) if name else _recognise(registry, document)
    with blaming(f"format {chosen.name!r}"):
        instance = chosen.function(document)
        if not isinstance(instance, Problem):
            raise TypeError(f"it returned {instance!r}, not an Instance")
    for name in _OF_TABLES_ONLY:
        if getattr(document, name) and not instance.reading:
            raise document.error(
                f"--{name.replace('_', '-')} goes with CSV files and workbooks only"
            )
    return with_notes(instance, *registry.notes_on([chosen]))


def _recognise(registry: Registry, document: Document) -> Format:
    found = _first_to_recognise(registry, document)
    if not found or (found.cells and registry.is_built_in(found) and not document.reading):
        registry.check_no_plugin_is_missing(
            str(document.path), lambda one: _first_to_recognise(one, document)
        )
    if not found:
        names = ", ".join(sorted(one.name for one in registry.components("format")))
        raise document.error("its content fits no known format", hint=f"--format takes {names}")
    return found


def _first_to_recognise(registry: Registry, document: Document) -> Format | None:
    """Third parties are asked first and tables last, since CSV is almost any text."""
    formats: list[Format] = sorted(
        registry.components("format"),
        key=lambda one: (registry.is_built_in(one), bool(one.cells) != bool(document.reading)),
    )
    for candidate in formats:
        with blaming(f"format {candidate.name!r}"):
            if candidate.recognises and candidate.recognises(document):
                return candidate
    return None
