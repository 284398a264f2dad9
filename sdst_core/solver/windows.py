"""Testing a run's own bound and search on parts of its own instance, whatever its size."""

import itertools
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import value_of
from sdst_core.model.shops import with_pins
from sdst_core.model.solutions import Sequences, as_stored
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.controller import Controller
from sdst_core.solver.provers import prover_for
from sdst_core.solver.provers.prover import Claim, Window
from sdst_core.solver.provers.sequences import claim_on
from sdst_core.support.errors import RefutedBoundError
from sdst_core.tree.open_work import OpenWork

_SIZES = (5, 6)
_MOST_DRAWS = 500
_SECONDS_FOR_A_SEARCH = 1.0


class WrongClaimError(Exception):
    """A schedule in a part of the instance is better than the bound that was claimed for it."""

    def __init__(self, culprit: str, claim: Claim, solution: Sequences, problem: Problem) -> None:
        ticks = (claim.bound, value_of(problem, solution))
        bound, value = (value_in_units(problem, one) for one in ticks)
        said = "finds nothing" if claim.bound >= UNBOUNDED else f"gives the bound {bound}"
        super().__init__(
            f"{culprit} {said} {claim.in_words}, but a completion of that node takes {value}"
        )
        self.node = {**claim.node, "bound": bound, "value": value, **as_stored(problem, solution)}


class Inspector:
    """Each test is a run of its own, on the clock of the run that is checked."""

    def __init__(self, checked: Run, configuration: Configuration, checker: Configuration) -> None:
        self._checked, self._checker, self._instance = checked, checker, checked.instance
        # A named dominance rule may rightly drop a window's optimum for one outside it.
        self._configuration = attrs.evolve(configuration, dominance=None)
        self._prover = prover_for(checked.instance)
        self.windows = self.searched = self.path_nodes = 0
        self.is_interrupted = False

    def run(
        self,
        work: Callable[[Run], object],
        until: float,
        instance: Problem | None = None,
        on_note: Callable[[str], None] | None = None,
    ) -> Run:
        """`work` gets the run, which is returned."""
        run = Run(
            instance or self._instance,
            seed=self._checked.seed,
            threads=self._checker.threads,
            time_limit=until,
            clock=state_of(self._checked).allowance.clock,
            on_note=on_note,
        )
        state_of(run).registry = self._checker.registry
        if not self.is_interrupted:
            supervise(run, lambda: work(run))
        self.is_interrupted |= state_of(run).allowance.stop_reason == "interrupted"
        return run

    def follow(self, solution: Sequences, until: float, window: Window | None = None) -> None:
        """No node on the way to a solution may have a bound above its value."""
        bound, value = self._configuration.bound, value_of(self._instance, solution)
        start, wrong = window or (Subproblem(),) * len(solution), list[Claim]()

        def work(run: Run) -> None:
            assert bound
            with state_of(run).in_hands_of(bound.title):
                prover = self._prover(run, self._configuration)
                for claim in prover.claims_towards(solution, value, start):
                    self.path_nodes += window is None
                    wrong.extend([claim] * (claim.bound > value))
                    if wrong or run.should_stop():
                        return

        if bound:
            self.run(work, until)
            if wrong:
                raise WrongClaimError(bound.title, wrong[0], solution, self._instance)

    def check_windows(self, solution: Sequences, most: int, until: float) -> None:
        for window in itertools.islice(self._windows(solution), most):
            solved = self.run(
                lambda run: Controller(run, self._checker).prove(),
                until,
                pinned(self._instance, window),
            )
            if not state_of(solved).incumbent.is_optimal:
                return
            assert solved.sequences
            self.follow(solved.sequences, until, window)
            if self._configuration.search:
                self._check_search(window, solved, until)
            self.windows += 1

    def _check_search(self, window: Window, solved: Run, until: float) -> None:
        from sdst_core.tree.tree import NeedsWholeTreeError

        def bound_within(work: OpenWork | None) -> int:
            def prove(run: Run) -> None:
                Controller(run, self._configuration, work).prove(_SECONDS_FOR_A_SEARCH)

            return self.run(prove, until, None if work else solved.instance).lower_bound

        try:
            try:
                claimed = bound_within(self._prover.open_work_in(window))
            except NeedsWholeTreeError:
                claimed = bound_within(None)
        except RefutedBoundError:
            claimed = UNBOUNDED
        if claimed > solved.value:
            assert self._configuration.search
            assert solved.sequences
            claim, title = _claim_on(window, claimed), self._configuration.search.title
            raise WrongClaimError(title, claim, solved.sequences, self._instance)
        self.searched += claimed == solved.value

    def _windows(self, solution: Sequences) -> Iterator[Window]:
        """Of the solution itself, and of random orders that keep the rules, in turn."""
        from sdst_core.tree.pruning import sees_suffix

        instance, bound = self._instance, self._configuration.bound
        takes_suffix = bool(bound and instance.is_standard and sees_suffix(bound, instance))
        random, seen = np.random.default_rng(self._checked.seed), set[Window]()
        for turn in range(_MOST_DRAWS if instance.num_jobs - len(instance.pinned) > 1 else 0):
            orders = _shuffled(instance, solution, random) if turn % 2 else solution
            window = window_of(instance, orders, _SIZES[turn // 2 % 2], random, takes_suffix)
            if window not in seen and value_of(instance, orders) < UNBOUNDED:
                seen.add(window)
                yield window


def window_of(
    problem: Problem,
    solution: Sequences,
    size: int,
    random: np.random.Generator,
    takes_suffix: bool = False,
) -> Window:
    """So many jobs are set free: the last of some lines, or with a suffix any that are in a row."""
    goals, nodes = [line.goal for line in problem.lines], []
    rooms = [len(order) - len(goal.pinned) for order, goal in zip(solution, goals, strict=True)]
    counts = random.multivariate_hypergeometric(rooms, min(size, sum(rooms))).tolist()
    for order, goal, count in zip(solution, goals, counts, strict=True):
        begin = len(order) - len(goal.last) - count
        if takes_suffix:
            begin = int(random.integers(len(goal.first), begin + 1))
        nodes.append(Subproblem(order[:begin], order[begin + count :] if takes_suffix else ()))
    return tuple(nodes)


def pinned(problem: Problem, window: Window) -> Problem:
    lines = zip(problem.lines, window, strict=True)
    return with_pins(
        problem, ((node.prefix, node.suffix or line.goal.last) for line, node in lines)
    )


def _shuffled(problem: Problem, solution: Sequences, random: np.random.Generator) -> Sequences:
    """Each line's jobs between its pins."""
    orders = [*map(list, solution)]
    for line, order in zip(problem.lines, orders, strict=True):
        free = slice(len(line.goal.first), len(order) - len(line.goal.last))
        order[free] = random.permutation(order[free]).tolist()
    return tuple(map(tuple, orders))


def _claim_on(window: Window, bound: int) -> Claim:
    first, *others = (claim_on(node) for node in window)
    words = ", and on the next line ".join(one.in_words for one in (first, *others))
    node = {"window": [one.node for one in (first, *others)]} if others else first.node
    return Claim(bound, node, words)
