"""A second opinion from a solver that shares no scheduling code with the first."""

import functools
import math

import numpy as np

from sdst_core.model.measures import value_in_units
from sdst_core.model.objective import MAKESPAN
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.solutions import Sequences
from sdst_core.plugin.components import CHECKER
from sdst_core.plugin.configuration import Configuration, configure
from sdst_core.plugin.fitting import fitted
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.controller import Controller
from sdst_core.solver.first_plan import first_plan
from sdst_core.solver.result import CrossCheck
from sdst_core.solver.windows import Inspector, WrongClaimError, pinned, window_of
from sdst_core.support.errors import RefutedBoundError

_MOST_JOBS_FOR_A_TRY = 30
_SECONDS_FOR_A_TRY, _SECONDS_FOR_A_PATH, _SECONDS_FOR_WINDOWS = 1.0, 3.0, 5.0
_SECONDS_WITHOUT_A_LIMIT = 600.0
_MOST_WINDOWS = 40


class CrossChecker:
    """The second solver is a backend, or the preset's search when that backend is checked."""

    def __init__(self, checked: Configuration, evaluator: ShopEvaluator, threads: int) -> None:
        self._checked, instance, registry = checked, evaluator.instance, checked.registry
        backend = registry.for_role("a cross-check", "backend", CHECKER)
        is_checked = checked.backend and checked.backend.component.function is backend.function
        checker = configure(
            registry,
            preset=checked.preset,
            heuristic="none",
            backend=None if is_checked else backend,
            threads=threads,
        )
        allowed = _SECONDS_WITHOUT_A_LIMIT if checked.time_limit is None else checked.time_limit / 2
        self._may_finish = bool(is_checked) or backend.proof_seconds(instance) / threads <= allowed
        if not self._may_finish and evaluator.is_built_in:  # it will be given only windows
            plan = tuple(map(tuple, first_plan(instance)))
            window = window_of(instance, plan, 2, np.random.default_rng(0))
            evaluator = ShopEvaluator(pinned(instance, window))
        self._checker = fitted(checker, evaluator)
        # A better schedule is the plainest way to refute a false proof.
        heuristics = registry.in_role("heuristic", CHECKER, instance.shape)[:1]
        self._heuristic = heuristics and configure(
            registry, preset=checked.preset, heuristic=heuristics, search="none"
        )

    @property
    def share(self) -> float:
        """Of the time limit, for the run that is checked."""
        return 0.5 if self._may_finish else 0.8

    def after(self, run: Run) -> CrossCheck | None:
        """Unless the run was cut off. Only what was not refuted stays in it."""
        state = state_of(run)
        if state.allowance.stop_reason in ("interrupted", "failed"):
            return None
        inspector, second = Inspector(run, self._checked, self._checker), Run(state.evaluator)
        second.offer(_best_of(run))
        wrong: Exception | None = None
        try:
            self._examine(run, inspector, second)
        except (WrongClaimError, RefutedBoundError) as error:
            wrong = error
        if inspector.is_interrupted:
            state.stop("interrupted")
        return self._judge(run, second, inspector, wrong)

    def _examine(self, run: Run, inspector: Inspector, second: Run) -> None:
        """`second` gathers the best schedule and bound of all that is tried."""
        limit = math.inf if self._checked.time_limit is None else self._checked.time_limit

        def until(seconds: float, share: float) -> float:
            return run.seconds + min(seconds, share * max(0.0, limit - run.seconds))

        def carry_on(configuration: Configuration, deadline: float) -> None:
            def work(own: Run) -> None:
                own.offer(_best_of(second))
                try:
                    (controller := Controller(own, configuration)).improve(briefly=True)
                    controller.prove()
                finally:
                    state_of(second).offer(_best_of(own))

            show = functools.partial(state_of(run).notes.add, keep=False)
            second.raise_bound(inspector.run(work, deadline, on_note=show).lower_bound)

        if self._may_finish:
            carry_on(self._checker, until(math.inf, 0.8 if self._checked.bound else 1.0))
        elif (
            run.lower_bound == run.value and state_of(run).instance.num_jobs <= _MOST_JOBS_FOR_A_TRY
        ):
            carry_on(self._checker, until(_SECONDS_FOR_A_TRY, 0.2))
        if second.lower_bound < second.value and self._heuristic:
            carry_on(self._heuristic, until(_SECONDS_FOR_A_TRY, 0.2))
        for sequence in dict.fromkeys(map(_best_of, (second, run))):
            inspector.follow(sequence, until(_SECONDS_FOR_A_PATH, 0.3))
        if second.lower_bound < second.value and (self._checked.bound or self._checked.search):
            inspector.check_windows(
                _best_of(second), _MOST_WINDOWS, until(_SECONDS_FOR_WINDOWS, 1.0)
            )

    def _judge(
        self, run: Run, second: Run, inspector: Inspector, wrong: Exception | None
    ) -> CrossCheck:
        choice, incumbent = self._checker.backend or self._checker.search, state_of(run).incumbent
        assert choice
        solver, units = choice.name, functools.partial(value_in_units, state_of(run).instance)
        if isinstance(wrong, RefutedBoundError):  # the second solver's own
            verdict, detail = "disagree", str(wrong)
            incumbent.replace_bound(min(run.lower_bound, second.value))
        elif wrong or second.value < run.lower_bound:
            below = (
                f"the check found a schedule of {units(second.value)}, below the lower bound "
                f"{units(run.lower_bound)} claimed by {incumbent.prover}"
            )
            causes = (below * (second.value < run.lower_bound), str(wrong or ""))
            verdict, detail = "disagree", "; ".join(filter(None, causes))
            incumbent.replace_bound(second.lower_bound)
        elif run.lower_bound == run.value == second.lower_bound:
            verdict, detail = "agree", f"{solver} proves the same optimum"
        else:
            verdict, detail = "inconclusive", _evidence(solver, second, inspector, self._may_finish)
        state_of(run).offer(_best_of(second))
        return CrossCheck(
            verdict,
            solver,
            units(second.makespan, MAKESPAN),
            units(second.lower_bound),
            detail,
            units(second.value),
            inspector.windows,
            getattr(wrong, "node", None),
        )


def _best_of(run: Run) -> Sequences:
    return state_of(run).incumbent.sequences or ()


def _evidence(solver: str, second: Run, inspector: Inspector, was_tried: bool) -> str:
    low, high = (
        value_in_units(state_of(second).instance, one) for one in (second.lower_bound, second.value)
    )
    whole = (
        f"puts the optimum between {low} and {high}"
        if was_tried
        else "cannot solve this size in time"
    )
    parts = [f"{solver} {whole}"]
    if inspector.windows:
        searched = f", and the search found the same in {inspector.searched}" * bool(
            inspector.searched
        )
        parts.append(f"the bound held in {inspector.windows} windows that it solved{searched}")
    if inspector.path_nodes:
        parts.append(f"the bound held at {inspector.path_nodes} nodes on the way to good schedules")
    return "; ".join([*parts, "nothing contradicts the result"])
