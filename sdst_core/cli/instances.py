"""``sdst generate`` and ``sdst convert``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sdst_core.cli import flags
from sdst_core.cli.output import tell
from sdst_core.support.errors import InputError

To = Annotated[
    str | None,
    Option(metavar="FORMAT", help="The format to write. By default the file's ending decides."),
]


def generate(
    jobs: Annotated[int, Option(metavar="N", help="The number of jobs.")],
    machines: Annotated[int, Option(metavar="M", help="The number of machines.")],
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 0,
    max_processing: Annotated[
        int, Option(metavar="TIME", help="Processing times are drawn uniformly from 1 to this.")
    ] = 99,
    max_setup: Annotated[
        int,
        Option(
            metavar="TIME",
            help="Setup times are drawn uniformly from 1 to this; 0 gives no setups.",
        ),
    ] = 49,
    initial_setups: Annotated[
        bool, Option("--initial-setups", help="The first job has setups too.")
    ] = False,
    release_dates: Annotated[
        bool, Option("--release-dates", help="Give the jobs random release dates.")
    ] = False,
    due_dates: Annotated[
        bool, Option("--due-dates", help="Give the jobs random due dates.")
    ] = False,
    tightness: Annotated[
        str | None,
        Option(
            metavar="loose|medium|tight",
            help="Give the jobs random due dates that are this hard to meet; --due-dates alone"
            " means medium.",
        ),
    ] = None,
    weights: Annotated[
        bool, Option("--weights", help="Give the jobs random weights from 1 to 10.")
    ] = False,
    available_from: Annotated[
        bool,
        Option(
            "--available-from", help="Give each machine a random time before which it cannot work."
        ),
    ] = False,
    forbidden_share: Annotated[
        float,
        Option(metavar="0..1", help="The chance that one job may not come directly after another."),
    ] = 0.0,
    lines: Annotated[
        int | None,
        Option(metavar="N", help="Make a plant of this many lines, each with times of its own."),
    ] = None,
    barred_share: Annotated[
        float,
        Option(metavar="0..1", help="The chance that a line cannot take a job. It needs --lines."),
    ] = 0.0,
    buffers: flags.Buffers = None,
    setup_mode: flags.SetupMode = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The file to write. Without it, JSON is printed.")
    ] = None,
    to: To = None,
) -> None:
    """Make a random instance."""
    values = dict(locals())
    from sdst_core.formats import json_format
    from sdst_core.formats.dispatch import write
    from sdst_core.model import generator

    names = ("seed", "max_processing", "max_setup", "initial_setups", "setup_mode", "buffers")
    dates = ("release_dates", "due_dates", "weights", "available_from", "forbidden_share")
    instance = generator.generate(
        jobs, machines, **flags.given(values, *names, *dates, "tightness", "lines", "barred_share")
    )
    if out:
        write(instance, out, format=to)
    elif to in (None, "json"):
        print(json_format.write(instance), end="")
    else:
        raise InputError(f"--to {to} needs --out")


@flags.with_reading_flags
def convert(
    source: flags.Source,
    target: Annotated[Path, Argument(help="The file to write: .json, .xlsx, .csv, .txt or .fsp.")],
    to: To = None,
    setup_mode: flags.SetupMode = None,
    buffers: flags.Buffers = None,
    plugin: flags.Plugin = None,
    **options: Any,
) -> None:
    """Write an instance in another format. A spreadsheet gets the form of the template."""
    values = dict(locals(), **options)
    from sdst_core.cli.as_read import remarks_on, tell_reading
    from sdst_core.formats.dispatch import read, write

    flags.check_no_overwriting(values, "target")
    instance = read(source, **flags.given(values, *flags.READING, "buffers", "plugin"))
    tell_reading(instance)
    for remark in remarks_on(instance):
        tell(remark)
    write(instance, target, format=to, plugin=plugin or ())
    is_named = instance.job_names[0] != "J0" or instance.machine_names[0] != "M0"
    if (is_named or instance.attributes) and (to or target.suffix[1:].lower()) in (
        "txt",
        "fsp",
        "ssd",
        "plain",
        "taillard",
        "vrf",
        "matrix",
    ):
        tell("note: this format has no place for the names of jobs and machines, or for attributes")
