"""``sdst plugins``."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, print_table, tell
from sdst_core.support.errors import InputError
from sdst_core.support.text import printable

if TYPE_CHECKING:
    from sdst_core.testing import Report

app = typer.Typer(rich_markup_mode=None)

_KINDS = "bound|heuristic|search|backend|objective|constraint|dominance|branching"


@app.callback(invoke_without_command=True)
def list_plugins(
    context: typer.Context,
    json: flags.Json = False,
    plugin: flags.Plugin = None,
    disable_plugin: flags.DisablePlugin = None,
) -> None:
    """List the components, start a plugin, or check one."""
    if context.invoked_subcommand:
        if disable_plugin:
            raise InputError("--disable-plugin is for the list alone; set SDST_DISABLE_PLUGINS")
        context.obj.plugin_files = plugin or ()
        return
    from sdst_core.plugin.hookspecs import HOOK_OF_KIND
    from sdst_core.plugin.registry import load_registry

    with contextlib.redirect_stdout(sys.stderr):
        registry = load_registry(plugin or (), disable_plugin or ())
    entries = sorted(
        registry.entries.values(), key=lambda e: [*HOOK_OF_KIND].index(e.component.kind)
    )
    components: list[dict[str, Any]] = [
        {
            "kind": entry.component.kind,
            "name": entry.component.name,
            "summary": entry.component.summary,
            "options": getattr(entry.component, "options", {}),
            "objectives": getattr(entry.component, "objectives", None),
            "rules": getattr(entry.component, "rules", None),
            "plugin": entry.origin.plugin,
            "distribution": entry.origin.distribution,
            "version": entry.origin.version,
        }
        for entry in entries
    ]
    for problem in registry.problems:
        tell(f"warning: {problem}")
    for note in registry.notes_on(entry.component for entry in entries):
        tell(f"note: {note}")
    if json:
        print_json({"format_version": 1, "components": components, "problems": registry.problems})
        return
    for entry, component in zip(entries, components, strict=True):
        options = ", ".join(f"{name}={value}" for name, value in component["options"].items())
        print(printable(f"{component['kind']:10}  {component['name']:20}  {entry.origin}"))
        for line in filter(None, (component["summary"], options and f"options: {options}")):
            print(printable(f"{'':12}{line}"))


@app.command()
def new(
    name: Annotated[str, Argument(help="The name of the folder, the package and the component.")],
    kind: Annotated[
        str,
        Option(
            metavar=f"{_KINDS}|plant-bound|plant-heuristic", help="The kind of component to write."
        ),
    ] = "bound",
) -> None:
    """Write an installable plugin with a working component and its tests."""
    from sdst_core.scaffold.writing import write_plugin

    folder = write_plugin(Path(name), kind)
    print(f"wrote {folder}; next:\n  pip install -e './{folder}[test]'\n  pytest {folder}")


@app.command()
def check(
    context: typer.Context,
    name: Annotated[str, Argument(help="The component's name, with any options: beam:width=50.")],
    kind: Annotated[
        str | None,
        Option(
            metavar=_KINDS, help="The component's kind, needed if several kinds have that name."
        ),
    ] = None,
    cases: Annotated[
        int | None,
        Option(
            metavar="N",
            help="How many small instances to try. The number of larger ones follows from it.",
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the random instances.")] = 0,
    constraint: flags.Constraints = None,
    plugin: flags.Plugin = None,
) -> None:
    """Test a component against brute force, and save the smallest case that it fails."""
    options = flags.given(dict(locals()), "kind", "cases", "seed", "constraint")
    from sdst_core.testing import suite
    from sdst_core.testing.tightness import tightness_table

    files = plugin or list(context.obj.plugin_files)
    with context.obj.guarded(files):
        report = suite.check(name, plugin=files, **options)
    if report.failure:
        _report_failure(report)
        raise typer.Exit(1)
    declined = f" and declines {report.declined}" if report.declined else ""
    slow = f"; it did not finish {report.unfinished} in time" if report.unfinished else ""
    print(
        f"{report.kind} {report.name!r} passes on {report.passed} instances{declined}{slow}",
        flush=True,
    )
    if report.kind == "bound" and not constraint:
        tell("note: measuring it beside the built-in bounds, which compile on their first use")
        print_table(*tightness_table(name, files))


def _report_failure(report: "Report") -> None:
    import json
    from functools import partial

    from sdst_core.formats.dispatch import write
    from sdst_core.model.problem import changed
    from sdst_core.model.shops import on_each_line
    from sdst_core.support.files import write_atomically
    from sdst_core.testing.goals import options_shown

    failure, stem = report.failure, report.name.partition(":")[0]
    assert failure
    instance = failure.instance
    print(printable(f"{report.kind} {report.name!r} FAILS: {failure.message}"))
    write(on_each_line(instance, partial(changed, constraints=())), saved := f"{stem}-failure.json")
    size = f"{instance.num_jobs}×{instance.num_machines}, {instance.setup_mode}"
    print(f"the smallest instance found ({size}) is in {saved}")
    if not instance.is_standard:
        flags_given = (
            f"--{key} {','.join(map(str, value)) if isinstance(value, tuple) else value}"
            for key, value in options_shown(instance).items()
        )
        print(f"it fails there with {' '.join(flags_given)}")
    if failure.node:
        content = json.dumps({"format_version": 1, **failure.node})
        write_atomically(saved := f"{stem}-failure-node.json", content + "\n")
        print(f"the node is in {saved}")
