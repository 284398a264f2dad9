"""What ``sdst paper`` prints."""

import json
import sys

from rich import box
from rich.console import Console
from rich.table import Table

from sdst_core import InputError, generate, solve
from sdst_paper.experiment import run_experiment, tables, verdict

_LARGEST_SEED = 10**6


def print_experiment(seed: int, as_json: bool) -> None:
    if not 0 <= seed <= _LARGEST_SEED:
        raise InputError(f"the seed is {seed}: it must be from 0 to {_LARGEST_SEED:,}")
    solve(generate(5, 4), on_note=lambda message: print(f"note: {message}", file=sys.stderr))
    counts = run_experiment(seed)
    if as_json:
        found = [table._asdict() for table in tables(counts)]
        content = {"format_version": 1, "seed": seed, "tables": found, "verdict": verdict(counts)}
        print(json.dumps(content))
        return
    console = Console(width=None if sys.stdout.isatty() else 250)
    for title, header, rows in tables(counts):
        table = Table(*header, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in table.columns[1:]:
            column.justify = "right"
        for row in rows:
            table.add_row(*map(str, row))
        print(title)
        console.print(table)
        print()
    print(verdict(counts))
    print("The paper gives neither its distributions nor what it counts as a node.")
