"""``sdst solve``."""

import contextlib
import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, tell
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.files import check_distinct
from sdst_core.support.notices import notices_shown_by
from sdst_core.support.text import number

if TYPE_CHECKING:
    from sdst_core.cli.endings import Endings
    from sdst_core.solver.result import Result

_PASSED_ON = [
    *("preset", "heuristic", "bound", "search", "backend", "dominance", "branching"),
    *("node_limit", "threads", "seed", "cross_check", "certificate", "tree"),
    *("checkpoint", "checkpoint_every", "cluster", *flags.GOAL, *flags.LOADING),
]


@flags.with_reading_flags
def solve(
    context: typer.Context,
    source: flags.Source,
    preset: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A ready choice of heuristic, bound and search: paper suits about a dozen "
            "jobs, and fast anything larger. The default is paper for the plain makespan of one "
            "line or if you name a component, and otherwise fast.",
        ),
    ] = None,
    heuristic: Annotated[
        str | None,
        Option(
            metavar="NAME[:OPTION=VALUE,...]",
            help="The method that looks for good schedules, or none; a+b runs one after the "
            "other. `sdst plugins` lists the names for this flag and the next five.",
        ),
    ] = None,
    bound: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The lower bound with which the search rules out partial sequences; a+b takes"
            " the greater of two.",
        ),
    ] = None,
    search: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The branch-and-bound search that proves the optimum; none gives all the time"
            " to the heuristic.",
        ),
    ] = None,
    backend: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A whole solver, such as cpsat, in place of the search and its bound.",
        ),
    ] = None,
    dominance: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A rule that drops a partial sequence when another is as good, in place of "
            "the search's own rules; a+b uses both, and none turns them off.",
        ),
    ] = None,
    branching: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The rule that chooses whether the search places its next job at the front or"
            " at the back.",
        ),
    ] = None,
    objective: flags.Objective = "makespan",
    then: flags.Then = None,
    buffers: flags.Buffers = None,
    first: flags.First = None,
    last: flags.Last = None,
    constraint: flags.Constraints = None,
    setup_mode: flags.SetupMode = None,
    time_limit: Annotated[
        str,
        Option(
            metavar="SECONDS|none",
            help="Stop after this time, with the best schedule so far. Compiling does not count.",
        ),
    ] = "60",
    node_limit: flags.NodeLimit = None,
    threads: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The number of threads. By default 1, or one for each core under the preset fast.",
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the random numbers.")] = 0,
    start: Annotated[
        list[str] | None,
        Option(
            metavar="3,0,2,1|FILE",
            help="A schedule to begin from: job indices from 0, job names, or a file from "
            "--out or --json. Semicolons separate several lines: '3,0;2,1'.",
        ),
    ] = None,
    cross_check: Annotated[
        bool,
        Option(
            "--cross-check",
            help="Check the result with a second solver, CP-SAT. If the instance is too large "
            "for it, small parts are checked.",
        ),
    ] = False,
    certificate: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write a proof of the least makespan, which `sdst verify` checks. Use it with"
            " --preset fast.",
        ),
    ] = None,
    json: flags.Json = False,
    out: flags.Out = None,
    gantt: flags.Gantt = None,
    tree: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the first nodes of the search tree: .png, .svg or .pdf."),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Save the search's progress in this file, and resume from it if it exists.",
        ),
    ] = None,
    checkpoint_every: Annotated[
        float, Option(metavar="SECONDS", help="The time between two saves of the checkpoint.")
    ] = 60.0,
    cluster: flags.Cluster = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    **options: Any,
) -> None:
    """Find the best schedule, and prove it if time allows."""
    values = dict(locals(), **options)
    from sdst_core.cli.as_read import tell_reading
    from sdst_core.cli.endings import ending_gracefully
    from sdst_core.cli.progress import ProgressLine
    from sdst_core.formats.dispatch import read
    from sdst_core.solver import solving

    limit, progress = flags.parse_seconds(time_limit), ProgressLine()
    check_outputs(values)
    with ending_gracefully() as endings, notices_shown_by(progress.note):
        try:
            with contextlib.redirect_stdout(sys.stderr):
                instance = read(source, **flags.for_reading(values))
                tell_reading(instance)
                later = () if json else instance.assumptions  # the summary has them
                order = flags.parse_order(start, instance, "--start") if start else None
                with context.obj.guarded(plugin), contextlib.closing(progress):
                    result = solving.solve(
                        instance,
                        time_limit=limit,
                        start=order,
                        on_progress=progress.show,
                        on_note=lambda note: None if note in later else progress.note(note),
                        _clock=context.obj.clock,
                        **flags.given(values, *_PASSED_ON),
                    )
        except (InputError, PluginError) as failure:
            salvaged = failure.result
            if salvaged and (isinstance(failure, PluginError) or salvaged.nodes or tree):
                try:
                    _deliver(salvaged, values, endings)
                except InputError as fault:  # it must not hide why the run failed
                    tell(f"error: {fault}")
            raise
        _deliver(result, values, endings)
    if result.cross_check and result.cross_check.verdict == "disagree":
        tell(f"error: the cross-check disagrees: {result.cross_check.detail}")
        raise typer.Exit(1)
    if endings.exit_code or result.stop_reason == "interrupted":
        raise typer.Exit(endings.exit_code or 128 + signal.SIGINT)
    if result.stop_reason == "failed" or (certificate and not result.certificate):
        raise typer.Exit(1)


def _deliver(result: "Result", values: dict[str, Any], endings: "Endings") -> None:
    """The files come first, so that whoever has read the output may end the process."""
    from sdst_core.cli.summary import print_schedule
    from sdst_core.solver.outputs import write_files

    writers: dict[str, Any] = {"out": result.save, "gantt": result.plot}
    files = [(path, writers[name]) for name in writers for path in flags.paths_in(values, name)]
    try:
        write_files(result, *files)
    finally:
        endings.stop_holding()  # printing may block for good
        if values["json"]:
            print_json(result.to_dict())
        else:
            print_schedule(_facts(result), result.schedule)


def check_outputs(values: dict[str, Any]) -> None:
    """Refuse a bad output path before the work, and never write over an input."""
    from sdst_core.reports.saving import CHART_SUFFIXES, TABLE_SUFFIXES, check_output

    for name, suffixes in (("out", TABLE_SUFFIXES), ("gantt", CHART_SUFFIXES)):
        for path in flags.paths_in(values, name):
            check_output(path, suffixes)
    flags.check_no_overwriting(values, "out", "gantt", "tree", "checkpoint", "certificate")
    # A saved result may be improved in place, so only --out may name it.
    saved = (values.get("start") or values.get("sequence") or [])[-1:]
    check_distinct(
        filter(os.path.isfile, saved), *flags.paths_in(values, "gantt", "tree", "certificate")
    )


def _facts(result: "Result") -> dict[str, object]:
    stopped = (
        "" if result.stop_reason == "completed" else f" ({result.stop_reason.replace('_', ' ')})"
    )
    compiled = f", and {result.compile_seconds:.1f} s compiling" if result.compile_seconds else ""
    facts: dict[str, object] = {
        "status": result.status + stopped,
        "lower bound": f"{number(result.lower_bound)} (gap {result.gap:.2%})",
        "effort": f"{result.nodes:,} nodes in {result.seconds:.2f} s{compiled}",
    }
    if then := result.then:
        facts["tie-break"] = f"{then['status']}, lower bound {number(then['lower_bound'])}"
    if check := result.cross_check:
        facts["cross-check"] = f"{check.verdict}: {check.detail}"
    if result.certificate:
        facts["certificate"] = result.certificate
    return facts
