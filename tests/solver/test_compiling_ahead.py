import contextlib
import os
import subprocess
import time

import psutil
import pytest

from helpers import SDST, python, wait_for
from sdst_core import Progress
from sdst_core.cli.progress import describe


@pytest.mark.slow
def test_a_bound_is_compiled_by_another_process_and_named(tmp_path):
    """The run waits for that process to end, and so has nothing left to compile."""
    script = """
        import time
        import psutil
        import sdst_core
        from sdst_core.compiler import native

        loaded, named, compile = [], set(), native._compile

        def spy(*arguments):
            made = compile(*arguments)
            loaded.append(made.cache_hits > 0)
            return made

        def patiently(stages):
            assert stages.prepare()
            (helper,) = psutil.Process().children()
            helper.wait()
            while "bound 'paper'" not in named and not stages.run.should_stop():
                time.sleep(0.05)
            stages.prove()

        native._compile = spy
        parts = {"heuristic": "neh", "bound": "paper", "search": "depth-first"}
        result = sdst_core.solve(
            sdst_core.generate(8, 4),
            preset=sdst_core.Preset("patient", **parts, pace=patiently),
            on_progress=lambda progress: named.add(progress.compiling),
            time_limit=600,
        )
        print(result.status, set(loaded))
    """
    assert python(script, tmp_path) == ["optimal", "{True}"]


def test_the_progress_line_shows_only_what_is_known():
    waiting = Progress(1.0, None, 0, 0, compiling="bound 'auto'")
    assert describe(waiting, 0) == "1 s  no schedule yet  compiling bound 'auto'"
    assert describe(Progress(2.0, 90, 0, 0), 0) == "2 s  best 90  0 nodes/s"
    assert describe(Progress(3.0, 90, 45, 6), 2) == "3 s  best 90  bound 45  gap 50.00%  2 nodes/s"


@pytest.mark.slow
def test_the_compiler_ends_with_a_parent_that_is_killed(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [*SDST, "solve", "SDST50_ta001", "--preset", "fast"]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as parent:
        wait_for(children := psutil.Process(parent.pid).children)
        (child,) = children()
        wait_for(lambda: child.cpu_times().user > 2)
        spent = child.cpu_times().user
        parent.kill()
    with contextlib.suppress(psutil.NoSuchProcess):
        while (
            child.status() != psutil.STATUS_ZOMBIE
        ):  # its work is CPU time, however busy the machine
            assert child.cpu_times().user < spent + 3
            time.sleep(0.05)
