import io
import json
import sys
from typing import NamedTuple

import pytest

from sdst_core import Instance, cli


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
