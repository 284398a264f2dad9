import io
import json
import os
import signal
import sys
from typing import NamedTuple

import pytest

from helpers import LONG
from sdst_core import Instance, cli, solve

# A suite started with "&" inherits an ignored SIGINT, and would hand that on to its subprocesses.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ["TZ"] = "UTC"  # a spreadsheet is in the computer's zone


@pytest.fixture
def tiny():
    """Three jobs on two machines, small enough to time on paper."""
    return Instance(
        [[3, 2], [1, 4], [2, 2]],
        [[[0, 1, 2], [2, 0, 1], [3, 1, 0]], [[0, 2, 1], [1, 0, 3], [2, 2, 0]]],
        job_names=["Red", "Green", "Blue"],
        machine_names=["Mix", "Fill"],
        name="tiny",
    )


@pytest.fixture(scope="session")
def optimum():
    """Of `LONG`."""
    return solve(LONG, preset="fast").makespan


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def sdst(tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        out, err = io.StringIO(), io.StringIO()
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["sdst", *map(str, words)])
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            code = cli.run()
        return Outcome(code, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
