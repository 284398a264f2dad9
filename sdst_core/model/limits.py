"""The largest instances accepted.

Within these limits a makespan stays below 2**48. An objective whose value could pass `UNBOUNDED`
declines the instance, so that values can be summed and compared in 64-bit integers.
"""

from sdst_core.support.errors import InputError

MAX_JOBS = 2_000
MAX_MACHINES = 200
MAX_LINES = 200
MAX_SETUPS = 50_000_000
MAX_TIME = 1_000_000_000
MAX_DATE = 1_000_000_000_000
MAX_WEIGHT = 1_000_000
MAX_COST = 1_000_000_000
MAX_STATE = 10_000  # numbers, of one constraint
MAX_BREAKS = 500_000  # that weekly shifts may give one machine

LATEST_END = 2**47
"""A job that constraints hold back so far is refused."""

MOST_NO_WAIT_TRIES = 100
"""Of later and later starts, for a job that constraints would make wait. Then it is refused."""

NO_DUE_DATE = 2**48
"""The due date of a job that has none: later than any job can end."""

UNBOUNDED = 2**50
"""A number above the value of every schedule.

It is the incumbent's value before there is one, the value of a sequence that breaks a rule, and the
bound of a child that is dropped.
"""


def check_size(jobs: int, machines: int, lines: int = 1) -> None:
    """Refuse a size past the limits. Call it before allocating anything of that size."""
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"{jobs:,} jobs: an instance has 1 to {MAX_JOBS:,}")
    if not 1 <= machines <= MAX_MACHINES:
        raise InputError(f"{machines:,} machines: an instance has 1 to {MAX_MACHINES:,}")
    if jobs * jobs * (machines := machines * lines) > MAX_SETUPS:
        raise InputError(
            f"{jobs:,} jobs on {machines:,} machines need {jobs * jobs * machines:,} setup times: "
            f"the limit is {MAX_SETUPS:,}"
        )


def check_lines(count: int) -> None:
    """Refuse a number of lines past the limit."""
    if not 1 <= count <= MAX_LINES:
        raise InputError(f"{count:,} lines: a plant has 1 to {MAX_LINES}")
