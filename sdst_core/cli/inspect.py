"""``sdst inspect``"""

from sdst_core.cli import flags


def inspect(
    source: flags.Source,
    json: flags.Json = False,
    setup_mode: flags.SetupMode = None,
    buffers: flags.Buffers = None,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
    format: flags.Format = None,
    setups: flags.Setups = None,
    rows: flags.Rows = None,
    diagonal: flags.Diagonal = "ignore",
    index: flags.Index = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    machines: flags.Machines = None,
    time_unit: flags.TimeUnit = None,
    start_time: flags.StartTime = None,
    date_order: flags.DateOrder = None,
    hidden: flags.Hidden = None,
) -> None:
    """Show how a file is read, without solving it."""
    values = dict(locals())
    from sdst_core.cli.reading import print_reading
    from sdst_core.formats.reading import read

    instance = read(source, **flags.given(values, *flags.READING, *flags.LOADING, "buffers"))
    print_reading(instance, as_json=json)
