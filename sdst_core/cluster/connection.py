"""Reaching a Dask scheduler, and never waiting on one that has stopped answering."""

import contextlib
import logging
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from sdst_core.cluster.local import address_of, local_host
from sdst_core.support.errors import InputError, PluginError

T = TypeVar("T")

SILENCE_SECONDS = 60.0
_CONNECT_SECONDS = 10
_FAREWELL_SECONDS = 0.5
_LOGGERS = ("distributed", "distributed.client")


class ClusterLostError(PluginError):
    """The scheduler is gone or silent, or the workers keep dying."""


@contextlib.contextmanager
def connected(cluster: Any, local_workers: int) -> Iterator[Any]:
    """A client for ``"local"`` or a scheduler's address. A caller's own client stays open."""
    if not isinstance(cluster, str):
        if not hasattr(cluster, "submit"):
            raise InputError(f"cluster must be 'local', an address or a Client, not {cluster!r}")
        yield cluster
        return
    with contextlib.ExitStack() as stack:
        host = stack.enter_context(local_host(local_workers)) if cluster == "local" else None
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--cluster needs Dask: install this package's extra 'cluster'"
            ) from None
        address = address_of(host) if host else cluster
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
        stack.enter_context(_quiet_dask())
        stack.callback(briefly, lambda: client.close(timeout=_FAREWELL_SECONDS))
        yield client


def submit(client: Any, *call: Any, arrivals: "queue.SimpleQueue[Any] | None" = None) -> Any:
    """Start a task. `arrivals` will get its future, with its result or its exception."""

    def fetch(future: Any) -> None:
        assert arrivals
        try:
            arrivals.put((future, future.result()))
        except BaseException as error:
            arrivals.put((future, error))

    try:
        future = client.submit(*call, pure=False)
    except Exception as error:
        raise ClusterLostError(f"the scheduler is gone ({type(error).__name__})") from error
    if arrivals:  # fetching waits for the scheduler, so it gets a thread that may be left behind
        future.add_done_callback(
            lambda done: threading.Thread(target=fetch, args=(done,), daemon=True).start()
        )
    return future


def briefly(request: Callable[[], object]) -> None:
    """Make a request whose failure does not matter, and wait a moment at most."""
    with contextlib.suppress(ClusterLostError):
        answered(request, _FAREWELL_SECONDS)


def answered(request: Callable[[], T], seconds: float | None = None) -> T:
    """The answer to a request of the scheduler, or ClusterLostError."""
    replies: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def ask() -> None:
        try:
            replies.put((request(), None))
        except BaseException as error:
            replies.put((None, error))

    threading.Thread(target=ask, daemon=True).start()
    seconds = seconds or SILENCE_SECONDS
    try:
        answer, failure = replies.get(timeout=seconds)
    except queue.Empty:
        raise ClusterLostError(f"the scheduler has not answered for {seconds:g} s") from None
    if failure:
        raise ClusterLostError(f"the scheduler is gone ({type(failure).__name__})") from failure
    return answer  # type: ignore[no-any-return]


class Heartbeat:
    """Counts the cluster's slots in the background, and notices when it cannot."""

    def __init__(self, client: Any) -> None:
        self._client, self._stopped = client, threading.Event()
        self._slots: int | None = None
        self._loss: ClusterLostError | None = None
        threading.Thread(target=self._beat, daemon=True).start()

    @property
    def slots(self) -> int | None:
        """None until the first answer. It raises ClusterLostError once the scheduler is lost."""
        if self._loss:
            raise self._loss
        if self._client.status != "running":
            raise ClusterLostError("the scheduler is gone")
        return self._slots

    def close(self) -> None:
        self._stopped.set()

    def _beat(self) -> None:
        try:
            while not self._stopped.is_set():
                self._slots = sum(answered(self._client.nthreads).values())
                self._stopped.wait(1)
        except ClusterLostError as loss:
            self._loss = loss


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """It logs a lost connection with tracebacks; the run says it in one line."""
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
