"""Running heuristics. On several lines, one for a single line is used on each."""

import attrs

from sdst_core.model.evaluator import costs_of
from sdst_core.model.line import with_goal
from sdst_core.model.shares import share_of
from sdst_core.model.terms import check_steps_worked
from sdst_core.plugin.choices import Choice
from sdst_core.runtime.inner_runs import run_within
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.first_plan import first_plan
from sdst_core.support.errors import PluginError
from sdst_core.support.places import place_of_definition


def improve(run: Run, heuristic: Choice, seconds: float | None, briefly: bool) -> None:
    state = state_of(run)
    was_brief, state.allowance.is_brief = state.allowance.is_brief, briefly
    with run.stage(seconds):
        for done, member in enumerate(heuristic.members):
            if not (run.sequences and run.should_stop()):
                share = run.budget and run.budget / (len(heuristic.members) - done)
                with run.stage(share), state.in_hands_of(member.title):
                    (_on_each_line if member.is_for_each_line(run.instance) else _call)(run, member)
    state.allowance.is_brief = was_brief


def _call(run: Run, heuristic: Choice) -> None:
    solution, may_fail = heuristic(run), state_of(run).incumbent.may_have_no_order
    check_steps_worked(run.instance)
    if solution is not None:
        run.offer(solution)
    elif not (run.sequences or run.should_stop() or may_fail):
        place = place_of_definition(heuristic.component.function)
        raise PluginError(f"{heuristic.title} gave no sequence{place}")


def _on_each_line(run: Run, heuristic: Choice) -> None:
    is_first = run.sequences is None
    sequences = [*map(list, run.sequences or first_plan(run.instance))]
    for line, jobs in enumerate(sequences):
        left = sum(map(len, sequences[line:]))
        if len(jobs) > 1 and not run.should_stop():
            with run.stage(run.budget and run.budget * len(jobs) / left):
                sequences[line] = _resequenced(run, heuristic, sequences, line, is_first)
    run.offer(sequences)


def _resequenced(
    run: Run, heuristic: Choice, sequences: list[list[int]], line: int, is_first: bool
) -> list[int]:
    """The first heuristic of a run begins from nothing, as it would on one line."""
    jobs, whole = sequences[line], run.instance.lines[line]
    if capped := whole.goal.capped_sum:
        pairs = zip(run.evaluators, sequences, strict=True)
        costs = [costs_of(*pair, [capped])[0] for pair in pairs]
        room = whole.goal.cap - sum(costs) + costs[line]
        whole = with_goal(whole, attrs.evolve(whole.goal, cap=room))
    with run_within(run, share_of(whole, jobs)) as inner:
        if not is_first:
            inner.offer(range(len(jobs)))
        if not heuristic.reason_to_decline(state_of(inner).evaluator):
            improve(inner, heuristic, None, briefly=run.budget is None)
    return [jobs[job] for job in inner.sequence] if inner.sequence else jobs
