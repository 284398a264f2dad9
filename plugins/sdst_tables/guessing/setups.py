"""What each table of setups is for: which machines, which labels, and in what codes."""

import re

from sdst_tables.guessing.setup_tables import BareGuess, MatrixGuess, SetupGuess, codes_in
from sdst_tables.guessing.views import plain_view
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import QuestionError, assume, keeping, listed
from sdst_tables.sheets.cells import is_numeric, looks_numeric, number_cell
from sdst_tables.sheets.numbers import rough_value
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import LineNames
from sdst_tables.words.machine_names import MachineNames
from sdst_tables.words.meanings import NO_TIMES, step_in

_FAR_ABOVE = 10


def give_lines(guesses: list[SetupGuess], lines: LineNames) -> list[list[SetupGuess]]:
    """Enter each table's lines, and group by them. Those for an unknown line become unused."""
    groups: dict[tuple[str, ...], list[SetupGuess]] = {}
    for guess in guesses:
        if all(map(lines.named, guess.own_lines)):
            guess.table.lines = guess.own_lines
            groups.setdefault(tuple(guess.own_lines), []).append(guess)
        else:
            cause = f"no job has the line {guess.own_lines[0]!r}"
            assume(
                guess.found.sheet.document,
                f"the setups at {guess.found.place} are not used: {cause}",
            )
            guess.table = Table(model.IGNORE, evidence=cause)
    return [*groups.values()]


def give_machines(guesses: list[SetupGuess], names: dict[int, str], are_named: bool) -> None:
    """`names` are the machines' by their columns. Tables for other columns become unused."""
    unnamed = [one for one in guesses if isinstance(one, BareGuess) or not are_named]
    unnamed = [one for one in unnamed if not one.machines]
    counts = [one.squares.matrices if isinstance(one, BareGuess) else 1 for one in unnamed]
    if sum(counts) not in (0, 1, len(names)):
        cause = f"there are {sum(counts)} matrices of setups for {len(names)} machines"
        raise unnamed[0].block.error(cause)
    in_order = iter(names[at] for at in sorted(names))
    for guess, count in zip(unnamed, counts, strict=True) if sum(counts) > 1 else ():
        guess.table.machines = [next(in_order) for _ in range(count)]
    for guess in guesses:
        if guess.machine_cells:
            _name_machines(guess, names)
        elif guess.own_machine in names:
            guess.table.machines = [names[guess.own_machine]]
        elif guess.own_machine is not None:
            assume(guess.found.sheet.document, f"the setups at {guess.found.place} are not used")
            guess.table = Table(model.IGNORE, evidence="its machine is left out")


def ask_about_machines(guesses: list[SetupGuess], names: dict[int, str], times: Block) -> None:
    """Whether a table that names no machine is for all, and whether two for one add up."""
    own = [one for one in guesses if one.table.kind == model.SETUPS and not one.table.add]
    for guess in (one for one in own if not (one.table.machines or one.machine_cells)):
        captions = guess.captions[: -1 if guess.found.sheet is times.sheet else None]
        for step in filter(None, map(step_in, captions if len(names) > 1 else ())):
            cause = f"its title names {step!r}, which is no machine; name the one that it is for"
            guess.found.ask(cause, None, keeping(step, "takes it for all machines"))
    for at, name in names.items():
        serving = (one for one in own if name in (one.table.machines or [name]))
        serving = (one for one in serving if at in (one.machines or [at]))
        if len(by := {one.table.by or "job": one for one in serving}) > 1:
            cause = f"the setups by {listed(by)} may add up, or be done at the same time"
            cause = cause if own[0].has_times else f"the costs by {listed(by)} may add up"
            [*by.values()][-1].found.ask(cause, None, keeping("sums", "adds them up"))


def _name_machines(guess: SetupGuess, names: dict[int, str]) -> None:
    table, document = guess.table, guess.found.sheet.document
    columns = {name: one for name, one in table.columns.items() if one.role == model.MACHINE}
    is_wide = table.is_list and not table.has(model.TIME)
    for text in dict.fromkeys(cell.text for cell in guess.machine_cells if cell.text):
        at = guess.names.named(text)
        name = next((name for name in columns if key(name) == key(text)), text)
        if at in names and is_wide and name in columns and key(names[at]) != key(text):
            columns[name].machine = names[at]
        elif at not in names and document.machines and key(text) not in vocabulary.ANY:
            assume(document, f"the setups on {text!r} are not used")
            if is_wide:
                table.columns[name] = Column(model.UNUSED)
            else:
                table.leave_out.setdefault(next(iter(columns)), []).append(text)


def legend_for(guesses: list[SetupGuess], block: Block, names: MachineNames) -> Table | None:
    """Its section in the reading, if it gives a time for each code in some of the setups."""
    table = Table(model.LEGEND)
    own = plain_view(block, table).block
    if not 0 < len(own.body) < 100:
        return None
    timed = [at for at in range(1, len(own.header)) if is_numeric(own.column(at))]
    timed = [at for at in timed if own.meaning(at) not in NO_TIMES]
    by_machine = [at for at in timed if names.named(own.header[at].text) is not None]
    for at in range(len(own.header)) if by_machine or len(timed) == 1 else ():
        codes, heading = keys_of(own.column(at)), own.header[at].text
        is_named = says(heading, vocabulary.CODE) or says(own.sheet.title, {"legend", "codes"})
        if at in timed or (is_numeric(own.column(at)) and not is_named):
            continue
        if any(set() < codes_in(guess.times) <= codes for guess in guesses):
            table.columns = {name: Column(model.UNUSED) for name in own.names}
            table.columns[own.names[at]] = Column(model.KEY, evidence="the setups have its codes")
            for one in by_machine or timed:
                role = model.MACHINE if by_machine else model.TIME
                table.columns[own.names[one]] = Column(role, unit=own.unit_of(one))
            return table
    return None


def explain_codes(guess: SetupGuess, remarks: list[str]) -> None:
    """Give the codes their times, from remarks such as ``A = 15 min``."""
    found = re.findall(r"(\w+) ?[=:] ?(\d[^=:;,|]*?) *(?:[;,|]|$)", " | ".join(remarks))
    times = {code: time for code, time in found if looks_numeric(time) and not looks_numeric(code)}
    if times and set() < codes_in(guess.times) <= {*map(key, times)}:
        guess.table.values |= times


def explain_values(guess: SetupGuess, is_by_family: bool) -> None:
    """Yes and no in the place of times, and a diagonal that only fills a gap."""
    if not isinstance(guess, MatrixGuess) or not (diagonal := keys_of(guess.diagonal)):
        return
    document, place = guess.found.sheet.document, guess.found.place
    texts = {cell.text for cell in guess.times}
    words = {key(text): text for text in sorted(texts) if text and not looks_numeric(text)}
    if words.keys() & vocabulary.YES and {*map(key, texts)} <= vocabulary.YES | vocabulary.NO | {
        ""
    }:
        if not diagonal <= vocabulary.YES:
            cause = "its yes may allow a pair, or call for a setup whose time is not given"
            raise QuestionError(guess.block.error(cause))
        values = {
            text: "X" if word in vocabulary.NO else "0" for word, text in sorted(words.items())
        }
        guess.table.values, guess.table.add = values, True
        assume(document, f"the table at {place} says which job may follow which, and has no times")
    elif is_by_family and len(diagonal) == 1 and (filler := rough_value(min(diagonal))):
        others = [value for text in texts if (value := rough_value(text)) and value != filler]
        is_round = re.fullmatch(r"9{3,}|10{3,}", min(diagonal)) and filler > max(others, default=0)
        if others and (is_round or filler > _FAR_ABOVE * max(others)):
            guess.table.diagonal = number_cell(0)
            assume(document, f"the {min(diagonal)} on the diagonal at {place} is read as no setup")
