"""A second opinion from a solver that shares no scheduling code with the first."""

import contextlib
import functools
import math
from typing import TYPE_CHECKING, Any

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.first_plan import first_plan
from sdst_core.model.instance import Instance
from sdst_core.model.measures import value_in_units
from sdst_core.model.objective import MAKESPAN
from sdst_core.model.plant import Plant
from sdst_core.model.plant_evaluator import AnyEvaluator, PlantEvaluator
from sdst_core.model.subproblem import Subproblem
from sdst_core.model.tour import is_tour
from sdst_core.plugin.configuration import Configuration, configure, fitted
from sdst_core.plugin.registry import QUALIFIER, Registry
from sdst_core.runtime.run import BaseRun, run_on, state_of
from sdst_core.solver.result import CrossCheck
from sdst_core.solver.running import stages_of
from sdst_core.support.errors import InputError, RefutedBoundError

if TYPE_CHECKING:
    from sdst_core.solver.windows import BaseInspector

CHECKING_BACKEND = QUALIFIER + "cpsat"
_HEURISTIC, _PLANT_HEURISTIC = QUALIFIER + "iterated-greedy", QUALIFIER + "anneal-lines"
_MOST_JOBS_FOR_A_TRY, _MOST_JOBS_OF_A_TOUR = 30, 200
_SECONDS_FOR_A_TRY, _SECONDS_FOR_A_PATH, _SECONDS_FOR_WINDOWS = 1.0, 3.0, 5.0
_SECONDS_WITHOUT_A_LIMIT = 600.0
_MOST_WINDOWS = 40


class CrossChecker:
    """It is made before the run, so that a refusal costs no time.

    The second solver is CP-SAT, or the preset's search when CP-SAT itself is checked.
    """

    def __init__(
        self, registry: Registry, checked: Configuration, evaluator: AnyEvaluator, threads: int
    ) -> None:
        self._checked, instance = checked, evaluator.instance
        cpsat = registry.lookup("backend", CHECKING_BACKEND)
        is_checked = (
            checked.backend
            and cpsat
            and checked.backend.component.function is getattr(cpsat.component, "function", None)
        )
        backend = None if is_checked else CHECKING_BACKEND
        checker = configure(
            registry, preset=checked.preset, heuristic="none", backend=backend, threads=threads
        )
        allowed = _SECONDS_WITHOUT_A_LIMIT if checked.time_limit is None else checked.time_limit / 2
        self._may_finish = bool(is_checked) or _expected_seconds(instance) / threads <= allowed
        if not self._may_finish and isinstance(instance, Plant):
            from sdst_core.solver.plant_windows import windows_of

            plan = tuple(map(tuple, first_plan(instance)))
            evaluator = PlantEvaluator(next(windows_of(instance, plan, 1, 0)))
        elif not self._may_finish and type(evaluator) is FlowshopEvaluator:
            from sdst_core.solver.windows import pinned

            unpinned = [job for job in range(instance.num_jobs) if job not in instance.goal.last]
            evaluator = FlowshopEvaluator(
                pinned(evaluator.instance, Subproblem(tuple(unpinned[2:])))
            )
        self._checker = fitted(registry, checker, evaluator)[0]
        self._heuristic = _heuristic_in(registry, isinstance(instance, Plant))

    @property
    def share(self) -> float:
        """Of the time limit, for the run that is checked."""
        return 0.5 if self._may_finish else 0.8

    def after(self, run: BaseRun) -> CrossCheck | None:
        """Unless the run was cut off. Only what was not refuted stays in it."""
        from sdst_core.solver.plant_windows import PlantInspector
        from sdst_core.solver.windows import Inspector, WrongClaimError

        state = state_of(run)
        if state.allowance.stop_reason in ("interrupted", "failed"):
            return None
        kind = PlantInspector if isinstance(state.instance, Plant) else Inspector
        inspector, second = kind(run, self._checked, self._checker), run_on(state.evaluator)
        second.offer(_best_of(run))
        wrong: Exception | None = None
        try:
            self._examine(run, inspector, second)
        except (WrongClaimError, RefutedBoundError) as error:
            wrong = error
        if inspector.is_interrupted:
            state.stop("interrupted")
        return self._judge(run, second, inspector, wrong)

    def _examine(self, run: BaseRun, inspector: "BaseInspector", second: BaseRun) -> None:
        """`second` gathers the best schedule and bound of all that is tried."""
        limit = math.inf if self._checked.time_limit is None else self._checked.time_limit

        def until(seconds: float, share: float) -> float:
            return run.seconds + min(seconds, share * max(0.0, limit - run.seconds))

        def carry_on(configuration: Configuration, deadline: float) -> None:
            def work(own: Any) -> None:
                own.offer(_best_of(second))
                try:
                    (stages := stages_of(own, configuration)).improve(briefly=True)
                    stages.prove()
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
        if second.lower_bound < second.value and self._checked.bound:
            inspector.check_windows(
                _best_of(second), _MOST_WINDOWS, until(_SECONDS_FOR_WINDOWS, 1.0)
            )

    def _judge(
        self, run: BaseRun, second: BaseRun, inspector: "BaseInspector", wrong: Exception | None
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


def _best_of(run: BaseRun) -> tuple[Any, ...]:
    return state_of(run).incumbent.sequence or ()


def _evidence(solver: str, second: BaseRun, inspector: "BaseInspector", was_tried: bool) -> str:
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


def _expected_seconds(instance: Instance | Plant) -> float:
    """A rough guess for CP-SAT on one thread. It only decides how the time is divided."""
    if isinstance(instance, Plant):
        free = instance.num_jobs - len(instance.pinned)
        return 0.3 * instance.num_machines * 2.5 ** (free - 8) if free <= 20 else math.inf
    free = instance.num_jobs - len(instance.goal.pinned)
    if is_tour(instance):
        return (free / 20) ** 3 if free <= _MOST_JOBS_OF_A_TOUR else math.inf
    is_plain = instance.goal.objective.form == "makespan" and set(instance.rules) <= {"pins"}
    beyond = free - (10 if is_plain else 8)
    return (
        0.0 if free <= 7 else 0.4 * instance.num_machines * 5.0**beyond if free <= 13 else math.inf
    )


def _heuristic_in(registry: Registry, has_lines: bool) -> Configuration | None:
    """A better schedule is the plainest way to refute a false proof."""
    with contextlib.suppress(InputError):  # its plugin may be disabled
        return configure(
            registry, heuristic=_PLANT_HEURISTIC if has_lines else _HEURISTIC, search="none"
        )
    return None
