"""Which changeovers are costs. Whatever is unclear about them stops only what needs them."""

from collections import defaultdict
from collections.abc import Callable

from sdst_core import InputError
from sdst_tables.guessing.setup_lists import ListGuess
from sdst_tables.guessing.setup_tables import SetupGuess
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import (
    Answer,
    CostFault,
    Doubt,
    QuestionError,
    assume,
    in_full,
    is_among,
    is_kept,
    keeping,
    listed,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.costs import heads_costs, names_costs, names_money
from sdst_tables.words.labels import key, says
from sdst_tables.words.units import unit_in

_AS_COSTS = {model.TIME: model.COST, model.UNIT: model.UNUSED}


class CostsGuess:
    """It parts the tables into the `setups` and the `others`, of which some hold the costs."""

    def __init__(
        self, guesses: list[SetupGuess], files: Files, codes: set[str], has_times: bool
    ) -> None:
        self._files, self._document = files, files.document
        for guess in guesses:
            is_titled = self._is_titled(guess, is_only=len(guesses) == 1)
            if isinstance(guess, ListGuess):
                guess.take_as_costs(is_titled, self._is_named(guess), codes)
            else:
                guess.has_times = not (is_titled or self._is_named(guess))
        self.setups = [one for one in guesses if one.has_times]
        self.others = [one for one in guesses if not one.has_times]
        self._tables = [one for one in self.others if self._holds_costs(one)]
        is_plain = has_times and any(key(one.found.sheet.title) == "costs" for one in self.others)
        if self.others and not (self.setups or self._document.costs or is_plain):
            first, names = self.others[0], tuple(files.name_of(one.found) for one in self.others)
            answers = [Answer({"costs": names}, "plans with setups that take no time")]
            if not any([*map(names_money, first.captions), *map(heads_costs, first.block.names)]):
                answers.append(keeping(names[0], "reads them as times"))
            cause = "these changeovers are costs, and no table gives their times"
            first.block.ask(cause, None, *answers)

    def describe(self, describe_tables: Callable[[list[SetupGuess]], None]) -> None:
        """Once the setups are described."""
        notes, first_note = self._document.notes, len(self._document.notes)
        lists = [one for one in self.setups if isinstance(one, ListGuess) and one.costs]
        try:
            describe_tables(self._tables)
            self._settle_sums(lists)
            for doubt in (note for note in notes[first_note:] if isinstance(note, Doubt)):
                raise doubt.question
        except InputError as error:
            notes[first_note:], self._tables = [CostFault(in_full(error))], []
            for one in lists:
                one.table.columns |= {one.block.names[at]: Column(model.UNUSED) for at in one.costs}
        for guess in self.others:
            if guess not in self._tables:
                place = guess.found.place
                assume(self._document, f"the table at {place} is not used: it holds costs")
                guess.table = Table(model.IGNORE, evidence="it holds costs")
            elif guess.table.kind == model.SETUPS:
                guess.table.kind, guess.table.unit = model.COSTS, None
                for column in guess.table.columns.values():
                    column.role = _AS_COSTS.get(column.role, column.role)
                    column.unit = None

    def _is_titled(self, guess: SetupGuess, is_only: bool) -> bool:
        """As costs. The word in the name of a lone file may be a researcher's for time."""
        sheet, (*own, title) = guess.found.sheet, guess.captions
        is_weak = is_only and not sheet.name and sheet.document is self._document
        is_kept_as_times = is_kept(self._document, self._files.name_of(guess.found))
        for text in (*own, title):
            is_loss = says(text, vocabulary.LOSSES) and not (is_weak and text is title)
            if says(text, vocabulary.TIME) or unit_in(text):
                return False
            if is_loss or names_money(text):
                return not (is_kept_as_times or any(map(unit_in, own)))
        return False

    def _holds_costs(self, guess: SetupGuess) -> bool:
        has_columns = isinstance(guess, ListGuess) and bool(guess.costs)
        if self._document.costs:
            return self._is_named(guess) or has_columns
        return has_columns or any(map(names_costs, guess.captions))

    def _is_named(self, guess: SetupGuess) -> bool:
        names = guess.found.sheet.title, *self._files.names_of(guess.found)
        return is_among(self._document.costs, *names)

    def _settle_sums(self, lists: list[ListGuess]) -> None:
        """Tables or columns for the same machines add up only if ``--costs`` names them all."""
        rivals = defaultdict[object, list[tuple[str, SetupGuess]]](list)
        for guess in (one for one in (*lists, *self._tables) if one.table.kind == model.SETUPS):
            columns = guess.owners_of_costs() if isinstance(guess, ListGuess) else {}
            table = guess.table
            scope = (*table.machines, *table.lines, table.by, frozenset(guess.machines))
            for name, owner in (columns or {self._files.name_of(guess.found): ()}).items():
                everywhere = lists and self._tables  # a list's costs may be the tables' in detail
                rivals[None if everywhere else (*scope, *filter(None, owner))].append((name, guess))
        for own in (own for own in rivals.values() if len(own) > 1):
            names = tuple(dict.fromkeys(name for name, _ in own))
            if not self._document.costs:
                cause = f"the costs in {listed(names)} may add up, or repeat each other"
                raise QuestionError(
                    own[0][1].block.error(cause),
                    *(Answer({"costs": (one,)}, "takes those") for one in names if names[1:]),
                    Answer({"costs": names}, "adds them up"),
                )
            for _, guess in own[1:]:
                guess.table.add |= not guess.has_times
