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
    script = """
        import sdst_core
        from sdst_core.kernel import native

        here, named, compile = [], set(), native._compile

        def spy(entry, *arguments, **options):
            made = compile(entry, *arguments, **options)
            here.append(made.cache_hits == 0)
            return made

        native._compile = spy
        shop = sdst_core.generate(8, 4)
        result = sdst_core.solve(shop, preset="fast", on_progress=lambda p: named.add(p.compiling))
        print(result.status, sum(here) < 3, not all(here), "bound 'auto'" in str(named))
    """
    # Of the bound, the search and its branching rule, at least one is only loaded.
    assert python(script, tmp_path) == ["optimal", "True", "True", "True"]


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
