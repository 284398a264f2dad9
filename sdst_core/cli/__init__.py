"""The ``sdst`` command. Each command imports what it needs, so that ``--help`` is quick."""

import atexit
import contextlib
import io
import os
import sys
from typing import Annotated

import typer

from sdst_core.cli import compare, evaluate, instances, paper, plugins, solve
from sdst_core.cli.output import tell
from sdst_core.clock import Clock
from sdst_core.errors import InputError, PluginError

app = typer.Typer(
    help="Schedule flowshops with sequence-dependent setup times for the least makespan.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    solve.solve,
    evaluate.evaluate,
    instances.generate,
    instances.convert,
    compare.compare,
    paper.paper,
):
    app.command()(_command)
app.add_typer(plugins.app, name="plugins")


def _show_versions(wanted: bool) -> None:
    if wanted:
        from sdst_core.registry import load_registry

        origins = {entry.origin for entry in load_registry().entries.values()}
        for line in sorted({f"{origin.distribution} {origin.version}" for origin in origins}):
            typer.echo(line)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_versions, is_eager=True, help="Show versions."),
    ] = False,
) -> None:
    pass


def main() -> None:
    code = run()
    # An orderly shutdown is slow, and crashes if a thread was left behind in the compiler.
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(code)


def run() -> int:
    """Carry out the command line, and return the exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    code = 0
    try:
        app(prog_name="sdst", obj=Clock())  # the time limit covers parsing the flags too
    except (InputError, PluginError) as error:
        if os.environ.get("SDST_TRACEBACK"):
            raise
        tell(f"error: {error}")
        code = 2 if isinstance(error, InputError) else 1
    except MemoryError:
        tell("error: there is not enough memory for this instance with these options")
        code = 1
    except SystemExit as ending:
        code = int(ending.code or 0)
    return code
