"""``sdst inspect``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sdst_core.cli import flags
from sdst_core.cli.output import tell
from sdst_core.support.errors import InputError
from sdst_core.support.files import check_writable, write_atomically


@flags.with_reading_flags
def inspect(
    source: flags.Source,
    save: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write how the spreadsheet is read to a TOML file, which you can correct and "
            "give to --reading.",
        ),
    ] = None,
    json: flags.Json = False,
    setup_mode: flags.SetupMode = None,
    buffers: flags.Buffers = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    **options: Any,
) -> None:
    """Show how a file is read, without solving it."""
    values = dict(locals(), **options)
    from sdst_core.cli.as_read import print_reading
    from sdst_core.formats.dispatch import read

    if save:
        check_writable(save)
        flags.check_no_overwriting(values, "save")
    try:
        instance = read(source, **flags.given(values, *flags.READING, *flags.LOADING, "buffers"))
    except InputError as error:
        if save and error.draft:
            try:
                write_atomically(save, error.draft)
            except InputError as fault:
                raise InputError(f"{error}. Besides, {fault}") from fault
            tell(f"wrote a draft to {save}; correct it, and give it with --reading")
        raise
    if save and not instance.reading:
        raise InputError(f"{source}: only CSV files and workbooks have a reading to save")
    try:
        if save and instance.reading:
            write_atomically(save, instance.reading.text)
            tell(f"wrote {save}")
    finally:
        print_reading(instance, as_json=json)
