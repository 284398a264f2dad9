"""``--certificate``, and `verify`."""

import functools
import json
import os

import attrs

from sdst_core.model.instance import Instance
from sdst_core.model.measures import value_in_units
from sdst_core.model.problem import Problem
from sdst_core.model.rules import BREAKS
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.shops import only_line, simplest
from sdst_core.model.working_time import mapped_away
from sdst_core.plugin.choices import choose
from sdst_core.plugin.configuration import Configuration, as_seen_by
from sdst_core.plugin.registry import Registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.running import Supervision, new_run
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, check_writable


@attrs.frozen
class Verdict:
    """What `verify` returns: whether a certificate proves that its sequence is optimal.

    In an ``if``, a verdict counts as true when `is_verified` is.

    Attributes
    ----------
    is_verified
        Whether the proof holds.
    detail
        A sentence that says what is proven, or why the proof fails.
    makespan
        The proven optimum in the user's unit; None if the proof fails.
    sequence
        The job indices of a sequence that has this makespan; None if the proof fails.
    nodes
        The number of nodes in the proof; 0 if it fails.
    """

    is_verified: bool
    detail: str
    makespan: int | float | None = None
    sequence: tuple[int, ...] | None = None
    nodes: int = 0

    def __bool__(self) -> bool:
        return self.is_verified


def verify(instance: Problem, certificate: FilePath) -> Verdict:
    """Check a certificate of optimality, without trusting the solver that wrote it.

    It checks that the certificate's sequence has the makespan that it claims, and that no sequence
    has a lower one.

    Parameters
    ----------
    instance
        The instance, in the setup mode in which it was solved.
    certificate
        The file that `solve` wrote for its ``certificate``.

    Returns
    -------
    Verdict
        A proof that does not hold gives a false verdict, and raises no error.

    Raises
    ------
    InputError
        The file cannot be read, or certificates do not cover the instance.
    """
    from sdst_core.certificates import checker
    from sdst_core.formats import json_format

    instance = mapped_away(only_line(simplest(instance), "a certificate"))
    if reason := _reason_not_to_certify(instance):
        raise InputError(f"{instance.name} cannot have a certificate: {reason}")
    if not os.path.isfile(certificate):  # noqa: PTH113 (it tolerates any name)
        raise InputError(f"{certificate}: there is no such file")
    try:
        proven = checker.check(json.loads(json_format.write(instance)), os.fspath(certificate))
    except checker.UnreadableError as error:
        raise InputError(f"{certificate}: {error}") from None
    except checker.UnprovenError as error:
        return Verdict(False, str(error))
    makespan = value_in_units(instance, proven["makespan"])
    detail = f"no schedule of {instance.name} ({instance.setup_mode}) is shorter than {makespan}"
    return Verdict(True, detail, makespan, tuple(proven["sequence"]), proven["nodes"])


class Certifier:
    """It is made before the run, so that a refusal costs no time."""

    def __init__(
        self, configuration: Configuration, evaluator: ShopEvaluator, path: FilePath
    ) -> None:
        line, registry = only_line(evaluator.instance, "--certificate"), configuration.registry
        self._path, preset = check_writable(path), configuration.preset
        self._configuration = attrs.evolve(configuration, node_limit=None)
        reason = _reason_not_to_certify(line)
        if not evaluator.is_built_in:
            reason = "it has timing rules of its own"
        if not reason and not (configuration.search or configuration.backend):
            reason = "it needs a search"
        if reason:
            raise InputError(f"{line.name} cannot have a certificate: {reason}")
        own = as_seen_by(preset, registry)
        if not preset.certifier or not (bound := choose(own, "bound", preset.certifier)):
            if not (others := _certifying_presets(registry)):
                registry.check_no_plugin_is_missing("a certificate", _certifying_presets)
            hint = f": give --preset {' or '.join(others)}" * bool(others)
            raise InputError(f"the preset {preset.name} writes no certificates{hint}")
        self._bound = bound

    def after(self, proven: Run, supervision: Supervision) -> str | None:
        """The file's name, if it was written."""
        from sdst_core.certificates.recording import record

        state, written = state_of(proven), list[bool]()
        if state.incumbent.is_optimal and state.allowance.stop_reason != "interrupted":
            show = functools.partial(state.notes.add, keep=False)
            run = new_run(state.evaluator, self._configuration, state.allowance.clock, show)
            assert proven.sequence
            run.offer(proven.sequence)
            show("the schedule is optimal; writing its certificate")

            @state_of(run).in_hands_of(self._bound.title)
            def work() -> None:
                written.append(record(run, self._bound, self._path))

            try:
                supervise(run, work, listeners=supervision.listeners)
            except InputError as fault:  # a full disk takes nothing from the proof
                proven.note(f"no certificate was written: {fault}")
                return None
            assert run.sequence
            proven.offer(run.sequence)
            if state_of(run).allowance.stop_reason == "interrupted":
                state.stop("interrupted")
        if not any(written):
            lacking = "it was finished" if state.incumbent.is_optimal else "the optimum was proven"
            proven.note(f"no certificate was written: the run ended before {lacking}")
        return os.fspath(self._path) if any(written) else None


def _certifying_presets(registry: Registry) -> list[str]:
    return [preset.name for preset in registry.components("preset") if preset.certifier]


def _reason_not_to_certify(instance: Instance) -> str | None:
    from sdst_core.certificates.checker import MOST_JOBS

    goal = instance.goal
    if goal.objective.form != "makespan" or goal.then:
        return "they are for the makespan alone"
    for one in instance.constraints:
        return f"they do not cover the {one.title}"
    if BREAKS in instance.rules:
        return "with breaks they need one calendar for all machines, and none uninterrupted"
    if instance.rules:
        return f"they do not cover the rule {instance.rules[0]}"
    return f"they take up to {MOST_JOBS} jobs" if instance.num_jobs > MOST_JOBS else None
