"""Starting a helper process that does not run the user's script again."""

import os
import subprocess
import sys
import threading
from typing import BinaryIO


def start_python(
    module: str, function: str, *arguments: str, silent: bool = False
) -> "subprocess.Popen[bytes]":
    """Call a function in a new Python that finds the same modules, with pipes to and from it.

    Ctrl-C does not reach it: the parent decides what becomes of its work. If it is `silent`, all
    that it prints is dropped.
    """
    call = f"import sys; from {module} import {function}; {function}(*sys.argv[1:])"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", call, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL if silent else subprocess.PIPE,
        stderr=subprocess.DEVNULL if silent else None,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def pipe_from_parent() -> BinaryIO:
    """Move the pipe away from the standard input, so that a helper may wait for it to close.

    BLAS looks at the standard input while it loads. On Windows, that blocks for as long as a read
    of the same pipe does, in this process or in one that has inherited it.
    """
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def end_with_parent() -> None:
    """For a helper that has read its orders. The pipe closes however the parent ends."""
    pipe = pipe_from_parent()

    def wait() -> None:
        pipe.read()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
