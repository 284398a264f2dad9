"""`solve`: one run from an instance to a result."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sdst_core.model.calendar_end import check_within_calendar
from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.orders import check_some_order_may_be_left
from sdst_core.model.pins import Pins
from sdst_core.model.problem import Problem
from sdst_core.model.working_time import evaluator_for_solving
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.configuration import configure_for
from sdst_core.plugin.fitting import fitted, in_simplest_shape, opening_notes
from sdst_core.plugin.goals import goal_components, with_request
from sdst_core.plugin.presets import Preset
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.clock import Clock
from sdst_core.runtime.stopping import Progress, StoppingRule
from sdst_core.solver.certifying import Certifier
from sdst_core.solver.conclusion import fill_gaps, result_of, salvaging
from sdst_core.solver.cross_check import CrossChecker
from sdst_core.solver.outputs import Outputs
from sdst_core.solver.result import Result
from sdst_core.solver.running import Supervision, new_run
from sdst_core.solver.sequels import Sequels
from sdst_core.solver.starts import Start, lawful
from sdst_core.solver.tie_break import TieBreak
from sdst_core.support.files import FilePath, FilePaths
from sdst_core.support.values import listed


def solve(
    instance: Problem,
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
    constraint: Spec = (),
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
        The `Bound`, or for several lines a `PlantBound` or both. Of several, the greatest counts.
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
    constraint
        A `Constraint`, such as ``"cleaning:every=480,takes=30"``, or a list of them. They hold on
        every line. The instance's own precedence and lags need none.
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
        several lines takes no `certificate`, `tree` or `evaluator`.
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
    clock, registry = _clock or Clock(), load_registry(plugin, disable_plugin)
    problem = with_request(
        registry, instance, objective, then, setup_mode, buffers, first, last, constraint
    )
    parts = {"preset": preset, "heuristic": heuristic, "bound": bound, "search": search}
    parts |= {"backend": backend, "dominance": dominance, "branching": branching}
    limits = {"time_limit": time_limit, "node_limit": node_limit, "threads": threads, "seed": seed}
    asked = configure_for(registry, problem, evaluator, **parts, **limits)
    shop = in_simplest_shape(problem, asked, evaluator)
    judge = evaluator_for_solving(shop, evaluator)

    # Whatever will be refused is refused now, before any time is spent.
    inputs = [*problem.sources, *listed(plugin)]
    outputs = Outputs(judge.instance, inputs, start, out, gantt, tree, checkpoint, certificate)
    of_goal = goal_components(registry, objective, then, constraint)
    supervision = Supervision(
        stop,
        on_progress,
        checkpoint,
        checkpoint_every,
        cluster,
        threads,
        outputs.recorder,
        of_goal,
    )
    supervision.check_fit(asked, judge)
    configuration = fitted(asked, judge, drawn=tree is not None)
    sequels = Sequels(
        TieBreak(asked, shop, evaluator) if then else None,
        CrossChecker(configuration, judge, supervision.cores) if cross_check else None,
        Certifier(configuration, judge, certificate) if certificate else None,
    )
    check_some_order_may_be_left(shop)

    run = new_run(judge, configuration, clock, on_note, sequels.first_share)
    for note in opening_notes(problem, configuration, of_goal):
        run.note(note)
    if start is not None:
        run.offer(lawful(problem, start, "the start"))
    with salvaging(run, problem, configuration):
        supervision.carry_out(run, configuration)
        fill_gaps(run, configuration)
        findings = sequels.after(run, supervision)

    result = result_of(run, problem, configuration, **findings)
    check_within_calendar(result.schedule)
    outputs.write(result)
    return result
