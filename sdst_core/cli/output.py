"""Printing. Results go to stdout and everything else to stderr; nothing is read as markup."""

import contextlib
import errno
import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from sdst_core.support.text import printable


def tell(message: str) -> None:
    """A message that no one can read any more must not end the work."""
    with contextlib.suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def is_dead_pipe(error: OSError) -> bool:
    return error.errno == errno.EPIPE or (error.errno == errno.EINVAL and sys.platform == "win32")


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content), flush=True)


def print_facts(facts: dict[str, object]) -> None:
    """A list has a line for each of its entries."""
    width = max(map(len, facts))
    for name, value in facts.items():
        for entry in value if isinstance(value, list) else [value]:
            print(f"{name:{width}}  {printable(entry)}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """The first `left` columns are text; the others are aligned to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        side: Literal["left", "right"] = "left" if index < left else "right"
        table.add_column(Text(printable(name)), justify=side, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 250).print(table)
