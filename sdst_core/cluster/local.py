"""A cluster on this machine, which listens on loopback only."""

import contextlib
import logging
import os
import signal
import subprocess
import threading
from collections.abc import Iterator

from sdst_core.support.errors import InputError
from sdst_core.support.processes import pipe_from_parent, start_python

_SHUTDOWN_SECONDS = 10


@contextlib.contextmanager
def local_host(workers: int) -> Iterator["subprocess.Popen[bytes]"]:
    """Dask's workers import the main script of whoever starts them, so a helper process does."""
    host = start_python(__name__, "serve_locally", str(workers))
    try:
        yield host
    finally:
        threading.Thread(target=_shut_down, args=(host,), daemon=True).start()


def _shut_down(host: "subprocess.Popen[bytes]") -> None:
    try:
        host.communicate(timeout=_SHUTDOWN_SECONDS)
    except subprocess.TimeoutExpired:
        host.kill()
        host.wait()


def address_of(host: "subprocess.Popen[bytes]") -> str:
    assert host.stdout
    address = host.stdout.readline().decode().strip()
    if not address.startswith("tcp://"):
        raise InputError(f"the local cluster did not start: {address or 'its process ended'}")
    return address


def serve_locally(workers: str) -> None:
    """Print a new cluster's address, and keep it until the parent closes the pipe or dies."""
    lifeline, parent = pipe_from_parent(), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what plugins print on the workers must not fill the pipe
    # The abrupt end below leaves semaphores to multiprocessing's tracker, which would complain.
    quiet = "ignore::UserWarning:multiprocessing.resource_tracker"
    os.environ["PYTHONWARNINGS"] = f"{os.environ.get('PYTHONWARNINGS', '')},{quiet}".lstrip(",")
    try:
        from distributed import LocalCluster

        cluster = LocalCluster(
            n_workers=int(workers),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            silence_logs=logging.CRITICAL,
        )
    except Exception as error:
        with contextlib.suppress(OSError):  # the parent may have given up already
            print(f"{type(error).__name__}: {error}", file=parent, flush=True)
        return
    with contextlib.suppress(OSError):
        print(cluster.scheduler_address, file=parent, flush=True)
        lifeline.read()
    for nanny in cluster.workers.values():  # an orderly close would wait for their tasks
        with contextlib.suppress(OSError, TypeError):
            os.kill(nanny.pid, signal.SIGTERM)
    os._exit(0)
