"""The commands that plugins add."""

import inspect
import typing
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sdst_core.plugin.components import Command
from sdst_core.support.errors import blaming


class WithPluginCommands(TyperGroup):
    """Plugins are asked only for the list of commands, or for one that the core does not have."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(dict.fromkeys([*super().list_commands(ctx), *_registered()]))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if own := super().get_command(ctx, cmd_name):
            return own
        command = _registered().get(cmd_name)
        return command and _parser_for(command)


def _registered() -> dict[str, Command]:
    from sdst_core.plugin.registry import load_registry

    return {command.name: command for command in load_registry().components("command")}


def _parser_for(command: Command) -> Any:
    def call(**options: Any) -> None:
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
