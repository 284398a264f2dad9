"""Between which machines a column of waits lies."""

from sdst_tables.layout.blocks import Block
from sdst_tables.layout.roles import asked_place
from sdst_tables.layout.wait_headers import (
    SIDES,
    machines_in,
    may_be_a_lag,
    stated_side,
    usual_side,
)
from sdst_tables.readings.model import EVERY_GAP, UNUSED, WAIT_AFTER, Column
from sdst_tables.remarks import Answer, leaving_out, listed
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, words_of
from sdst_tables.words.machine_names import MachineNames
from sdst_tables.words.meanings import counted_in

_MOST_OFFERED = 3


def wait_column(block: Block, at: int, machines: dict[int, str], has_precedence: bool) -> Column:
    """`machines` are by their columns, in the order of the route."""
    heading, name, place = block.heading(at), block.names[at], asked_place(block, at)
    if counted_in(heading):
        cause = "is for each piece, but a wait is for the whole job"
        raise block.error(f"{name!r} {cause}", block.header[at])
    cause = "does not say between which two machines it lies"
    if place is None and has_precedence and not stated_side(heading):
        cause = "may be a time lag between machines, or one between jobs, which is not supported"
    elif column := _placed(block, at, machines):
        column.evidence = "its header names a time lag" if place is None else "--waits names it"
        return column
    answers = _places_for(name, [*machines.values()])
    block.ask(f"{name!r} {cause}", block.header[at], *answers, leaving_out(name))
    return Column(UNUSED, evidence=f"it {cause}")


def wait_of_steps(block: Block, at: int, machines: list[str]) -> Column | None:
    """In a list of times, unless the flag or the header ties it to one machine."""
    heading, place = block.heading(at), asked_place(block, at)
    if key(place) not in SIDES if place else machines_in(heading, machines):
        return None
    side = SIDES[key(place)] if place else usual_side(heading)
    if side and not (counted_in(heading) or (place is None and _names_a_stranger(heading))):
        return Column(side, evidence="it holds the wait of each step")
    return Column(UNUSED, evidence="its header names a wait")


def wait_answers(block: Block, columns: list[int], machines: dict[int, str]) -> list[Answer]:
    """For a table with a column for each machine."""
    names = tuple(block.names[at] for at in columns)
    if len(machines) < 2 or not all(may_be_a_lag(block.heading(at)) for at in columns):
        return []
    if len(columns) == 1 and not _placed(block, columns[0], machines):
        return _places_for(names[0], [*machines.values()])
    return [Answer({"waits": names}, "reads it as a least wait, which holds no machine")]


def answers_for_steps(block: Block, at: int) -> list[Answer]:
    """The same for a list of times."""
    usual, name = usual_side(block.heading(at)), block.names[at]
    return [
        _asking("" if usual else word, name, f"reads it as the least wait {word} each step")
        for word, side in SIDES.items()
        if usual in (None, side) and may_be_a_lag(block.heading(at))
    ]


def _placed(block: Block, at: int, machines: dict[int, str]) -> Column | None:
    """By the flag, by the machines in its header, or by those on either side of it."""
    heading, route = block.heading(at), [*machines.values()]
    if place := asked_place(block, at):
        return Column(WAIT_AFTER, _machine_called(place, route, block))
    named = machines_in(heading, route)
    if len(named) == 2 and route.index(named[1]) - route.index(named[0]) == 1:
        return Column(WAIT_AFTER, named[0])
    if len(named) == 1 and (side := usual_side(heading)):
        return Column(side, named[0])
    is_between = [*machines] == sorted(machines) and min(machines, default=at) < at < max(machines)
    return Column(WAIT_AFTER) if is_between and not (named or _names_a_stranger(heading)) else None


def _places_for(name: str, route: list[str]) -> list[Answer]:
    answers = [_asking(one, name, f"makes it a wait after {one!r}") for one in route[:-1]]
    everywhere = _asking("all", name, "makes it one between every two machines")
    return answers[:_MOST_OFFERED] + [everywhere] * (len(route) > 2)


def _asking(place: str, name: str, effect: str) -> Answer:
    return Answer({"waits": (f"{place}={name}" if place else name,)}, effect)


def _machine_called(place: str, route: list[str], block: Block) -> str:
    if (at := MachineNames(dict(enumerate(route))).named(place)) is not None:
        return route[at]
    if key(place) not in vocabulary.ANY:
        there = f"the machines are {listed(route)}" if route else "no column is a machine"
        raise block.error(f"--waits names {place!r}, but {there}")
    return EVERY_GAP


def _names_a_stranger(heading: str) -> bool:
    """As ``Wait after Pant`` does, if no machine has that name."""
    said = words_of(heading)
    sides = [at for at, word in enumerate(said) if word in (*SIDES, "between")]
    known = vocabulary.STATION | vocabulary.TIME | {"min", "h", "minutes", "hours"}
    return bool(sides) and not known.issuperset(said[sides[0] + 1 :])
