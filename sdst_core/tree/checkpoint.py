"""Saving a run's incumbent and open work, and going on from them."""

import hashlib
import json
import time
from itertools import product
from typing import Any

from sdst_core.model.identity import FORMAT_VERSIONS, READS, format_version_for, goal_identity
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.solutions import as_sequences, as_stored
from sdst_core.plugin.provenance import versions
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.stopping import Progress
from sdst_core.support.errors import InputError, RefutedBoundError
from sdst_core.support.files import FilePath, check_writable, write_atomically
from sdst_core.support.libraries import DISTRIBUTION
from sdst_core.tree.open_work import OpenWork

_KIND = "sdst-flowshop checkpoint"
_GOAL_WORDS = {
    "objective": "another objective, {}",
    "then": "another --then (it has {})",
    "buffers": "another buffer rule, {}",
    "first": "other jobs pinned first (it has {})",
    "last": "other jobs pinned last (it has {})",
    "constraints": "other constraints (it has {})",
    "dates_sha256": "other dates, weights, breaks, forbidden pairs, precedence, lags or costs",
    "constraints_sha256": "other data for its constraints",
    "objective_code": "another version of the code of the objective or a constraint",
    "dominance": "other dominance rules (it has {})",
}
_STANDARD = {"objective": "makespan", "buffers": "unlimited", "first": [], "last": []}
_RETRY_SECONDS = 2.0
_LAST_TRIES = (0.0, 0.2, 0.5)  # on Windows, a virus scanner may hold the file for a moment


class Checkpoint:
    """A file that a run resumes from and saves to. A save that fails never ends the run."""

    def __init__(
        self, path: FilePath, every: float, run: Run, work: OpenWork, terms: dict[str, str]
    ) -> None:
        """`terms` are what must stay the same beside the instance and its goal; "" for none."""
        if not every > 0:
            raise InputError(f"the checkpoint interval is {every}: it must be above 0 seconds")
        self._path, self._every = check_writable(path), every
        self._run, self._work = run, work
        self._digest, self._due = run.instance.digest(), every
        self._goal = goal_identity(run.instance)
        self._goal |= {key: one for key, one in terms.items() if one}
        self._is_failing = False
        self._resumed_at: dict[str, Any] = {}
        self._is_ahead = False  # the file has gone on to break this run's ties, and stays as it is
        work.pause_every = min(work.pause_every, every)

    def __enter__(self) -> "Checkpoint":
        self._resume()
        return self

    def __exit__(self, kind: object, failure: BaseException | None, trace: object) -> None:
        if isinstance(failure, RefutedBoundError) or self._is_ahead:
            return  # the open work rests on a wrong bound, or the file is ahead of this run
        has_tried = self._resumed_at and self._run.nodes and self._work.was_dived
        if has_tried and self._open_work() == self._resumed_at:
            self._run.note("this run was too short to get the proof any further")
        for pause in _LAST_TRIES:
            time.sleep(pause)
            if not (fault := self._save()):
                return
        self._run.note(f"the checkpoint is not up to date: {fault}")

    def _resume(self) -> None:
        """Load the file if there is one. A file that cannot be used is left as it is."""
        if not self._path.exists():
            return
        try:
            self._restore(self._verified(json.loads(self._path.read_bytes())))
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None
        except OSError as error:
            raise InputError(f"{self._path}: cannot be read: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{self._path}: the checkpoint is damaged ({error})") from None

    def save_if_due(self, progress: Progress) -> None:
        if progress.seconds < self._due or self._is_ahead:
            return
        if fault := self._save():
            self._run.note(f"the checkpoint was not saved, and will be tried again: {fault}")
        self._due = self._run.seconds + min(self._every, _RETRY_SECONDS if fault else self._every)

    def _open_work(self) -> dict[str, Any]:
        if state_of(self._run).incumbent.is_optimal:
            return {"open": []}
        nodes, shares = self._work.subproblems, self._work.shares.described()
        return {"open": [*map(self._work.kind.described, nodes)]} | (
            {"shares": shares} if shares else {}
        )

    def _save(self) -> str | None:
        """What went wrong, if anything."""
        # The open work comes first: whatever it has dropped is no better than the incumbent.
        run, open_work = self._run, self._open_work()
        version = max(format_version_for(run.instance), 1 + bool(self._goal))
        with state_of(run).incumbent.lock:
            solution = as_stored(run.instance, run.sequences)
            content: dict[str, Any] = {
                "format": _KIND,
                "format_version": 4 if "lines" in solution else version,
                "release": versions()[DISTRIBUTION],
                "instance": run.instance.name,
                "instance_sha256": self._digest,
                "setup_modes": run.instance.machine_modes,
                **solution,
                "lower_bound": run.lower_bound,
                "nodes": self._work.earlier_nodes + run.nodes,
                **open_work,
            }
        if self._goal:
            goal = run.instance.goal
            content |= {"goal": self._goal, "breaking_ties_at": goal.cap if goal.capped else None}
        try:
            text = json.dumps({**content, "sha256": checksum(content)})
            write_atomically(self._path, text + "\n")
        except InputError as error:
            self._is_failing = True
            return str(error)
        if self._is_failing:
            self._is_failing = False
            run.note(f"the checkpoint {self._path} was saved again")
        return None

    def _verified(self, content: Any) -> dict[str, Any]:
        instance = self._run.instance
        if not isinstance(content, dict) or content.get("format") != _KIND:
            raise InputError("this is not a checkpoint")
        if content["format_version"] not in FORMAT_VERSIONS:
            version = content["format_version"]
            raise InputError(f"format_version is {version!r}; {READS}")
        if content.pop("sha256") != checksum(content):
            raise InputError("the checkpoint is damaged (its checksum does not match)")
        if content["instance_sha256"] != self._digest:
            raise InputError(f"the checkpoint is of another instance, {content['instance']!r}")
        if tuple(content["setup_modes"]) != instance.machine_modes:
            saved = instance.with_setup_mode(content["setup_modes"]).setup_mode
            raise InputError(f"the checkpoint is of another setup mode, {saved}")
        saved_goal = content.get("goal", {})
        of_lines = zip(self._goal.get("lines", ()), saved_goal.get("lines", ()), strict=True)
        for goals, (key, words) in product(
            [*of_lines, (self._goal, saved_goal)], _GOAL_WORDS.items()
        ):
            ours, theirs = (goal.get(key, _STANDARD.get(key)) for goal in goals)
            if ours != theirs:
                raise InputError(f"the checkpoint is of {words.format(theirs or 'none')}")
        return content

    def _may_be_wrong_in_0_1(self) -> bool:
        """That release could raise the bound on a delay too far, though never in the tree."""
        goal = self._run.instance.goal
        return goal.objective.form == "delay" and not goal.capped

    def _without_its_bound(self, content: dict[str, Any]) -> dict[str, Any]:
        if content.get("breaking_ties_at") is None and content["open"]:
            return content | {"lower_bound": 0}
        self._run.note(f"{self._path} has a proof of release 0.1, which is now made again")
        root = self._work.kind.described(self._work.root)
        return content | {"lower_bound": 0, "open": [root], "breaking_ties_at": None}

    def _restore(self, content: dict[str, Any]) -> None:
        run = self._run
        if "release" not in content and self._may_be_wrong_in_0_1():
            content = self._without_its_bound(content)
        cap = content.get("breaking_ties_at")
        if run.instance.goal.capped and cap is None:
            return  # it is the first run's, which has just ended in a proof
        if cap is not None and not run.instance.goal.capped:
            content |= {"open": [], "shares": []}
            self._is_ahead = True
        self._work.subproblems = [
            self._work.kind.read(item, run.instance) for item in content["open"]
        ]
        self._work.shares.read(content.get("shares", []))
        self._work.earlier_nodes = int(content["nodes"])
        lines = [content] if content["sequence"] is not None else content.get("lines")
        if sequences := [line["sequence"] for line in lines or ()]:
            if any(bool in map(type, one) for one in sequences):
                raise ValueError("the sequence is not a list of job indices")
            run.offer(as_sequences(run.instance, sequences))
        if self._is_ahead:  # of the two runs, only one may count working time
            content["lower_bound"] = run.value
        is_settled = run.sequences or content["lower_bound"] == UNBOUNDED
        if content["lower_bound"] > run.value or not (is_settled or content["open"]):
            raise ValueError("its bound is above a schedule")
        with state_of(run).in_hands_of(f"the checkpoint {self._path}"):
            run.raise_bound(content["lower_bound"])
        if not self._is_ahead:
            self._resumed_at = self._open_work()
            run.note(f"resuming from {self._path} after {content['nodes']:,} nodes")


def checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
