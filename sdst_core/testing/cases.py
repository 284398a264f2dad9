"""The one source of the kit's instances: each size, under all that a component declares."""

import itertools
from collections.abc import Collection, Iterable, Sequence

from sdst_core.model.generator import generate
from sdst_core.model.instance import Instance
from sdst_core.model.plant import Plant
from sdst_core.model.problem import ANTICIPATORY, NON_ANTICIPATORY
from sdst_core.model.rules import CONSTRAINTS, RULES
from sdst_core.plugin.choices import Choice, Spec
from sdst_core.plugin.components import covers
from sdst_core.plugin.registry import Registry
from sdst_core.support.values import listed
from sdst_core.testing.goals import with_goals
from sdst_core.testing.instances import awkward_instances, large_instances, planted_instance
from sdst_core.testing.plants import plants_from

_MOST_LARGE = 39
_PLANTED_SIZES = (10, 17, 33, 12, 48, 60)


class Cases:
    """`count` is the number of small instances, and the other sizes follow it.

    Each size comes as it is, if the component takes the makespan, and again under the objectives
    and rules that it declares. A bound takes every rule. One in `left_out` is never drawn. Any
    `constraint` is in force in all of them.
    """

    def __init__(
        self,
        registry: Registry,
        choice: Choice,
        spec: Spec,
        count: int,
        seed: int,
        left_out: Collection[str] = (),
        constraint: Spec = (),
    ) -> None:
        self._registry, self._count, self._seed = registry, count, seed
        own, built_in = choice.component, built_in_objectives(registry)
        self._objectives: Sequence[Spec]
        rules: Sequence[str]
        self._constraint = [*listed(spec)] * (own.kind == "constraint") + [*listed(constraint)]
        if own.kind == "objective":
            self._objectives, self._tie_breakers, rules = [spec], built_in, RULES
        elif own.kind == "constraint":  # every other case is for the makespan
            self._objectives = [one for name in built_in for one in ("makespan", name)]
            self._tie_breakers, rules = built_in, RULES
        else:
            names = [one for one in built_in if one.partition(":")[0] in own.objectives]
            names += [name for name in own.objectives if name not in built_in]
            self._objectives = self._tie_breakers = built_in if "all" in own.objectives else names
            rules = [rule for rule in RULES if own.kind == "bound" or covers(own.rules, rule)]
        if own.kind == "branching":  # it is asked only for the standard makespan
            self._objectives, rules = ["makespan"], ()
        left_out = [*left_out, *[CONSTRAINTS] * bool(self._constraint)]
        self._rules = [rule for rule in rules if rule not in left_out]
        takes_plain = own.kind != "objective" and not self._constraint
        self._has_plain = takes_plain and "makespan" in self._objectives
        self._has_more = bool(self._rules or self._constraint) or self._objectives != ["makespan"]

    def small(self, max_jobs: int) -> list[Instance]:
        """For brute force."""
        instances = list(awkward_instances(self._count, seed=self._seed, max_jobs=max_jobs))
        return [*instances * self._has_plain, *self._with_goals(instances, around_a_chain=False)]

    def plants(self, max_jobs: int) -> list[Plant]:
        """For brute force too."""
        return self._as_plants(self.small(max_jobs))

    def large_plants(self) -> list[Plant]:
        return self._as_plants(self.large())

    def endless_plants(self) -> list[Plant]:
        return self._as_plants(self._both([generate(50, 4)]))

    def middling(self) -> list[Instance]:
        """As large as brute force can bear."""
        return self._both(list(awkward_instances(self._count // 12, seed=self._seed, max_jobs=8)))

    def large(self) -> list[Instance]:
        """Of 10 to 70 jobs."""
        return self._both(large_instances(min(_MOST_LARGE, self._count // 4), self._seed))

    def planted(self, max_jobs: int = max(_PLANTED_SIZES)) -> list[Instance]:
        """Any order but `chain_of_cheapest` meets a setup that is longer than that whole order."""
        sizes = [n for n in _PLANTED_SIZES[: self._count // 4] if n <= max_jobs]
        plain, fixed = (
            [
                planted_instance(n, i, self._seed, unique=True, initial=flag)
                for i, n in enumerate(sizes)
            ]
            for flag in (False, True)
        )
        return self._both(plain, fixed)

    def endless(self) -> list[Instance]:
        """Too hard to finish in a moment."""
        modes = (NON_ANTICIPATORY, ANTICIPATORY)
        return self._both([generate(25, 8, setup_mode=mode) for mode in modes])

    def _as_plants(self, instances: list[Instance]) -> list[Plant]:
        """An objective with no form does not say how lines add up."""
        formed = (one for one in instances if all(own.form for own in one.goal.criteria))
        return list(plants_from(formed, self._seed))

    def _both(self, plain: list[Instance], others: Sequence[Instance] = ()) -> list[Instance]:
        """Instances come again until every objective and rule has had its turn."""
        turns = min(max(len(self._objectives), 1 + len(self._rules)), self._count // 4)
        repeated = itertools.islice(itertools.cycle(others or plain), max(len(plain), turns))
        return [*plain * self._has_plain, *self._with_goals(repeated, around_a_chain=True)]

    def _with_goals(self, instances: Iterable[Instance], around_a_chain: bool) -> list[Instance]:
        goals = (self._objectives, self._rules, self._seed, self._tie_breakers, around_a_chain)
        drawn = with_goals(self._registry, instances, *goals, self._constraint)
        return list(drawn) if self._has_more else []


def built_in_objectives(registry: Registry) -> list[str]:
    names = [one.name for one in registry.components("objective") if registry.is_built_in(one)]
    cyclic = [f"{name}:cyclic=on" for name in names if name.endswith(("setup-time", "setup-cost"))]
    return [*names, *cyclic] or ["makespan"]
