"""`solve`: one run from an instance to a result."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from sdst_core.model.calendar_end import check_within_calendar
from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.orders import check_some_order_may_be_left
from sdst_core.model.plant import Plant, unsupported
from sdst_core.model.plant_evaluator import PlantEvaluator
from sdst_core.model.problem import changed
from sdst_core.model.working_time import check_timing, evaluator_for_solving
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.components import Preset
from sdst_core.plugin.configuration import (
    Configuration,
    configure,
    default_preset,
    fitted,
    usable_cores,
)
from sdst_core.plugin.goals import Pins, objective_components, request_for
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.clock import Clock
from sdst_core.runtime.run import Run
from sdst_core.runtime.stopping import Progress, StoppingRule
from sdst_core.solver.certifying import Certifier
from sdst_core.solver.conclusion import fill_gaps, result_of, salvaged
from sdst_core.solver.cross_check import CrossChecker
from sdst_core.solver.evaluating import lawful
from sdst_core.solver.outputs import Outputs
from sdst_core.solver.result import Result
from sdst_core.solver.running import Surroundings, new_run, run_stages
from sdst_core.solver.starts import Start
from sdst_core.solver.tie_break import FIRST_SHARE, TieBreak
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.files import FilePath, FilePaths, check_distinct
from sdst_core.support.values import listed


def solve(
    instance: Instance | Plant,
    *,
    preset: str | Preset | None = None,
    heuristic: Spec | None = None,
    bound: Spec | None = None,
    search: Spec | None = None,
    backend: Spec | None = None,
    dominance: Spec | None = None,
    branching: Spec | None = None,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Pins = (),
    last: Pins = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    start: Start | None = None,
    cross_check: bool = False,
    certificate: FilePath | None = None,
    out: FilePath | None = None,
    gantt: FilePath | None = None,
    tree: FilePath | None = None,
    checkpoint: FilePath | None = None,
    checkpoint_every: float = 60.0,
    cluster: Any = None,
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
    stop: StoppingRule | Iterable[StoppingRule] = (),
    on_progress: Callable[[Progress], None] | None = None,
    on_note: Callable[[str], None] | None = None,
    _clock: Clock | None = None,
) -> Result:
    """Find the best schedule that the limits allow, and prove how good it is.

    A heuristic finds a first schedule, and branch and bound then improves it and raises the lower
    bound. With no limit, that goes on until the schedule is proven optimal, which can take very
    long. Ctrl-C stops the run and still returns its result.

    A component may be given as a name with options (``"beam:width=500"``), as ``"none"``, as a
    component object, or as a bare function. Several heuristics, bounds or dominance rules may be
    given as ``"neh+mine"``, or as a list.

    Parameters
    ----------
    instance
        The `Instance`, or a `Plant` of several lines.
    preset
        The `Preset`, or its name, that chooses the heuristic, the bound, the search and the threads
        where you do not. ``"paper"`` is the method of Choi (1990), and ``"fast"`` the strongest.
        The default is ``"paper"`` for the makespan of one line with no further rule, or if you name
        any of the next six components. Otherwise it is ``"fast"``.
    heuristic
        The `Heuristic`. Several run one after the other, each from the best schedule so far.
    bound
        The `Bound`. Of several, the greatest counts.
    search
        The `Search`. ``"none"`` gives all the time to the heuristic.
    backend
        A `Backend`, such as ``"cpsat"``, to take the place of the search and its bound.
    dominance
        `Dominance` rules to use in place of the search's own.
    branching
        A `Branching` rule to use in place of the search's own.
    objective
        What to minimise: a name such as ``"tardiness"``, an `Objective`, or its function.
    then
        A second objective, which breaks the ties of the first (a lexicographic objective). The
        first then gets at most three quarters of the time.
    setup_mode, buffers
        As for `Instance`. It overrides that of the instance.
    first
        Jobs, by name or index, that the sequence must begin with (pins). On several lines they go
        by line: ``{"North": ["A", "B"]}``.
    last
        Jobs that it must end with, given in the same way.
    time_limit
        The seconds to use, not counting compilation. None means no limit.
    node_limit
        The number of nodes to branch on. None means no limit.
    threads
        The number of threads. By default that of the preset, or 1 with an `evaluator` of your own.
    seed
        The seed of the components' random numbers.
    start
        A schedule to begin from: the jobs' indices or names, a `Result` or `Schedule`, or the file
        of a saved one. A plant takes a sequence for each line.
    cross_check
        Whether to solve again with CP-SAT, and compare. If that cannot finish, the two are compared
        on small parts of the instance. A fifth or a half of the time limit is kept for it. See
        `Result.cross_check`.
    certificate
        A file for a proof that `verify` can check. It is written once the optimum is proven, and
        needs a preset that writes certificates, such as ``"fast"``.
    out
        A file for the timetable, as for `Result.save`.
    gantt
        A file for the Gantt chart, as for `Result.plot`.
    tree
        A ``.png``, ``.svg`` or ``.pdf`` file for a drawing of the first nodes of the search.
    checkpoint
        A file in which a depth-first search saves its open nodes, and from which it resumes.
    checkpoint_every
        The seconds between two saves of the checkpoint.
    cluster
        Where to spread a depth-first search: ``"local"``, a Dask scheduler's address, or a
        ``distributed.Client``.
    plugin
        Python files to load as plugins.
    disable_plugin
        The names of installed plugins or distributions to leave out.
    evaluator
        A subclass of `Evaluator`, for other timing rules.
    stop
        Functions of a `Progress`, such as `GapBelow` and `NoImprovement`. The run stops when one of
        them returns True.
    on_progress
        A function that is called with a `Progress` about 20 times a second.
    on_note
        A function that is called with each message for the user.

    Returns
    -------
    Result
        The best schedule and the lower bound. Its ``status`` tells whether they meet.

    Raises
    ------
    InputError
        A value is wrong, a component declines the instance, or no order keeps the rules. A plant of
        several lines takes no `certificate`, `tree`, `checkpoint`, `cluster` or `evaluator`.
    PluginError
        A component failed or was caught in a wrong claim. The error's ``result`` holds the best
        schedule so far, if there was one.

    Examples
    --------
    >>> from sdst_core import Instance, solve
    >>> setups = [[[0, 1], [2, 0]], [[0, 2], [1, 0]]]
    >>> result = solve(Instance([[3, 2], [1, 4]], setups), time_limit=60)
    >>> result.sequence, result.makespan, result.status
    ((1, 0), 9, 'optimal')
    """
    clock = _clock or Clock()
    registry = load_registry(plugin, disable_plugin)
    instance, remarks = request_for(
        registry,
        instance,
        objective=objective,
        then=then,
        setup_mode=setup_mode,
        buffers=buffers,
        first=first,
        last=last,
    )
    if isinstance(instance, Plant):
        check_timing(instance, evaluator)
    check_distinct([*instance.sources, *listed(plugin)], out, gantt, tree, checkpoint, certificate)
    check_distinct(
        [start] if isinstance(start, str | os.PathLike) else [], gantt, tree, certificate
    )
    if threads is None and evaluator is not FlowshopEvaluator:
        threads = 1  # it is plain Python, and need not be safe for threads
    named = (heuristic, bound, search, backend, dominance, branching)
    configuration = configure(
        registry,
        preset=default_preset(registry, instance, evaluator, named) if preset is None else preset,
        heuristic=heuristic,
        bound=bound,
        search=search,
        backend=backend,
        dominance=dominance,
        branching=branching,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        seed=seed,
    )
    asked = instance
    if isinstance(asked, Plant) and asked.num_lines == 1 and not configuration.needs_a_plant:
        instance = changed(asked.lines[0], name=asked.name)  # so that it loses nothing
    wanted = {"certificate": certificate, "checkpoint": checkpoint, "cluster": cluster}
    for flag, given in {**wanted, "tree": tree}.items():
        if given and isinstance(instance, Plant):
            raise unsupported(instance, f"--{flag}")
    own_evaluator = evaluator_for_solving(instance, evaluator)
    outputs = Outputs(own_evaluator.instance, out, gantt, tree)
    around = Surroundings(
        registry=registry,
        plugin_files=[str(Path(file).resolve()) for file in listed(plugin)],
        objectives=objective_components(registry, objective, then),
        checkpoint=checkpoint,
        checkpoint_every=checkpoint_every,
        cluster=cluster,
        local_workers=threads or usable_cores(),
        recorder=outputs.recorder,
        stop=listed(stop),
        on_progress=on_progress,
    )
    around.check_fit(configuration, own_evaluator)
    tie_break = TieBreak(registry, configuration, instance, evaluator) if then else None
    configuration, stand_ins = fitted(
        registry, configuration, own_evaluator, drawn=tree is not None
    )
    checker = (
        CrossChecker(registry, configuration, own_evaluator, around.local_workers)
        if cross_check
        else None
    )
    certifier = None
    if certificate and isinstance(own_evaluator, Evaluator):
        certifier = Certifier(registry, configuration, own_evaluator, certificate)
    check_some_order_may_be_left(instance)

    share = checker.share if checker else 1.0
    run = new_run(
        own_evaluator, configuration, clock, on_note, share * (FIRST_SHARE if tie_break else 1)
    )
    advice = _advice(configuration, instance)
    remarks += registry.notes_on(configuration.components)
    for message in (*registry.problems, *asked.notes, *remarks, *stand_ins, *advice):
        run.note(message)
    if start is not None:
        order = lawful(asked, start, "the start")
        run.offer(order if instance is asked else order[0])
    try:
        run_stages(run, configuration, around)
        fill_gaps(run, configuration)
        tie_bound = tie_break.after(run, around, share) if tie_break else 0
        verdict = checker.after(run) if checker else None
        certified = certifier.after(run, around) if certifier and isinstance(run, Run) else None
    except (InputError, PluginError) as failure:
        failure.result = (kept := salvaged(run, configuration, failure)) and _of(asked, kept)
        raise

    result = attrs.evolve(result_of(run, configuration, verdict, tie_bound), certificate=certified)
    check_within_calendar((result := _of(asked, result)).schedule)
    outputs.write(result)
    return result


def _of(asked: Instance | Plant, result: Result) -> Result:
    """A plant of one line was solved as that line."""
    if isinstance(asked, Plant) and not isinstance(result.instance, Plant):
        return attrs.evolve(result, schedule=PlantEvaluator(asked).schedule((result.sequence,)))
    return result


def _advice(configuration: Configuration, instance: Instance | Plant) -> list[str]:
    """A preset's advice holds only while its own bound and search are in use."""
    preset, used = configuration.preset, configuration.to_dict()
    search = preset.plant_search if isinstance(instance, Plant) else preset.search
    if preset.advice and (used["bound"], used["search"]) == (preset.bound, search):
        return list(filter(None, [preset.advice(instance)]))
    return []
