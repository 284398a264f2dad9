"""Work on a Dask cluster."""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from sdst_core.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def connected(cluster: Any, local_workers: int) -> Iterator[Any]:
    """A client for ``"local"`` or a scheduler's address. A caller's own client stays open."""
    if not isinstance(cluster, str):
        if not hasattr(cluster, "submit"):
            raise InputError(f"cluster must be 'local', an address or a Client, not {cluster!r}")
        yield cluster
        return
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError("--cluster needs Dask: install this package's extra 'cluster'") from None
    with ExitStack() as stack:
        if cluster == "local":
            cluster = stack.enter_context(
                _deaf_to_ctrl_c()(LocalCluster)(
                    n_workers=local_workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    worker_dashboard_address="127.0.0.1:0",
                    silence_logs=logging.CRITICAL,
                )
            )
        try:
            client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler at {cluster}: {error}") from None
        yield stack.enter_context(client)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes started inside inherit this, so that a terminal's Ctrl-C reaches only us."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def slots_of(client: Any) -> int:
    return int(sum(client.nthreads().values()))
