"""Writing the text layouts of the benchmark literature."""

from collections.abc import Iterable, Iterator

from sdst_core.model.instance import Instance
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.line import extras_of
from sdst_core.model.problem import ANTICIPATORY
from sdst_core.support.errors import InputError


def write(instance: Instance, layout: str) -> str:
    """Names are dropped. Anything that would change a result is refused."""
    has_setups = instance.setups.any()
    if instance.tick != 1:
        raise InputError("decimal times")
    if instance.weight_unit != 1:
        raise InputError("decimal weights")
    if instance.due_dates.min() < 0:
        raise InputError("due dates before the beginning")
    if instance.initial_setups.any():
        raise InputError("initial setups")
    if has_setups and layout not in ("ssd", "plain"):
        raise InputError("setups")
    if has_setups and instance.setup_mode != ANTICIPATORY:
        raise InputError(
            f"the setup mode {instance.setup_mode}: it always reads as anticipatory; "
            "choose another format, or give --setup-mode anticipatory"
        )
    return "\n".join(_lines(instance, layout)) + "\n"


def _lines(instance: Instance, layout: str) -> Iterator[str]:
    n, m = instance.processing.shape
    if layout == "taillard":
        yield from ("number of jobs, number of machines :", f"{n} {m}", "processing times :")
    else:
        yield f"{n}\n{m}" if layout == "plain" else f"{n} {m}"
    for times in instance.processing.T if layout in ("taillard", "matrix") else instance.processing:
        if layout in ("ssd", "vrf"):
            yield _row(f"{machine} {time}" for machine, time in enumerate(times))
        else:
            yield _row(times.tolist())
    if layout == "ssd":
        yield "SSD"
    for machine, matrix in enumerate(instance.setups if layout in ("ssd", "plain") else ()):
        if layout == "ssd":
            yield f"M{machine}"
        yield from map(_row, matrix.tolist())
    if extras_of(instance):
        yield "Reldue"
        dates = (instance.release_dates, instance.due_dates, instance.weights)
        for release, due, weight in zip(*dates, strict=True):
            yield _row((release or -1, -1 if due == NO_DUE_DATE else due, -1, weight))


def _row(values: Iterable[object]) -> str:
    return " ".join(map(str, values))
