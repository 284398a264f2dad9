"""On Windows, BLAS cannot load while someone waits in a read of the standard input."""

import textwrap

import pytest

from sdst_core.support.processes import start_python

HELPER = """
    import os, stat, sys, threading, types
    from sdst_core.support.processes import end_with_parent

    def standard_input():
        return "the pipe" if stat.S_ISFIFO(os.fstat(0).st_mode) else "free"

    def compiler():
        order = sys.stdin.readline().strip()
        end_with_parent()
        print(order, standard_input(), flush=True)
        threading.Event().wait()

    def cluster():
        from sdst_core.cluster.local import serve_locally

        def start(**options):
            return types.SimpleNamespace(scheduler_address=f"go {standard_input()}", workers={})

        sys.modules["distributed"] = types.SimpleNamespace(LocalCluster=start)
        serve_locally("1")
"""


@pytest.mark.parametrize(("function", "code"), [("compiler", 1), ("cluster", 0)])
def test_a_helper_waits_for_its_parent_elsewhere_than_on_stdin(
    tmp_path, monkeypatch, function, code
):
    (tmp_path / "waiting.py").write_text(textwrap.dedent(HELPER))
    monkeypatch.syspath_prepend(tmp_path)
    with start_python("waiting", function) as helper:
        helper.stdin.write(b"go\n")
        helper.stdin.flush()
        assert helper.stdout.readline().split() == [b"go", b"free"]
        assert helper.poll() is None
        helper.stdin.close()  # as when the parent is killed
        assert helper.wait() == code
