"""Runs whose figures may say more about the machine than about the method."""

from collections.abc import Sequence

from sdst_core.experiments.rows import FINISHED, Row, best_values

_LEAST_CPU_SHARE = 0.75
_LEAST_LOST_SECONDS = 0.05  # less is within the scheduler's usual jitter


def doubts_about(rows: Sequence[Row]) -> dict[str, str]:
    """By the run's id."""
    best, found = best_values(rows), {}
    for row in (row for row in rows if row["status"] in FINISHED):
        seconds, cpu = row["seconds"], row.get("cpu_seconds")
        causes = []
        if cpu is not None and cpu < min(_LEAST_CPU_SHARE * seconds, seconds - _LEAST_LOST_SECONDS):
            causes.append(f"starved of CPU, with {cpu:.2f} s in {seconds:.2f} s")
        if row["value"] > best[row["instance"]] and _stayed_at_its_start(row):
            causes.append("never left its start")
        if causes:
            found[row["id"]] = " and ".join(causes)
    return found


def _stayed_at_its_start(row: Row) -> bool:
    """A heuristic that hands in its only schedule at the end has no start to leave."""
    if any(note.startswith("no schedule was found in time") for note in row["notes"]):
        return True
    steps = [step for step in row["history"] if step[1] is not None]
    is_unimproved = bool(steps) and steps[0][1] == row["value"]
    was_early = is_unimproved and steps[0][0] < 0.9 * row["seconds"]
    return row["stop_reason"] == "time_limit" and was_early
