"""``sdst paper``"""

from typing import Annotated

from typer import Option

from sdst_core.cli import flags
from sdst_core.cli.output import print_json, print_table, tell


def paper(
    seed: Annotated[int, Option(metavar="N", min=0, max=10**6, help="For the 360 instances.")] = 0,
    json: flags.Json = False,
) -> None:
    """Repeat the experiment of Choi (1990), beside its published tables."""
    from sdst_core import generate, solve
    from sdst_core.experiments.paper import run_experiment, tables, verdict

    solve(generate(5, 4), on_note=lambda message: tell(f"note: {message}"))
    counts = run_experiment(seed)
    if json:
        found = [table._asdict() for table in tables(counts)]
        print_json({"format_version": 1, "seed": seed, "tables": found, "verdict": verdict(counts)})
        return
    for table in tables(counts):
        print(table.title)
        print_table(table.header, table.rows)
        print()
    print(verdict(counts))
    print("The paper gives neither its distributions nor what it counts as a node.")
