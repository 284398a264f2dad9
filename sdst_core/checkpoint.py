"""Saving a run's incumbent and open work, and going on from them."""

import hashlib
import json
from typing import Any

from sdst_core.errors import InputError
from sdst_core.files import FilePath, check_writable, write_atomically
from sdst_core.oversight import Oversight
from sdst_core.run import Run
from sdst_core.schedule import as_permutation
from sdst_core.stopping import Progress
from sdst_core.subproblem import Branches, Subproblem

FORMAT_VERSION = 1
_KIND = "sdst-flowshop checkpoint"


class Checkpoint:
    def __init__(self, path: FilePath, every: float, run: Run, oversight: Oversight) -> None:
        if not every > 0:
            raise InputError(f"the checkpoint interval is {every}: it must be above 0 seconds")
        self._path, self._every = check_writable(path), every
        self._run, self._oversight = run, oversight
        self._digest, self._saved_at = run.instance.digest(), 0.0
        oversight.pause_every = min(oversight.pause_every, every)

    def __enter__(self) -> "Checkpoint":
        self._resume()
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        if failure is None:  # what a failed plugin left behind is not worth keeping
            self._save()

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
        if progress.seconds - self._saved_at >= self._every:
            self._save()

    def _save(self) -> None:
        run = self._run
        # The open work comes first: whatever it has dropped is no better than the incumbent.
        subproblems = self._oversight.open
        with run._lock:
            content = {
                "format": _KIND,
                "format_version": FORMAT_VERSION,
                "instance": run.instance.name,
                "instance_sha256": self._digest,
                "setup_modes": run.instance.machine_modes,
                "sequence": run.sequence,
                "lower_bound": run.lower_bound,
                "nodes": self._oversight.earlier_nodes + run.nodes,
                "open": [*map(_described, subproblems if run.lower_bound < run.makespan else [])],
            }
        write_atomically(self._path, json.dumps({**content, "sha256": _checksum(content)}) + "\n")
        self._saved_at = run.seconds

    def _verified(self, content: Any) -> dict[str, Any]:
        instance = self._run.instance
        if not isinstance(content, dict) or content.get("format") != _KIND:
            raise InputError("this is not a checkpoint")
        if content["format_version"] != FORMAT_VERSION:
            version = content["format_version"]
            raise InputError(f"format_version is {version!r}; this release reads {FORMAT_VERSION}")
        if content.pop("sha256") != _checksum(content):
            raise InputError("the checkpoint is damaged (its checksum does not match)")
        if content["instance_sha256"] != self._digest:
            raise InputError(f"the checkpoint is of another instance, {content['instance']!r}")
        if tuple(content["setup_modes"]) != instance.machine_modes:
            saved = instance.with_setup_mode(content["setup_modes"]).setup_mode
            raise InputError(f"the checkpoint is of another setup mode, {saved}")
        return content

    def _restore(self, content: dict[str, Any]) -> None:
        run, n = self._run, self._run.instance.num_jobs
        self._oversight.open = [_subproblem(item, n) for item in content["open"]]
        self._oversight.earlier_nodes = int(content["nodes"])
        if content["sequence"] is not None:
            run.offer(as_permutation(content["sequence"], n))
        if content["lower_bound"] > run.makespan or not (run.sequence or content["open"]):
            raise ValueError("its bound is above a schedule")
        with run._in_hands_of(f"the checkpoint {self._path}"):
            run.raise_bound(content["lower_bound"])
        run.note(f"resuming from {self._path} after {content['nodes']:,} nodes")


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _described(subproblem: Subproblem) -> dict[str, Any]:
    item = {"prefix": subproblem.prefix, "suffix": subproblem.suffix, "bound": subproblem.bound}
    if branches := subproblem._branches:
        end = "back" if branches.at_back else "front"
        return {**item, "children": {"end": end, "jobs": branches.jobs, "bounds": branches.bounds}}
    return item


def _subproblem(item: dict[str, Any], n: int) -> Subproblem:
    prefix, suffix, branches = tuple(item["prefix"]), tuple(item["suffix"]), None
    jobs = [*prefix, *suffix]
    if children := item.get("children"):
        bounds = tuple(map(int, children["bounds"]))
        branches = Branches(children["end"] == "back", tuple(children["jobs"]), bounds)
        if len(bounds) != len(branches.jobs) or list(bounds) != sorted(bounds):
            raise ValueError("the children's bounds are not in order")
        jobs += branches.jobs
    # Kernels do not check their indices.
    is_sound = all(type(job) is int and 0 <= job < n for job in jobs) and len(set(jobs)) == len(
        jobs
    )
    if not is_sound or len(prefix) + len(suffix) + bool(branches) >= n:
        raise ValueError("a subproblem is not a partial sequence")
    return Subproblem(prefix, suffix, int(item["bound"]), branches)
