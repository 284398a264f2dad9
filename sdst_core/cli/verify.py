"""``sdst verify``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, tell
from sdst_core.support.text import printable


@flags.with_reading_flags
def verify(
    source: flags.Source,
    certificate: Annotated[
        Path, typer.Argument(help="The file that `sdst solve --certificate` wrote.")
    ],
    setup_mode: flags.SetupMode = None,
    json: flags.Json = False,
    plugin: flags.Plugin = None,
    **options: Any,
) -> None:
    """Check a certificate: its schedule takes what it says, and none is shorter."""
    values = dict(locals(), **options)
    import attrs

    from sdst_core.cli.as_read import remarks_on
    from sdst_core.formats.dispatch import read
    from sdst_core.solver import certifying

    instance = read(source, **flags.given(values, *flags.READING, "plugin"))
    for remark in remarks_on(instance):
        tell(remark)
    verdict = certifying.verify(instance, certificate)
    if json:
        print_json({"format_version": 1, **attrs.asdict(verdict)})
    elif verdict:
        print(printable(f"verified: {verdict.detail} ({verdict.nodes:,} nodes checked)"))
    if not verdict:
        tell(f"error: {certificate} is not verified: {verdict.detail}")
        raise typer.Exit(1)
