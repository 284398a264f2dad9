"""Solving in another process, so that a hang or a crash costs one run."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from typing import IO, Any

import cloudpickle

from sdst_core.experiments.rows import environment
from sdst_core.model.line import calendars_of
from sdst_core.model.pins import pins_as_given
from sdst_core.model.problem import Problem
from sdst_core.model.shops import with_only, with_pins
from sdst_core.runtime.state import RunState, watching_runs
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.processes import start_python

_SILENCE_SECONDS = 20.0
_WARM_UP_SECONDS = 2.0
_WARM_UP_JOBS = 14  # with fewer, `fast` takes other kernels than it does for a large instance
_BEAT_SECONDS = 0.25


class Worker:
    """A process that is kept from run to run, and replaced when it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def run(self, instance: Problem, options: dict[str, Any]) -> dict[str, Any]:
        """The outcome's fields of a row. `options` are those of `solve`."""
        process = self._process or self._start()
        assert process.stdin
        with contextlib.suppress(OSError):  # a dead pipe; the relay reports it
            process.stdin.write(cloudpickle.dumps((instance, options)))
            process.stdin.flush()
        limit = options["time_limit"]
        while True:
            try:
                kind, content = self._messages.get(
                    timeout=None if limit is None else limit + _SILENCE_SECONDS
                )
            except queue.Empty:
                self.close()
                return {"status": "hung", "error": "it went on long after its time limit"}
            if kind == "done":
                if content["status"] == "hung":
                    self.close()  # what was abandoned may still be using a core
                return dict(content)
            if kind == "gone":
                code = process.wait()
                self.close()
                return {"status": "crashed", "error": f"its process ended with the code {code}"}

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                assert process.stdin
                process.stdin.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        process = self._process = start_python(__name__, "serve")
        self._messages = queue.SimpleQueue()
        threading.Thread(target=_relay, args=(process.stdout, self._messages), daemon=True).start()
        return process


def _relay(pipe: IO[bytes], messages: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with pipe, contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(("gone", None))


class _Server:
    def __init__(self) -> None:
        self._replies, self._lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
        os.dup2(2, 1)  # what plugins print must not reach the pipe
        self._overrun: str | None = None
        self._beaten_at = 0.0
        self._warmed: set[str] = set()

    def send(self, kind: str, content: Any = None) -> None:
        try:
            with self._lock:
                pickle.dump((kind, content), self._replies)
                self._replies.flush()
        except OSError:
            os._exit(1)  # the parent is gone

    def watch(self, state: RunState) -> None:
        """Silence tells the parent that a plugin does not let the supervisor run."""
        self._overrun = self._overrun or state.overrun
        if time.monotonic() > self._beaten_at + _BEAT_SECONDS:
            self._beaten_at = time.monotonic()
            self.send("beat")

    def run(self, instance: Problem, options: dict[str, Any]) -> dict[str, Any]:
        # Kernels are compiled for the kinds of rule and calendar, and for lines of one machine.
        line = instance.lines[0]
        kind = (instance.rules, calendars_of(line).are_shared, line.num_machines == 1)
        parts = repr((*kind, instance.num_jobs < _WARM_UP_JOBS)) + repr(
            [value for name, value in options.items() if "limit" not in name and name != "seed"]
        )
        if parts not in self._warmed:
            self._warmed.add(parts)
            with contextlib.suppress(InputError, PluginError):
                _warm_up(instance, options)
        try:
            result = None if self._overrun else solve(instance, **options)
        except (InputError, PluginError) as error:
            status = "declined" if isinstance(error, InputError) else "failed"
            return {"status": status, "error": str(error)}
        if self._overrun or result is None:
            return {"status": "hung", "error": self._overrun}
        history = [(step.seconds, step.value, step.lower_bound) for step in result.history]
        facts = result.to_dict()
        del facts["job_names"], facts["instance"], facts["format_version"]
        return {**facts, "history": history}


def _warm_up(problem: Problem, options: dict[str, Any]) -> None:
    """A brief solve of the first few jobs loads the same kernels."""
    small = with_only(problem, range(min(problem.num_jobs, _WARM_UP_JOBS)))
    is_pinned, home = bool(options["first"] or options["last"]), small.lines_for(0)[0]
    pins = [((0,) * (is_pinned and line == home), ()) for line in range(small.num_lines)]
    brief = {"time_limit": _WARM_UP_SECONDS, "node_limit": 50, "first": (), "last": ()}
    options = {**options, **brief, **pins_as_given(with_pins(small, pins))}
    solve(small, **options)


def serve() -> None:
    server = _Server()
    with contextlib.suppress(EOFError), watching_runs(server.watch):
        while True:
            server.send("done", {**server.run(*pickle.load(sys.stdin.buffer)), **environment()})
