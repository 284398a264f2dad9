"""The commands that plugins add."""

import inspect
import typing
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sdst_core.cli.output import tell
from sdst_core.plugin.components import Command
from sdst_core.plugin.registry import QUALIFIER, displacement_note, has_third_parties, load_registry
from sdst_core.support.errors import blaming

# A plugin's command cannot take these names. It may take those of the core's other commands,
# which came in later releases and must not break a plugin that already had the name.
_RESERVED = ("solve", "evaluate", "generate", "convert", "compare", "plugins")


class WithPluginCommands(TyperGroup):
    """A reserved command starts without asking the plugins."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(dict.fromkeys([*super().list_commands(ctx), *_registered()]))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        own = super().get_command(ctx, cmd_name.removeprefix(QUALIFIER))
        if own and (cmd_name in _RESERVED or not has_third_parties()):
            return own
        registry = load_registry()
        if not (entry := registry.lookup("command", cmd_name)):
            if not own:
                registry.check_no_plugin_is_missing(
                    f"sdst {cmd_name}", lambda one: one.lookup("command", cmd_name)
                )
            return own
        assert isinstance(entry.component, Command)
        notes = registry.notes_on([entry.component])
        return _parser_for(entry.component, [displacement_note(entry)] if own else notes)


def _registered() -> list[str]:
    return [command.name for command in load_registry().components("command")]


def _parser_for(command: Command, notes: list[str]) -> Any:
    def call(**options: Any) -> None:
        for note in notes:
            tell(f"note: {note}")
        with blaming(f"command {command.name!r}"):
            code = command.function(**options)
        raise typer.Exit(code or 0)

    hints = inspect.get_annotations(command.function)
    call.__annotations__ = {
        name: _flag(name, default, hints.get(name)) for name, default in command.options.items()
    }
    call.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind
            )
            for (name, default), kind in zip(
                command.options.items(), call.__annotations__.values(), strict=True
            )
        ]
    )
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(command.name, help=command.summary)(call)
    return typer.main.get_command(app)


def _flag(name: str, default: Any, hint: Any) -> Any:
    help_text = next((note for note in typing.get_args(hint) if isinstance(note, str)), None)
    flag = "--" + name.replace("_", "-")
    spelling = f"{flag}/--no-{flag[2:]}" if default is True else flag
    return Annotated[type(default), typer.Option(spelling, help=help_text)]
