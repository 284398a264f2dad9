"""``sdst compare`` and ``sdst report``."""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, print_table, tell
from sdst_core.support.errors import InputError
from sdst_core.support.text import printable

if TYPE_CHECKING:
    from sdst_core.experiments import Comparison

_MOST_WARNINGS = 10

_SEVERAL = "Repeat the flag to compare several; NAME:option=1/2/3 tries each value."

_LISTS = {"instances": str, "preset": str, "heuristic": str, "bound": str, "search": str}
_LISTS |= {"backend": str, "dominance": str, "branching": str, "plugin": str, "disable_plugin": str}
_LISTS |= dict.fromkeys(("shifts", "downtime", "uninterrupted"), str)
_KEYS: dict[str, Any] = {
    **_LISTS,
    "seed": int | str,
    "lines": int | str,
    **dict.fromkeys(("setup_mode", "time_unit", "start_time", "time_zone"), str),
    **dict.fromkeys(flags.GOAL, str),
    "time_limit": int | float | str,
    "time_per_operation": int | float,
    "node_limit": int,
    "threads": int,
    "cluster": str,
    "out": str,
}


def compare(
    instances: Annotated[
        list[str] | None,
        Argument(
            help="Files, patterns of file names, benchmarks (SDST10_ta001..ta010), random "
            "instances (random:jobs=8/10,machines=5,count=3), or one .toml file with all "
            "options.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="The folder for the runs and the reports. Finished runs in it are not "
            "repeated. [default: runs]",
        ),
    ] = None,
    preset: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A preset, by default as for solve. Repeat the flag to compare several.",
        ),
    ] = None,
    heuristic: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"A heuristic. {_SEVERAL}")
    ] = None,
    bound: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"A lower bound. {_SEVERAL}")
    ] = None,
    search: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"A search. {_SEVERAL}")
    ] = None,
    backend: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"A backend. {_SEVERAL}")
    ] = None,
    dominance: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"A dominance rule. {_SEVERAL}")
    ] = None,
    branching: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"A branching rule. {_SEVERAL}")
    ] = None,
    seed: Annotated[
        list[str] | None,
        Option(
            metavar="N|A..B",
            help="A seed, or a range of them; may be repeated. Each gets runs of its own. "
            "[default: 0]",
        ),
    ] = None,
    objective: Annotated[
        str | None,
        Option(metavar="NAME", help="What to minimise, as for `sdst solve`. [default: makespan]"),
    ] = None,
    then: flags.Then = None,
    buffers: flags.Buffers = None,
    first: flags.First = None,
    last: flags.Last = None,
    constraint: flags.Constraints = None,
    setup_mode: flags.SetupMode = None,
    lines: Annotated[
        list[str] | None,
        Option(
            metavar="N|A..B",
            help="Solve each instance on N identical lines, or on each number in a range; may "
            "be repeated.",
        ),
    ] = None,
    time_unit: flags.TimeUnit = None,
    start_time: flags.StartTime = None,
    time_zone: flags.TimeZone = None,
    shifts: flags.Shifts = None,
    downtime: flags.Downtime = None,
    uninterrupted: flags.Uninterrupted = None,
    time_limit: Annotated[
        str | None, Option(metavar="SECONDS|none", help="The time limit of each run. [default: 60]")
    ] = None,
    time_per_operation: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="In place of --time-limit, give each run this time multiplied by its numbers "
            "of jobs and of machines.",
        ),
    ] = None,
    node_limit: flags.NodeLimit = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="The number of threads of each run. [default: 1]")
    ] = None,
    cluster: flags.Cluster = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    json: flags.Json = False,
) -> None:
    """Run every combination of components on every instance, and report."""
    options = flags.given(dict(locals()), *_KEYS)
    from sdst_core.experiments.comparing import compare as run_all

    if instances and instances[0].lower().endswith(".toml"):
        plan, more = _read_plan(Path(instances[0])), options.pop("instances")[1:]
        if time_limit is not None:
            plan.pop("time_per_operation", None)
        options = {**plan, **options, "instances": more or plan.get("instances", [])}
    if "time_limit" in options:
        options["time_limit"] = flags.parse_seconds(str(options["time_limit"]))
    options = {"instances": [], "out": Path("runs"), **options}
    _present(lambda: run_all(**options, on_row=_announce), options["out"], json)


def report(
    folder: Annotated[Path, Argument(help="The --out folder of sdst compare.")],
    out: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="The folder for the reports. By default that of the runs."),
    ] = None,
    json: flags.Json = False,
) -> None:
    """Report on stored runs again, without running anything."""
    from sdst_core.experiments import stored

    _present(lambda: stored.report(folder, out=out), out or folder, json)


def _print_tables(comparison: "Comparison") -> None:
    from sdst_core.experiments.deviations import CAPTION, shown_tables
    from sdst_core.experiments.means_plot import means_as_text
    from sdst_core.experiments.tables import as_text

    header, *lines = as_text(comparison.summary())
    print_table(header, lines)
    if tables := shown_tables(comparison.rows):
        print(f"\n{CAPTION}\n")
        for header, *lines in tables:
            print_table(header, lines)
            print()
        print(*map(printable, means_as_text(comparison.deviations("all"))), sep="\n")


def _present(make: Callable[[], "Comparison"], folder: Path, json: bool) -> None:
    """The tables are printed even if a report cannot be written."""
    from sdst_core.experiments import Comparison

    try:
        comparison, fault = make(), None
    except InputError as error:
        if not isinstance(error.result, Comparison):
            raise
        comparison, fault = error.result, error
    contradictions, warnings = comparison.contradictions, comparison.warnings
    if json:
        print_json(
            {
                "format_version": 1,
                "summary": comparison.summary(),
                "deviations": {by: comparison.deviations(by) for by in ("size", "set", "all")},
                "warnings": warnings,
                "contradictions": contradictions,
            }
        )
    else:
        _print_tables(comparison)
    if not fault:
        tell(f"wrote results.csv, summary.tex, deviations.tex and report.html to {folder}")
    for warning in warnings[:_MOST_WARNINGS]:
        tell(f"warning: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        tell(f"warning: report.html has {len(warnings) - _MOST_WARNINGS} more")
    for contradiction in contradictions:
        tell(f"contradiction: {contradiction}")
    if fault:
        raise fault
    if contradictions:
        raise typer.Exit(1)


def _announce(row: dict[str, Any], done: int, total: int) -> None:
    outcome = row.get("error") or f"{row['value']} in {row['seconds']:.2f} s"
    tell(f"[{done}/{total}] {row['instance']}, {row['variant']}: {row['status']}: {outcome}")


def _read_plan(path: Path) -> dict[str, Any]:
    """Paths in the file are relative to it."""
    try:
        plan = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: it is not TOML in UTF-8: {error}") from None
    options = {}
    for written, value in plan.items():
        name = written.replace("-", "_")
        if name not in _KEYS:
            raise InputError(f"{path}: unknown key {written!r}: the keys are {', '.join(_KEYS)}")
        takes_list = name in _LISTS or name in ("seed", "lines")
        items = value if takes_list and isinstance(value, list) else [value]
        if not all(isinstance(item, _KEYS[name]) and not isinstance(item, bool) for item in items):
            raise InputError(f"{path}: {written} cannot be {value!r}")
        if name in ("instances", "plugin", "out"):
            items = [_beside(path, item, name == "instances") for item in items]
        options[name] = items if takes_list else items[0]
    return options


def _beside(plan: Path, name: str, may_be_benchmark: bool) -> str:
    from sdst_core.experiments.sources import is_generated

    return name if may_be_benchmark and is_generated(name) else str(plan.parent / name)
