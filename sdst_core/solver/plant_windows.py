"""Testing a plant's search on windows: the plant with all but a few jobs pinned."""

from collections.abc import Iterator

import attrs
import numpy as np

from sdst_core.model.instance import with_goal
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.plant import Plant, with_lines
from sdst_core.model.plant_evaluator import Sequences
from sdst_core.runtime.run import state_of
from sdst_core.solver.plant_stages import PlantStages
from sdst_core.solver.windows import SECONDS_FOR_A_SEARCH, BaseInspector, WrongClaimError
from sdst_core.support.errors import RefutedBoundError

_FREE_JOBS = 5


class PlantInspector(BaseInspector):
    def check_windows(self, sequence: Sequences, most: int, until: float) -> None:
        for window in windows_of(self._instance, sequence, most, self._checked.seed):
            solved = self.run(lambda run: PlantStages(run, self._checker).prove(), until, window)
            if not state_of(solved).incumbent.is_optimal:
                return
            try:
                claimed = self.run(
                    lambda run: PlantStages(run, self._configuration).prove(SECONDS_FOR_A_SEARCH),
                    until,
                    window,
                ).lower_bound
            except RefutedBoundError:
                claimed = UNBOUNDED
            if claimed > solved.value:
                assert self._configuration.search
                first = [list(line.goal.first) for line in window.lines]
                bound, value = (value_in_units(window, one) for one in (claimed, solved.value))
                raise WrongClaimError(
                    f"{self._configuration.search.title} gives the bound {bound} where the lines "
                    f"begin with {first}, but such a schedule takes {value}",
                    {"first": first, "bound": bound, "value": value, "sequences": solved.sequences},
                )
            self.windows, self.searched = (
                self.windows + 1,
                self.searched + (claimed == solved.value),
            )


def windows_of(plant: Plant, sequences: Sequences, most: int, seed: int) -> Iterator[Plant]:
    """Each frees the last jobs of some lines. They all differ."""
    random, seen = np.random.default_rng(seed), set[tuple[int, ...]]()
    goals = [line.goal for line in plant.lines]
    ends = [len(sequence) - len(goal.last) for sequence, goal in zip(sequences, goals, strict=True)]
    for _ in range(most):
        kept = list(ends)
        for _ in range(_FREE_JOBS):
            if longer := [line for line, goal in enumerate(goals) if kept[line] > len(goal.first)]:
                kept[random.choice(longer)] -= 1
        if tuple(kept) not in seen:
            seen.add(tuple(kept))
            pinned = (
                with_goal(line, attrs.evolve(line.goal, first=sequence[:count]))
                for line, sequence, count in zip(plant.lines, sequences, kept, strict=True)
            )
            yield with_lines(plant, pinned)
