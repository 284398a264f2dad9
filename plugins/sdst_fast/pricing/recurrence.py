"""The kernel's `advance` for one job, on narrow tables of any layout and in working time."""

from sdst_core.kernel import Shop, inline
from sdst_fast.lanes import Array, Lanes, get, put
from sdst_fast.pricing.working_time import fitted, handed_on, worked_by


@inline
def pass_job(
    shop: Shop, setups: Array, times: Array, release: Lanes, front: Array, advanced: Array
) -> tuple[Lanes, Lanes]:
    """The arrays go by machine, and `advanced` may be `front`. It returns what `left_at` takes."""
    now, clock, nothing = worked_by(shop.breaks, 0, release), release, release - release
    lead = nothing
    for machine in range(len(front) if shop.no_wait else 0):
        setup = get(setups, machine)
        lead += setup if get(shop.waits, machine) else nothing
        now = max(now, get(front, machine) + setup - lead)
        lead += get(times, machine)
    for machine in range(len(front)):
        setup, time = get(setups, machine), get(times, machine)
        held = setup if get(shop.waits, machine) else nothing
        now, clock = handed_on(shop.breaks, machine, now, clock)
        now = max(now + held, get(front, machine) + setup)
        if bool(shop.blocking) and machine > 0:
            put(advanced, machine - 1, now - held)
        now = fitted(shop.breaks, machine, now + time, time)
        put(advanced, machine, now)
    return now, clock
