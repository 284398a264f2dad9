"""Starting a helper process that does not run the user's script again."""

import os
import subprocess
import sys
import threading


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


def end_with_parent() -> None:
    """For a helper that has read its orders. Its input closes however the parent ends."""

    def wait() -> None:
        while os.read(0, 4096):
            pass
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
