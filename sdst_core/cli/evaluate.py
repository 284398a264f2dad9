"""``sdst evaluate``."""

from functools import partial
from typing import Annotated, Any

from typer import Option

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, tell
from sdst_core.cli.solve import check_outputs
from sdst_core.support.files import write_each


@flags.with_reading_flags
def evaluate(
    source: flags.Source,
    sequence: Annotated[
        list[str],
        Option(
            metavar="3,0,2,1",
            help="The order of the jobs: indices from 0, names, or a file from --out or "
            "--json. Semicolons separate several lines: '3,0;2,1'.",
        ),
    ],
    objective: flags.Objective = "makespan",
    then: flags.Then = None,
    buffers: flags.Buffers = None,
    first: flags.First = None,
    last: flags.Last = None,
    constraint: flags.Constraints = None,
    setup_mode: flags.SetupMode = None,
    json: flags.Json = False,
    out: flags.Out = None,
    gantt: flags.Gantt = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    **options: Any,
) -> None:
    """Compute the timetable and the value of a given order of the jobs."""
    values = dict(locals(), **options)
    from sdst_core.cli.as_read import tell_reading
    from sdst_core.cli.summary import print_schedule
    from sdst_core.formats.dispatch import read
    from sdst_core.reports.facts import schedule_facts
    from sdst_core.reports.saving import save_gantt, save_timetable
    from sdst_core.solver import evaluating

    check_outputs(values)
    instance = read(source, **flags.for_reading(values))
    tell_reading(instance)
    for note in (one for one in instance.notes if json or one not in instance.assumptions):
        tell(f"note: {note}")
    order = flags.parse_order(sequence, instance, "--sequence")
    schedule = evaluating.evaluate(
        instance, order, **flags.given(values, *flags.GOAL, *flags.LOADING)
    )
    facts = schedule_facts(schedule)
    try:  # the files come first, as for `solve`
        table, chart = partial(save_timetable, schedule, facts), partial(save_gantt, schedule)
        write_each(
            *((path, table) for path in flags.paths_in(values, "out")),
            *((path, chart) for path in flags.paths_in(values, "gantt")),
        )
    finally:
        if json:
            print_json(facts)
        else:
            print_schedule({}, schedule)
