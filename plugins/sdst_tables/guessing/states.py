"""Orders that are cancelled or done, and those that may be."""

from sdst_tables.layout.blocks import Block
from sdst_tables.layout.precedence_headers import hints_at_precedence
from sdst_tables.layout.roles import role_among_jobs
from sdst_tables.readings.model import Table
from sdst_tables.remarks import assume, is_left_out, keeping, leaving_out, listed
from sdst_tables.sheets.cells import is_blank, is_numeric, looks_like_date
from sdst_tables.words import states as words
from sdst_tables.words import vocabulary
from sdst_tables.words.calendar_words import MARKS, WORKS
from sdst_tables.words.labels import key, says

_MOST_NAMED = 12


def without_closed_orders(block: Block, table: Table) -> Block:
    """Leave out the rows that are cancelled or done, and those that ``--leave-out`` names."""
    document = block.sheet.document
    for at, cell in enumerate(block.header):
        if at and role_among_jobs(block, at):
            continue
        is_state, name = words.heads_state(cell.text, block.names), block.names[at]
        states = {key(one.text): one.text for one in block.column(at)}
        ended = words.ENDED if is_state else vocabulary.CANCELLED
        if words.heads_end(cell.text) and states.keys() <= MARKS | {""}:
            ended = WORKS
        closed = [one for one in states if one in ended or (is_state and says(one, words.IN_SAP))]
        closed *= bool(at or is_state) and len(closed) < len(states) and not block.is_left_out(at)
        has_names = not at or is_state or says(cell.text, vocabulary.LABEL)
        is_own = not at or is_state or not hints_at_precedence(cell.text)
        if document.leave_out and is_own and (has_names or not is_numeric(block.column(at))):
            closed += [one for one in states if is_left_out(document, one) and one not in closed]
        if not block.is_left_out(at):
            _ask_about(block, at, [states[one] for one in states if one not in closed], is_state)
        if closed:
            table.leave_out[name] = [states[one] for one in closed]
            kept = [row for row in block.body if key(row[at].text) not in closed]
            values = listed(table.leave_out[name]).replace(" and ", " or ")
            count = len(block.body) - len(kept)
            assume(document, f"{count} of the rows are left out, as their {name!r} is {values}")
            block = block.with_rows([block.header, *kept])
    return block


def _ask_about(block: Block, at: int, texts: list[str], is_state: bool) -> None:
    name, cause = block.names[at], "may mean that an order is not to be planned"
    if is_state:
        found = [one for one in texts if not (words.is_open(one) or is_blank(one))]
        cause = "is known neither as open nor as closed"
    elif "" in texts and words.heads_end(name):
        found = [*filter(looks_like_date, texts)]
    else:
        found = [one for one in texts if words.may_be_closed(one, name, block.names) and texts[1:]]
    if found:
        answers = [leaving_out(*found, effect="leaves those rows out"), keeping(name, "plans them")]
        if found == texts or len(found) > _MOST_NAMED:
            answers = [keeping(name, "plans all that --leave-out does not name")]
        block.ask(f"{name!r} has {listed(found)}, which {cause}", block.header[at], *answers)
