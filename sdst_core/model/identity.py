"""What tells one problem from another beyond its times, for checkpoints and stored runs."""

import hashlib
import json
from typing import Any

from sdst_core.model.instance import Instance, extras_of


def goal_identity(instance: Instance) -> dict[str, Any]:
    """Empty for the least makespan under the standard rules, whatever the due dates and weights."""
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
    return {
        "objective": criteria[0].spec,
        "then": criteria[1] and criteria[1].spec,
        "buffers": instance.buffers,
        "first": list(goal.first),
        "last": list(goal.last),
        "dates_sha256": hashlib.sha256(json.dumps(extras).encode()).hexdigest(),
    }
