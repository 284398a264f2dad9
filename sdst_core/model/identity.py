"""What tells one problem from another beyond its times, for checkpoints and stored runs."""

import hashlib
import json
from typing import Any

from sdst_core.model.instance import Instance
from sdst_core.model.line import calendars_of, extras_of
from sdst_core.model.problem import Problem, on_the_clock
from sdst_core.model.rules import BREAKS, CONSTRAINTS, STATED_CONSTRAINTS
from sdst_core.model.setup_costs import cost_keywords
from sdst_core.model.shapes import LINE, LINES
from sdst_core.model.terms import terms_of

FORMAT_VERSIONS = (1, 2, 3, 4)
"""Of instances, results, experiments' rows and checkpoints."""
READS = f"this release reads {FORMAT_VERSIONS[0]} to {FORMAT_VERSIONS[-1]}"


def format_version_for(problem: Problem) -> int:
    """Of results and checkpoints: the first whose readers would not mistake the problem."""
    problem = on_the_clock(problem)
    ends = (own.until for line in problem.lines for own in calendars_of(line).hours)
    if problem.time_zone or problem.goal.attribute or any(end is not None for end in ends):
        return 4
    if {*STATED_CONSTRAINTS, CONSTRAINTS} & {*problem.rules} or _reads_costs(problem):
        return 4
    is_new = {BREAKS, LINES} & {*problem.rules}
    return 3 if is_new else 2 if goal_identity(problem) else 1


def goal_identity(problem: Problem) -> dict[str, Any]:
    """Empty for the least makespan under the standard rules, whatever the due dates and weights."""
    lines = [*map(_of_one_line, on_the_clock(problem).lines)]
    return {"lines": lines} if problem.shape != LINE else lines[0]


def _reads_costs(problem: Problem) -> bool:
    """An objective with no form may read them without saying so."""
    criteria = [one for one in (*problem.goal.criteria, problem.goal.then) if one]
    has_any = any(line.setup_costs is not None for line in problem.lines)
    return has_any and any(one.form in (None, "arcs") for one in criteria)


def _of_one_line(instance: Instance) -> dict[str, Any]:
    goal = instance.goal
    if instance.is_standard and not goal.then:
        return {}
    extras = extras_of(instance)
    criteria = (goal.capped, goal.objective) if goal.capped else (goal.objective, goal.then)
    if all(one is None or one.form in ("makespan", "setups") for one in criteria):
        extras = {
            key: value for key, value in extras.items() if key not in ("due_dates", "weights")
        }
    extras.pop("buffers", None)
    for key in cost_keywords(instance):
        if _reads_costs(instance):
            extras[key] = hashlib.sha256(extras[key].astype("<f8").tobytes()).hexdigest()
        else:
            del extras[key]
    if goal.attribute:
        extras["attribute"] = instance.attributes[goal.attribute]
    constraints = {}
    if instance.constraints:
        specs = " ".join(instance.constraint_specs)
        constraints = {"constraints": specs, "constraints_sha256": terms_of(instance).digest}
    return constraints | {
        "objective": criteria[0].spec,
        "then": criteria[1] and criteria[1].spec,
        "buffers": instance.buffers,
        "first": list(goal.first),
        "last": list(goal.last),
        "dates_sha256": hashlib.sha256(json.dumps(extras).encode()).hexdigest(),
    }
