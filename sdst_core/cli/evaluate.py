"""``sdst evaluate``"""

from typing import Annotated

from typer import Option

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, print_schedule, tell
from sdst_core.cli.solve import check_outputs


def evaluate(
    source: flags.Source,
    sequence: Annotated[str, Option(metavar="3,0,2,1", help="Job indices from 0, or job names.")],
    setup_mode: flags.SetupMode = None,
    json: flags.Json = False,
    out: flags.Out = None,
    gantt: flags.Gantt = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    format: flags.Format = None,
    setups: flags.Setups = None,
    rows: flags.Rows = None,
    diagonal: flags.Diagonal = "ignore",
    index: flags.Index = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
) -> None:
    """Time a given sequence."""
    values = dict(locals())
    from sdst_core.formats.reading import read
    from sdst_core.model.evaluator import FlowshopEvaluator
    from sdst_core.reports.saving import save_gantt, save_timetable
    from sdst_core.solver.result import FORMAT_VERSION

    check_outputs(values)
    instance = read(source, **flags.given(values, *flags.READING, *flags.LOADING))
    for note in instance.notes:
        tell(f"note: {note}")
    evaluator = FlowshopEvaluator(instance)
    schedule = evaluator.schedule(flags.parse_sequence(sequence, instance.job_names))
    facts = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "setup_mode": instance.setup_mode,
        "makespan": instance.in_units(schedule.makespan),
        "sequence": list(schedule.sequence),
        "job_names": list(instance.job_names),
    }
    if json:
        print_json(facts)
    else:
        print_schedule({}, schedule, evaluator)
    if out:
        save_timetable(schedule, facts, out)
    if gantt:
        save_gantt(schedule, gantt)
