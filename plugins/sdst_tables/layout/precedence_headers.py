"""Headers of columns that name the jobs before or after each row's."""

from sdst_tables.readings.model import PREDECESSORS, SUCCESSORS
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says, words_of

_EARLIER = vocabulary.word_set(
    "predecessor predecessors pred preds prerequisite prerequisites dependencies vorgänger",
    "prédécesseur prédécesseurs predecesor predecesores predecesoras",
)
_LATER = vocabulary.word_set(
    "successor successors nachfolger successeur successeurs sucesor sucesores sucesoras"
)
_PHRASES = dict.fromkeys(("must follow", "follows", "depends on", "must after"), PREDECESSORS)
_PHRASES |= dict.fromkeys(("must precede", "precedes", "followed by", "must before"), SUCCESSORS)
_SIDES = {"after": PREDECESSORS, "before": SUCCESSORS}
_FILLERS = vocabulary.ORDER | vocabulary.IDENTIFIER | {"s", "ids", "come", "run", "be", "immediate"}


def role_in_precedence(heading: str) -> str | None:
    """If it leaves no doubt. ``After order`` does not, but ``Order after`` may mean the reverse."""
    words = words_of(heading)
    said = [word for word in words if word not in _FILLERS]
    if len(said) == 1 and said[0] in _EARLIER | _LATER:
        return PREDECESSORS if said[0] in _EARLIER else SUCCESSORS
    if len(said) == 1 and said[0] == words[0] and says(heading, vocabulary.ORDER):
        return _SIDES.get(said[0])
    return _PHRASES.get(" ".join(said))


def role_above_names(heading: str) -> str | None:
    """``Before`` and ``After`` alone tell only above the names of jobs."""
    return _SIDES.get(" ".join(words_of(heading)))


def hints_at_precedence(heading: str) -> bool:
    hints = {"before", "previous", "prior", "next", "follow", "following", "preceding", "requires"}
    return says(heading, vocabulary.PRECEDENCE | hints) or bool(role_in_precedence(heading))
