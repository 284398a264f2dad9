"""The commands put together, and the exit codes."""

import atexit
import contextlib
import errno
import io
import os
import sys
from typing import Annotated

import typer

from sdst_core.cli.compare import compare, report
from sdst_core.cli.evaluate import evaluate
from sdst_core.cli.inspect import inspect
from sdst_core.cli.instances import convert, generate
from sdst_core.cli.invocation import Invocation
from sdst_core.cli.output import is_dead_pipe, tell
from sdst_core.cli.plugin_commands import WithPluginCommands
from sdst_core.cli.plugins import app as plugins
from sdst_core.cli.solve import solve
from sdst_core.cli.template import template
from sdst_core.cli.verify import verify
from sdst_core.cli.warm import warm
from sdst_core.runtime.clock import Clock
from sdst_core.support.errors import InputError, PluginError

app = typer.Typer(
    help="Schedule flowshops with sequence-dependent setup times.",
    cls=WithPluginCommands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS = (solve, template, verify, inspect, evaluate, generate, convert, compare, report, warm)
for _command in _COMMANDS:
    app.command()(_command)
app.add_typer(plugins, name="plugins")


def _show_versions(wanted: bool) -> None:
    if wanted:
        from sdst_core.plugin.registry import load_registry

        origins = {entry.origin for entry in load_registry().entries.values()}
        for line in sorted({f"{origin.distribution} {origin.version}" for origin in origins}):
            typer.echo(line)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_versions,
            is_eager=True,
            help="Show the versions of sdst and its plugins.",
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    code = run(owns_process=True)
    # An orderly shutdown is slow, and crashes if a thread was left behind in the compiler.
    atexit._run_exitfuncs()  # noqa: SLF001
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(code)


def run(owns_process: bool = False) -> int:
    """Carry out the command line, and return the exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    code, unprinted = 0, None
    try:
        app(prog_name="sdst", obj=Invocation(Clock(), owns_process))
    except (InputError, PluginError) as error:
        if os.environ.get("SDST_TRACEBACK"):
            raise
        tell(f"error: {error}")
        code = 2 if isinstance(error, InputError) else 1
    except MemoryError:
        tell("error: there is not enough memory for this instance with these options")
        code = 1
    except OSError as error:
        if not is_dead_pipe(error) and error.errno not in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            raise
        if isinstance(error.__context__, InputError | PluginError):
            tell(f"error: {error.__context__}")
        code, unprinted = 1, error
    except SystemExit as ending:
        code = int(ending.code or 0)
    try:
        sys.stdout.flush()
    except OSError as error:
        unprinted = error
    if unprinted and not is_dead_pipe(unprinted):
        tell(f"error: the standard output cannot be written: {unprinted.strerror}")
        code = code or 1
    return code
