"""Keeping time while the components work.

Python sees Ctrl-C only on the main thread, and never inside compiled code. So the components
run on a thread of their own, and the caller's thread watches the clock and raises the signals
that kernels poll.
"""

import sys
import threading
from collections.abc import Callable, Sequence

from sdst_core.clock import watch_numba
from sdst_core.run import PULSE, Run
from sdst_core.stopping import Progress, StoppingRule

PULSE_SECONDS = 0.05
GRACE_SECONDS = 2.0


def supervise(
    run: Run,
    work: Callable[[], None],
    rules: Sequence[StoppingRule] = (),
    listeners: Sequence[Callable[[Progress], None]] = (),
) -> None:
    """Do `work`, stopping it at the run's limits, on a rule, or on Ctrl-C."""
    if "numba" in sys.modules:
        watch_numba()
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()
            run._deadline_moved.set()

    try:
        threading.Thread(target=guarded, name="sdst-solve", daemon=True).start()
        while not finished.is_set():
            _pulse(run, rules, listeners)
    except KeyboardInterrupt:
        run._stop("interrupted")
        finished.wait(GRACE_SECONDS)  # a compiler or a deaf plugin is left behind
    except BaseException:
        run._stop("failed")
        raise
    if failures:
        raise failures[0]


def _pulse(
    run: Run, rules: Sequence[StoppingRule], listeners: Sequence[Callable[[Progress], None]]
) -> None:
    left = run._deadline - run.seconds
    if run._deadline_moved.wait(min(PULSE_SECONDS, max(left, 0.001)) if left > 0 else 0.005):
        run._deadline_moved.clear()
    run.should_stop()
    run.signals[PULSE] += 1
    if run._on_note and not run._announced_compiling and run._clock.compile_seconds > 0.3:
        run._announced_compiling = True
        run._on_note("compiling kernels for their first use; this is outside the time limit")
    if rules or listeners:
        progress = run._progress()
        for listener in listeners:
            listener(progress)
        if any(rule(progress) for rule in rules):
            run._stop("stopping_rule")
