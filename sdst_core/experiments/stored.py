"""`report`: reopening the runs in a folder, whichever commands and releases stored them."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from sdst_core.experiments.comparison import Comparison
from sdst_core.experiments.rows import FINISHED, Row, identity, read_row
from sdst_core.experiments.variants import PARTS, labelled_as_run, labels_of, numbered
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath


def report(folder: FilePath, *, out: FilePath | None = None) -> Comparison:
    """Load all runs that `compare` has stored in a folder, and write their reports again.

    Nothing is run. Runs that differ in their code, libraries or limits count as different
    configurations.

    Parameters
    ----------
    folder
        The folder that was given to `compare` as ``out``, in one call or in several.
    out
        The folder for the reports. By default it is `folder`.

    Returns
    -------
    Comparison
        A row for each stored run.

    Raises
    ------
    InputError
        The folder holds no runs, a stored run is damaged, or the reports cannot be written.
    """
    paths = sorted(Path(folder, "rows").glob("[!.]*.json"))
    if not paths:
        raise InputError(
            f"{folder}: it holds no stored runs; give the --out folder of sdst compare"
        )
    dated = ((read_row(path), path.stat().st_mtime) for path in paths)
    rows = [row for row, _ in sorted(dated, key=lambda one: one[0].get("begun_at", one[1]))]
    rows = list({row["id"]: row for row in rows}.values())  # a copied file is no second run
    comparison = Comparison(_with_labels(_with_distinct_names(rows)))
    comparison.save(folder if out is None else out)
    return comparison


def _with_distinct_names(rows: list[Row]) -> list[Row]:
    keys = [identity(row["instance_key"], row.get("goal_code") or []) for row in rows]
    names = {key: row["instance"] for key, row in reversed([*zip(keys, rows, strict=True)])}
    in_order = list(dict.fromkeys(keys))
    distinct = dict(zip(in_order, numbered(names[key] for key in in_order), strict=True))
    return [row | {"instance": distinct[key]} for key, row in zip(keys, rows, strict=True)]


def _with_labels(rows: list[Row]) -> list[Row]:
    """A stored label shows only what differed within its own command."""
    methods: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        methods[identity(_asked(row), row["code"])].append(row)
    groups: dict[str, tuple[dict[str, Any], list[Row]]] = {}
    for method, own in methods.items():
        versions = next((row["versions"] for row in own if row["status"] in FINISHED), None)
        for row, limit in zip(own, _limits(own), strict=True):
            key = identity(method, limit, row.get("versions", versions))
            groups.setdefault(key, (_asked(row) | {"limit": limit}, []))[1].append(row)
    labels = labels_of([described for described, _ in groups.values()])
    label_of = {
        row["id"]: label
        for label, (_, own) in zip(labels, groups.values(), strict=True)
        for row in own
    }
    return labelled_as_run([row | {"variant": label_of[row["id"]]} for row in rows])


def _asked(row: Row) -> dict[str, Any]:
    """A result lists a preset's stand-ins, which vary with the instance."""
    configuration = row.get("asked") or row["configuration"]
    return {part: configuration.get(part) for part in (*PARTS, "threads", "node_limit")}


def _limits(rows: list[Row]) -> list[str]:
    """Each run's time limit, in all or for each operation: whichever more runs have in common."""
    forms = [
        (f"{limit:g} s", f"{limit / max(1, row['jobs'] * row['machines']):g} s an operation")
        if isinstance(limit := row["configuration"].get("time_limit", ""), int | float)
        else ("no time limit",) * (limit is None)
        for row in rows
    ]
    uses = Counter(form for own in forms for form in own)
    # The first release stored no limit with a run that failed.
    usual = max(uses, key=uses.__getitem__, default="")
    return [max(own, key=uses.__getitem__, default=usual) for own in forms]
