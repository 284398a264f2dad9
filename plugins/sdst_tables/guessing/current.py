"""What the lines hold at the plan's beginning: a table that says so, or signs that they do."""

from sdst_tables.building.locating import shaped
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files, sentences
from sdst_tables.layout.roles import role_among_machines
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import Answer, ask
from sdst_tables.sheets.cells import is_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says, stem

_CLEAN = Answer({"current": ("none",)}, "begins with clean machines")


def table_of_machines(block: Block) -> Table | None:
    """Its first column names machines or lines, and others what each holds or when it is free."""
    roles = [*map(role_among_machines, (cell.text for cell in block.header))]
    others = (block.column(at) for at, role in enumerate(roles) if role == model.UNUSED)
    held = [at for at, role in enumerate(roles) if role == model.CURRENT]
    if held and roles[0] == model.UNUSED and not says(block.header[0].text, vocabulary.LABEL):
        roles[0] = model.UNUSED if model.MACHINE in roles else model.MACHINE
    earlier = [at for at in held if says(block.names[at], vocabulary.FROM)]
    for at in earlier * (earlier != held):
        roles[at] = model.UNUSED
    is_about_them = roles[0] == model.MACHINE and {*roles} & {*model.OF_MACHINES}
    if not is_about_them or any(map(is_numeric, others)):
        return None
    if roles.count(model.MACHINE) > 1:
        roles[0 if says(block.header[0].text, vocabulary.PLANT_LINE) else 1] = model.LINE
    table = Table(model.MACHINES)
    for at, role in enumerate(roles):
        role = model.UNUSED if block.is_left_out(at) else role
        table.columns[block.names[at]] = Column(role, evidence="by its header")
    return table


def ask_what_is_held(tables: list[tuple[Table, Block]], files: Files, labels: set[str]) -> None:
    """`labels` are those of the setups."""
    document = files.document
    if document.current or any(table.has(model.CURRENT) for table, _ in tables):
        return
    for layout in files.layouts:
        for row in {cell.row for cell in layout.remarks if says(cell.text, vocabulary.CURRENT)}:
            remark = next(sentences([cell for cell in layout.remarks if cell.row == row]))
            for label in (one for one in sorted(labels) if f" {stem(one)} " in f" {stem(remark)} "):
                doubt = layout.sheet.error(f"{remark[:80]!r} may say what the line holds", row)
                answer = Answer({"current": (label,)}, "takes the first setup from it")
                ask(document, doubt, answer, _CLEAN)
    for table, block in tables:
        if table.kind == model.JOBS and table.leave_out:
            _ask_about_finished(table, shaped(block, table))


def _ask_about_finished(table: Table, block: Block) -> None:
    by_role = {one.role: block.index_of(name) for name, one in table.columns.items()}
    name_at, line_at = by_role.get(model.JOB, by_role.get(model.PRODUCT)), by_role.get(model.LINE)
    last = {
        "" if line_at is None else f"{row[line_at].text}=": row[name_at or 0]
        for column, states in table.leave_out.items()
        for row in block.body
        if (state := row[block.index_of(column) or 0].text) in states
        if says(f"{column} {state}", vocabulary.DONE | vocabulary.UNDER_WAY | vocabulary.ACTUAL)
    }
    for cell in [*last.values()][:1]:
        entries = tuple(line + one.text for line, one in last.items())
        cause = f"{cell.text!r} is left out, but the line may still hold it; name what it made last"
        block.ask(cause, cell, Answer({"current": entries}, "sets up from that"), _CLEAN)
