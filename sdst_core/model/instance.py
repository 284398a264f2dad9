"""The problem to solve."""

import copy
import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdst_core.model.limits import MAX_TIME, check_size
from sdst_core.support.errors import InputError

Times: TypeAlias = NDArray[np.int64]

ANTICIPATORY = "anticipatory"
NON_ANTICIPATORY = "non-anticipatory"


@attrs.frozen(init=False, eq=False, repr=False, getstate_setstate=False)
class Instance:
    """A permutation flowshop with sequence-dependent setup times.

    Parameters
    ----------
    processing
        ``processing[job, machine]``, in whole ticks.
    setups
        ``setups[machine, previous, job]``. The diagonal is ignored. None means no setups.
    initial_setups
        ``initial_setups[machine, job]``, paid by the first job. None means none.
    setup_mode
        ``"non-anticipatory"`` (a setup starts once the job has arrived), ``"anticipatory"``
        (it may start before), or one of them for each machine.
    job_names, machine_names
        What people see. By default ``J0, J1, ...`` and ``M0, M1, ...``.
    name
        The instance's name in reports.
    tick
        The length of one tick in the user's unit: ``Fraction(1, 10)`` for times with one decimal.
    notes
        What a user should know about how the instance was read.
    """

    processing: Times
    setups: Times
    initial_setups: Times
    anticipatory: tuple[bool, ...]
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    name: str
    tick: Fraction
    notes: tuple[str, ...]
    # Both setup arrays are views of this one, which kernels read as `Shop.setup` with no copy.
    _padded_setups: Times

    def __init__(
        self,
        processing: ArrayLike,
        setups: ArrayLike | None = None,
        *,
        initial_setups: ArrayLike | None = None,
        setup_mode: str | Sequence[str] = NON_ANTICIPATORY,
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        name: str = "instance",
        tick: Fraction | int = 1,
        notes: Iterable[str] = (),
    ) -> None:
        times = _as_array(processing, "processing")
        if times.ndim != 2:
            raise InputError("processing must be a table of jobs by machines")
        n, m = times.shape
        check_size(n, m)
        times = np.array(_checked(times, "processing", (n, m)), dtype=np.int64, order="C")
        if tick <= 0:
            raise InputError(f"tick is {tick}: it must be above 0")
        notes = tuple(notes)
        padded = np.zeros((n + 1, n + 1, m), dtype=np.int64)
        if setups is not None:
            padded[:n, :n] = _checked(setups, "setups", (m, n, n)).transpose(1, 2, 0)
            jobs = np.arange(n)
            if padded[jobs, jobs].any():
                padded[jobs, jobs] = 0
                notes += ("the setups' diagonal is not zero; it is ignored",)
        if initial_setups is not None:
            padded[n, :n] = _checked(initial_setups, "initial_setups", (m, n)).T
        times.flags.writeable = padded.flags.writeable = False
        self.__attrs_init__(
            times,
            padded[:n, :n].transpose(2, 0, 1),
            padded[n, :n].T,
            _anticipatory_machines(setup_mode, m),
            _names(job_names, "job", n),
            _names(machine_names, "machine", m),
            name,
            Fraction(tick),
            notes,
            padded,
        )

    @property
    def num_jobs(self) -> int:
        return len(self.job_names)

    @property
    def num_machines(self) -> int:
        return len(self.machine_names)

    @property
    def setup_mode(self) -> str:
        """``anticipatory``, ``non-anticipatory``, or ``mixed`` when the machines differ."""
        modes = set(self.machine_modes)
        return modes.pop() if len(modes) == 1 else "mixed"

    @property
    def machine_modes(self) -> tuple[str, ...]:
        """The setup mode of each machine."""
        return tuple(ANTICIPATORY if early else NON_ANTICIPATORY for early in self.anticipatory)

    def with_setup_mode(self, setup_mode: str | Sequence[str]) -> "Instance":
        """The same times under another mode, or under one mode for each machine."""
        changed = copy.copy(self)
        modes = _anticipatory_machines(setup_mode, self.num_machines)
        object.__setattr__(changed, "anticipatory", modes)
        return changed

    def in_units(self, ticks: int) -> int | float:
        """A time in the user's unit; an int when it is whole."""
        value = int(ticks) * self.tick
        return int(value) if value.denominator == 1 else float(value)

    def digest(self) -> str:
        """A hash of the times. Names and the setup mode do not count."""
        digest = hashlib.sha256(f"{self.num_jobs} {self.num_machines} {self.tick}".encode())
        for times in (self.processing, self._padded_setups):
            digest.update(times.astype("<i8", copy=False).data)
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.num_jobs}×{self.num_machines}, {self.setup_mode}>"

    def __copy__(self) -> "Instance":
        clone = object.__new__(Instance)
        clone.__attrs_init__(*attrs.astuple(self, recurse=False))
        return clone

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild = partial(
            Instance,
            initial_setups=self.initial_setups,
            setup_mode=self.machine_modes,
            job_names=self.job_names,
            machine_names=self.machine_names,
            name=self.name,
            tick=self.tick,
            notes=self.notes,
        )
        return rebuild, (self.processing, self.setups)


def padded_setups(instance: Instance) -> Times:
    """``[previous, job, machine]``, with the initial setups as row n and zeros as column n."""
    return instance._padded_setups  # noqa: SLF001


def _as_array(values: ArrayLike, what: str) -> NDArray[Any]:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths") from None


def _checked(values: ArrayLike, what: str, shape: tuple[int, ...]) -> NDArray[Any]:
    times = _as_array(values, what)
    if times.shape != shape:
        raise InputError(f"{what} has the shape {times.shape}; {shape} is needed")
    if times.dtype.kind in "iu" and times.min() >= 0 and times.max() <= MAX_TIME:
        return times
    if times.dtype.kind in "iuf":
        legal = (times >= 0) & (times <= MAX_TIME) & (times == np.floor(times))
    else:
        legal = np.vectorize(lambda time: type(time) is int and 0 <= time <= MAX_TIME)(times)
    if not legal.all():
        place = np.unravel_index(np.argmin(legal), shape)
        raise InputError(
            f"{what}[{', '.join(map(str, place))}] is {times.item(place)!r}: "
            f"a time is a whole number from 0 to {MAX_TIME:,}"
        )
    return times


def _anticipatory_machines(setup_mode: str | Sequence[str], machines: int) -> tuple[bool, ...]:
    modes = setup_mode.split(",") if isinstance(setup_mode, str) else list(setup_mode)
    modes = [str(mode).strip().lower() for mode in modes]
    for mode in modes:
        if mode not in (ANTICIPATORY, NON_ANTICIPATORY):
            raise InputError(
                f"unknown setup mode {mode!r}: use {NON_ANTICIPATORY}, {ANTICIPATORY}, "
                "or a list with one of them for each machine"
            )
    if len(modes) not in (1, machines):
        raise InputError(f"{len(modes)} setup modes for {machines} machines")
    return tuple(mode == ANTICIPATORY for mode in modes) * (machines // len(modes))


def _names(given: Iterable[str] | None, what: str, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{what[0].upper()}{index}" for index in range(count))
    names = tuple(str(name) for name in given)
    if len(names) != count:
        raise InputError(f"{len(names)} {what} names for {count} {what}s")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {what} name {name!r} is used {uses} times")
    return names
