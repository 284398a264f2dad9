"""Refusing a table of far too many jobs before all of it is read."""

from sdst_core.for_formats import MAX_JOBS
from sdst_tables.guessing.long_times import job_and_machine
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.finding import layout_of
from sdst_tables.layout.setup_shapes import is_bare_matrix, shape_of
from sdst_tables.sheets.cells import Sheet, is_numeric

_WIDEST = 250  # a wider table is no table of times


def check_has_no_flood_of_jobs(beginning: Sheet) -> None:
    """`beginning` has the first rows of a source's only sheet, and they are very many."""
    if len(beginning.rows[-1][1]) > _WIDEST or len(blocks := layout_of(beginning).blocks) != 1:
        return
    block = blocks[0]
    shape = shape_of(block)
    if is_bare_matrix(block) or (shape and shape.to is None) or _may_be_pairs(block, bool(shape)):
        return
    sides = job_and_machine(block)
    if not sides or len(keys_of(block.column(sides[0]))) > 2 * MAX_JOBS:
        rows = f"{len(block.body) // 1_000 * 1_000:,}"
        raise block.error(
            f"this table has over {rows} rows, but at most {MAX_JOBS:,} jobs are allowed"
        )


def _may_be_pairs(block: Block, looks_like_it: bool) -> bool:
    """The beginning of a sorted list of setups has only a few labels on one side."""
    if len({tuple(cell.text for cell in row[:-1]) for row in block.body}) < len(block.body) / 2:
        return looks_like_it and not is_numeric(block.column(0))
    columns = [block.column(at) for at in range(min(len(block.header), 4))]
    labels = [keys_of(cells) for cells in columns]
    has_names = len(labels[0]) > len(block.body) / 2 and is_numeric(columns[-2])
    is_sorted = any(one < other for one in labels for other in labels)
    return looks_like_it or (is_sorted and not has_names)
