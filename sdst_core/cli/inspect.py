"""``sdst inspect``"""

from typing import Any

from sdst_core.cli import flags


@flags.with_reading_flags
def inspect(
    source: flags.Source,
    json: flags.Json = False,
    setup_mode: flags.SetupMode = None,
    buffers: flags.Buffers = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    **reading: Any,
) -> None:
    """Show how a file is read, without solving it."""
    values = dict(locals(), **reading)
    from sdst_core.cli.reading import print_reading
    from sdst_core.formats.reading import read

    instance = read(source, **flags.given(values, *flags.READING, *flags.LOADING, "buffers"))
    print_reading(instance, as_json=json)
