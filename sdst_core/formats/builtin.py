"""The built-in formats, registered like any plugin's."""

from sdst_core import Format, hookimpl


@hookimpl
def sdst_formats() -> list[Format]:
    return []
