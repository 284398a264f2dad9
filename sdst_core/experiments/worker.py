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

import attrs
import cloudpickle

from sdst_core.clock import Clock
from sdst_core.errors import InputError, PluginError
from sdst_core.experiments.rows import environment
from sdst_core.generator import generate
from sdst_core.instance import Instance
from sdst_core.solving import solve

_GRACE_SECONDS = 3.0
_SILENCE_SECONDS = 20.0
_WARM_UP_SECONDS = 2.0
_BEAT_SECONDS = 0.25


class Worker:
    """A process that is kept from run to run, and replaced when it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def run(self, instance: Instance, options: dict[str, Any]) -> dict[str, Any]:
        """The outcome's fields of a row. `options` are those of `solve`."""
        process = self._process or self._start()
        assert process.stdin
        with contextlib.suppress(BrokenPipeError):
            process.stdin.write(cloudpickle.dumps((instance, options)))
            process.stdin.flush()
        limit = options["time_limit"]
        while True:
            try:
                kind, content = self._messages.get(timeout=limit and limit + _SILENCE_SECONDS)
            except queue.Empty:
                kind, content = "overdue", None
            if kind == "done":
                return dict(content)
            if kind == "overdue":
                self.close()
                return {"status": "hung", "error": "it went on long after its time limit"}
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
        process = self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
            start_new_session=True,  # Ctrl-C is for the parent, which would store a cut-off run
        )
        self._messages = queue.SimpleQueue()
        threading.Thread(target=_relay, args=(process.stdout, self._messages), daemon=True).start()
        return process


def _relay(pipe: IO[bytes], messages: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(("gone", None))


class _Server:
    def __init__(self) -> None:
        self._replies, self._lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
        os.dup2(2, 1)  # what plugins print must not reach the pipe
        self._watched: tuple[Clock, float | None] | None = None
        self._warmed: set[str] = set()

    def send(self, kind: str, content: Any = None) -> None:
        try:
            with self._lock:
                pickle.dump((kind, content), self._replies)
                self._replies.flush()
        except OSError:
            os._exit(1)  # the parent is gone

    def beat(self) -> None:
        """Only this process knows how much of the time went into compiling."""
        while True:
            time.sleep(_BEAT_SECONDS)
            if watched := self._watched:
                clock, limit = watched
                is_overdue = limit is not None and clock.seconds > 1.2 * limit + _GRACE_SECONDS
                self.send("overdue" if is_overdue else "beat")

    def run(self, instance: Instance, options: dict[str, Any]) -> dict[str, Any]:
        parts = repr(
            [value for name, value in options.items() if "limit" not in name and name != "seed"]
        )
        if parts not in self._warmed:
            self._warmed.add(parts)
            self._watched = (Clock(), _WARM_UP_SECONDS)
            small = generate(6, 3, setup_mode=instance.machine_modes[0])
            with contextlib.suppress(InputError, PluginError):
                solve(small, **{**options, "time_limit": _WARM_UP_SECONDS, "node_limit": 50})
        self._watched = (Clock(), options["time_limit"])
        try:
            result = solve(instance, **options)
        except (InputError, PluginError) as error:
            status = "declined" if isinstance(error, InputError) else "failed"
            return {"status": status, "error": str(error)}
        finally:
            self._watched = None
        history = [attrs.astuple(step)[:3] for step in result.history]
        facts = result.to_dict()
        del facts["job_names"], facts["instance"], facts["format_version"]
        return {**facts, "history": history}


def serve() -> None:
    server = _Server()
    threading.Thread(target=server.beat, daemon=True).start()
    with contextlib.suppress(EOFError):
        while True:
            server.send("done", {**server.run(*pickle.load(sys.stdin.buffer)), **environment()})
