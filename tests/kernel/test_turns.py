import pytest

from helpers import python

KERNELS = """
        import logging, pathlib
        import filelock
        from sdst_core.compiler import turns
        from sdst_core.kernel import bind

        def one(number):
            return number + 1

        def other(number):
            return number + 2

        def seals():
            return sorted(pathlib.Path("cache").rglob("*.seal"))
"""


@pytest.mark.slow
def test_python_is_told_once_that_kernels_are_compiled(tmp_path):
    script = f"""{KERNELS}
        said = []
        logging.getLogger("sdst_core").addFilter(said.append)
        print(bind(one, 1)(), bind(other, 1)(), len(said))
    """
    assert python(script, tmp_path) == ["2", "3", "1"]
    assert python(script, tmp_path) == ["2", "3", "0"]


@pytest.mark.slow
def test_a_rehearsal_passes_a_taken_kernel_and_a_run_helps_until_it_is_free(tmp_path):
    script = f"""{KERNELS}
        if not seals():
            raise SystemExit(print(bind(one, 1)()))
        (seal,) = seals()
        seal.unlink()
        lock = filelock.FileLock(seal.with_suffix(".lock"))
        lock.acquire()
        with turns.rehearsal():
            kernels = bind(one, 1), bind(other, 1)
            print(kernels[1]())
        print(len(seals()), seal.exists())

        class Partner:
            def start(self):
                print("started")

            def join_in(self):
                print("joined")
                lock.release()

        turns.share_with(Partner())
        print(bind(one, 1)(), seal.exists())
    """
    assert python(script, tmp_path) == ["2"]
    assert python(script, tmp_path) == ["1", "False", "started", "joined", "2", "True"]
