"""Keeping time while the components work.

Python sees Ctrl-C only on the main thread, and never inside compiled code. So the components
run on a thread of their own, and the caller's thread watches the clock and raises the signals
that kernels poll.
"""

import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from sdst_core.runtime.clock import watch_numba
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.signals import PULSE
from sdst_core.runtime.state import RunState
from sdst_core.runtime.stopping import Progress, StoppingRule
from sdst_core.support.libraries import is_library_file
from sdst_core.support.places import authors_place

PULSE_SECONDS = 0.05
GRACE_SECONDS = 2.0
_GRACE_WHILE_LOADING = 30.0
_FILES_OF_COMPILING = "compiler_lock.py", str(Path("sdst_core", "compiler", "turns.py"))


def supervise(
    run: Run,
    work: Callable[[], object],
    rules: Sequence[StoppingRule] = (),
    listeners: Sequence[Callable[[Progress], None]] = (),
    grace: float = GRACE_SECONDS,
) -> None:
    """Do `work`, stopping it at the run's limits, on a rule, or on Ctrl-C.

    Work that goes on for `grace` seconds after it was stopped is abandoned, with a note.
    """
    if "numba" in sys.modules:
        watch_numba()
    state, finished = state_of(run), threading.Event()
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            with state.allowance.clock.timing():
                work()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()
            state.allowance.changed.set()

    try:
        state.is_supervised = True
        state.show_to_watchers()
        state.threads.start(guarded)
        _pulse_until(finished, state, lambda: _pulse(state, rules, listeners), grace)
    except KeyboardInterrupt:
        state.stop("interrupted")
        if not finished.wait(grace) and not _is_loading(state):
            _abandon(state, grace)
    except BaseException:
        state.stop("failed")
        raise
    finally:
        state.closing.close()
        state.is_supervised = False
        state.show_to_watchers()
    if failures and not state.overrun:
        raise failures[0]


def _pulse_until(
    finished: threading.Event,
    state: RunState,
    pulse: Callable[[], None],
    grace: float,
) -> None:
    clock = state.allowance.clock
    running_at = loading_at = clock.seconds
    while not finished.is_set():
        pulse()
        now = clock.seconds
        if state.allowance.stop_reason is None:
            running_at = loading_at = now
        elif now < running_at + _GRACE_WHILE_LOADING and _is_loading(state):
            loading_at = now
        # The wait is for a process that was suspended, whose threads have had no time at all.
        elif now > loading_at + grace and not finished.wait(0.2):
            _abandon(state, grace)
            return


def _pulse(
    state: RunState, rules: Sequence[StoppingRule], listeners: Sequence[Callable[[Progress], None]]
) -> None:
    allowance = state.allowance
    left = allowance.deadline - allowance.clock.seconds
    if allowance.changed.wait(min(PULSE_SECONDS, max(left, 0.001)) if left > 0 else 0.005):
        allowance.changed.clear()
    state.should_stop()
    state.signals[PULSE] += 1
    state.show_to_watchers()
    if allowance.clock.compile_seconds > 0.3:
        message = "compiling kernels for their first use; this is outside the time limit"
        state.notes.add(message, keep=False)
    if rules or listeners:
        progress = state.progress()
        for listener in listeners:
            listener(progress)
        if any(rule(progress) for rule in rules):
            state.stop("stopping_rule")


def _is_loading(state: RunState) -> bool:
    """An import or the compiler cannot ask whether to stop, and must not be torn apart."""
    return any(
        file.startswith("<frozen importlib") or file.endswith(_FILES_OF_COMPILING)
        for file, _ in state.threads.places()
    )


def _abandon(state: RunState, grace: float) -> None:
    places = [place for place in state.threads.places() if not is_library_file(place[0])]
    where = authors_place(places[:1])  # nothing if it is compiled
    state.overrun = (
        f"{state.component} was still running {grace:g} s after it was told to stop"
        f"{where}, and was abandoned"
    )
    state.notes.add(state.overrun)
    state.threads.abandon()
