"""``--then``: a second run, for the best sequence among those as good as the first run's."""

import attrs

from sdst_core.model.measures import value_on_the_clock
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import ShopEvaluator, Timing
from sdst_core.model.shops import with_other_goal
from sdst_core.model.working_time import evaluator_for_solving
from sdst_core.plugin.configuration import Configuration
from sdst_core.plugin.fitting import fitted
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.running import Supervision, new_run

FIRST_SHARE = 0.75


class TieBreak:
    """It is made before the first run, so that a component that declines it costs no time."""

    def __init__(self, asked: Configuration, instance: Problem, timing: Timing) -> None:
        self._instance, self._timing = instance, timing
        self._configuration = fitted(asked, self._evaluator(0))

    def after(self, first: Run, supervision: Supervision, share: float) -> int:
        """Leave the best solution in `first`, and return the bound on the second objective."""
        state, configuration = state_of(first), self._configuration
        if state.allowance.stop_reason in ("interrupted", "failed") or state.overrun:
            return 0
        if first.node_limit is not None:
            configuration = attrs.evolve(configuration, node_limit=first.node_limit - first.nodes)
        clock, goal = state.allowance.clock, self._instance.goal
        cap = value_on_the_clock(state.instance, first.value, goal.objective)
        second = new_run(self._evaluator(cap), configuration, clock, first.note, share)
        assert state.incumbent.sequences
        assert goal.then
        second.offer(state.incumbent.sequences)
        state.notes.add(f"breaking the ties by {goal.then.spec}", keep=False)
        for note in configuration.notes:
            first.note(note)
        # An unfinished proof of the first objective keeps the checkpoint for its open work.
        checkpoint = supervision.checkpoint if state.incumbent.is_optimal else None
        try:
            own = attrs.evolve(supervision, checkpoint=checkpoint, recorder=None)
            own.carry_out(second, configuration)
        finally:
            state.take_over(state_of(second))
        return value_on_the_clock(second.instance, second.lower_bound, goal.then)

    def _evaluator(self, cap: int) -> ShopEvaluator:
        instance = self._instance
        capped = with_other_goal(instance, instance.goal.breaking_ties(cap))
        return evaluator_for_solving(capped, self._timing)
