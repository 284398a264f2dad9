"""The flags that give a column or a table its role. Each must find what it names."""

from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import CostFault, first_question
from sdst_tables.words.labels import key

ROLE_FLAGS = {
    "predecessors": (model.PREDECESSORS,),
    "successors": (model.SUCCESSORS,),
    "waits": model.WAITS,
    "costs": (model.COST,),
}


def check_role_flags(tables: list[tuple[Table, Block]], files: Files) -> None:
    """A slip in a name must not pass, since the plan would then ignore that column."""
    document = files.document
    for flag, roles in ROLE_FLAGS.items():
        columns = (one for table, _ in tables for one in table.columns.items())
        is_open = first_question(document)  # then a column may not have its role yet
        names = [name for name, one in columns if one.role in roles or is_open]
        what = "column {!r} in the tables of the jobs"
        if flag == "costs":
            blocks = (block for table, block in tables if table.has_costs)
            names += [name for one in blocks for name in (one.sheet.title, *files.names_of(one))]
            what = "file, sheet or column {!r} that has a matrix or a list of changeovers"
        for entry in getattr(document, flag):
            if not any(key(entry.rpartition("=")[2]) in key(name) for name in names):
                faults = (one for one in document.notes if isinstance(one, CostFault))
                if not (flag == "costs" and any(faults)):
                    raise document.error(f"--{flag} finds no {what.format(entry)}")
