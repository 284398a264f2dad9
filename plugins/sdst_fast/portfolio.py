"""Which heuristic gets the time, beyond the standard makespan."""

from collections.abc import Callable

from sdst_core import Run, in_working_time, run_within, without_constraints
from sdst_core.kernel import UNBOUNDED, in_allowed_order
from sdst_fast.heuristics.annealing import one_line
from sdst_fast.heuristics.annealing.restarts import Annealing
from sdst_fast.heuristics.priced import priced_finds
from sdst_fast.lines.annealing import walk

_TRIAL_SHARE, _POLISH_SHARE = 0.04, 0.2
_BEAM_SHARES = 0.15, 0.35, 0.92  # the least, that after a tied trial, and the most
_SHARE_PER_LEAD = 20
_RELAXED_SHARE, _NEARLY_AS_GOOD = 0.25, 1.02
_UNCONSTRAINED_SHARE = 0.4


def annealing_for(run: Run, heat: float = 1.0) -> Annealing:
    """The vector code knows no constraint."""
    return (walk.annealing_for if run.instance.constraint_specs else one_line.annealing_for)(
        run, heat
    )


def run_annealing(run: Run, heat: float) -> None:
    annealing = annealing_for(run, heat)
    if _has_a_choice(run):
        annealing.spend_budget()


def run_annealing_with_prices(run: Run) -> None:
    """For a delay. One thread begins with the time-indexed bound, and the beams that it guides."""
    annealing, budget = annealing_for(run), run.budget or 0
    if _has_a_choice(run):
        annealing.afresh(_TRIAL_SHARE * budget)
        annealing.evolve(priced_finds(run))


def run_beam_and_annealing(run: Run, beam: Callable[[Run], None]) -> None:
    """Beams win on irregular setups, and annealing on clustered ones. A short trial decides."""
    annealing = annealing_for(run)
    if not _has_a_choice(run):
        return
    if (budget := run.budget) is None:
        beam(run)
        annealing.briefly()
        return
    with run.stage(_TRIAL_SHARE * budget):
        beam(run)
    by_beam = run.value
    lead = annealing.afresh(_TRIAL_SHARE * budget) / max(1, by_beam) - 1
    least, even, most = _BEAM_SHARES
    share = min(most, max(least, even + _SHARE_PER_LEAD * lead))
    with run.stage(share * (run.budget or 0)):
        beam(run)
    if share > 1 - 2 * _POLISH_SHARE:
        annealing.polish(run.budget or 0)
    else:
        annealing.polish(_POLISH_SHARE * (run.budget or 0))
        annealing.evolve()


def run_from_the_relaxation(
    run: Run, plainly: Callable[[Run], None], directly: Callable[[Run], None]
) -> None:
    """The vector code is far quicker, so where constraints change little, it plans without them."""
    relaxed, budget = without_constraints(run.instance), run.budget or 0

    def plan_without_them(share: float) -> int:
        with run.stage(share * budget), run_within(run, relaxed) as inner:
            plainly(inner)
        if not inner.sequences:
            return UNBOUNDED
        return run.offer([*map(in_allowed_order, run.instance.lines, inner.sequences)])

    if (blind := plan_without_them(_TRIAL_SHARE)) < UNBOUNDED:
        with run.stage(2 * _TRIAL_SHARE * budget):
            directly(run)
    if blind > _NEARLY_AS_GOOD * run.value or blind == UNBOUNDED:
        directly(run)
        return
    plan_without_them(_UNCONSTRAINED_SHARE)
    annealing_for(run).polish(run.budget or 0)


def run_around_breaks(run: Run, hybrid: Callable[[Run], None], beam: Callable[[Run], None]) -> None:
    """Timing across breaks is slow. So first plan with only those that all machines share."""
    annealing, budget = annealing_for(run), run.budget or 0
    if not _has_a_choice(run):
        return
    with (
        run.stage(_RELAXED_SHARE * budget),
        run_within(run, in_working_time(run.instance)) as inner,
    ):
        hybrid(inner)
    if inner.sequence:
        run.offer(inner.sequence)
    annealing.polish(_POLISH_SHARE / 2 * budget)
    polished = run.value
    for share in _BEAM_SHARES[:2]:  # the second only if the first paid
        with run.stage(share * budget):
            beam(run)
        if run.value == polished:
            break
    if annealing.afresh(_TRIAL_SHARE * budget) <= _NEARLY_AS_GOOD * run.value:
        annealing.evolve()
    else:
        annealing.polish(run.budget or 0)


def _has_a_choice(run: Run) -> bool:
    goal = run.instance.goal
    return run.instance.num_jobs - len(goal.pinned) > 1
