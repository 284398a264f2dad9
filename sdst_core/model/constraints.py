"""A constraint as a shop holds it, and what its functions are shown."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

NO_JOB = -1
STEPS = ("allows", "hold", "update", "no_worse")
OUTCOMES = ("setup_start", "entry", "start", "end")


class Candidate(NamedTuple):
    """The job that would come next, as a constraint's ``allows`` sees it."""

    job: int
    """Its index."""
    previous: int
    """The job before it, or -1 if it would be the first."""
    position: int
    """Its place in the line's sequence, from 0."""
    to_come: NDArray[np.bool_]
    """For each job of the shop, whether it comes later in this sequence. Do not write to it.

    A job that is on another line, or that a partial sequence lacks, does not come at all.
    """


@attrs.define
class Operation:
    """One job on one machine, as a constraint's ``hold`` and ``update`` see it. Times are in ticks.

    ``hold`` may raise `arrival`, `free`, `setup` and `time`; to lower one has no effect. The first
    two include the holds of the constraints before this one. The two lengths do not: what each
    constraint adds to them is summed. The core then times the operation. ``update`` sees it as it
    was timed, with the holds of all constraints, and with the four moments from `setup_start` on.
    """

    job: int
    """The job's index."""
    previous: int
    """The job before it, or -1 if it is the first."""
    position: int
    """The job's place in the line's sequence, from 0."""
    machine: int
    """The machine's place in its line, from 0."""
    is_anticipatory: bool
    """Whether the setup may start before the job has arrived."""
    arrival: int
    """When the job reaches the machine. Until then it holds no machine, unless it is blocked."""
    free: int
    """When the machine can begin with it, or with its setup."""
    setup: int
    """The length of the setup."""
    time: int
    """The length of the processing."""
    setup_start: int = attrs.field(init=False)
    """When the setup begins, or else what the constraints have put before it."""
    entry: int = attrs.field(init=False)
    """When the machine takes the job in, which is at `start` unless a setup needs the job."""
    start: int = attrs.field(init=False)
    """When the processing begins."""
    end: int = attrs.field(init=False)
    """When the processing ends."""
    is_refused: bool = False
    """Set it to forbid the job in this place, for a reason that only its times show."""

    def __getattr__(self, name: str) -> Any:
        """It is asked only for what is not there."""
        if name in OUTCOMES:
            raise AttributeError(f"an operation has its {name} only in update, once it is timed")
        raise AttributeError(
            f"an operation has no {name!r}: it has {', '.join(self.__annotations__)}"
        )


@attrs.frozen
class ConstraintFunctions:
    """A `Constraint` with the options that were chosen for it, as an `Instance` holds it.

    Its other attributes are the parameters of `Constraint` with the same names.

    Attributes
    ----------
    options
        All its options, with lengths of time in the user's unit.
    """

    name: str
    function: Callable[..., Any]
    options: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    allows: Callable[..., Any] | None = None
    hold: Callable[..., Any] | None = None
    update: Callable[..., Any] | None = None
    no_worse: Callable[..., Any] | None = None
    label: str | None = None
    durations: tuple[str, ...] = ()
    enforces: str | None = None
    bound: str | None = None
    compiled: bool = True

    @property
    def spec(self) -> str:
        """The name with its options, which chooses it again when given to `solve`."""
        options = ",".join(f"{name}={_word(value)}" for name, value in self.options.items())
        return f"{self.name}:{options}" if options else self.name

    def options_in(self, tick: Fraction) -> dict[str, Any]:
        """Get the options as its function does.

        Parameters
        ----------
        tick
            The ``tick`` of the instance that holds it.

        Returns
        -------
        dict
            Each length of time is a whole number of those ticks.
        """
        return {**self.options, **{name: int(one / tick) for name, one in self.lengths.items()}}

    @property
    def lengths(self) -> dict[str, Fraction]:
        """The options that are lengths of time, exactly and in the user's unit."""
        return {name: Fraction(str(self.options[name])) for name in self.durations}

    @property
    def title(self) -> str:
        """How messages name it."""
        return f"constraint {self.name!r}"

    @property
    def sees_times(self) -> bool:
        """Whether it is shown each operation. If not, it only forbids orders."""
        return bool(self.hold or self.update)


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
