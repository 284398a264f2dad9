"""Searching the tree once more from the optimum, and writing down each node's hint."""

import gzip
import itertools
import json
import shutil
import tempfile
from collections import deque
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.native import bind
from sdst_core.kernel import walker as steps
from sdst_core.kernel.shop import shop_of
from sdst_core.kernel.walker import Walker, descend, must_return
from sdst_core.model.problem import Times
from sdst_core.model.subproblem import Subproblem, one_by_one
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run
from sdst_core.support.files import FilePath, writing_atomically
from sdst_core.tree.branching import Brancher, Manner
from sdst_core.tree.explorer import Explorer
from sdst_core.tree.stack import Stack

_PIECES_PER_THREAD, _MOST_AT_TOP = 100, 5_000
_ZERO, _MINUS, _SPACE, _LINE_FEED = b"0- \n"
_BUFFER_BYTES, _BYTES_PER_NUMBER = 1 << 20, 21
_COMPRESSION = 1  # higher levels cost much time, and save little


class _Piece(NamedTuple):
    """A subtree. Its `ranks` sort the pieces into the order of the file."""

    ranks: tuple[int, ...]
    job: int
    node: Subproblem


class _Text(NamedTuple):
    letters: NDArray[np.uint8]
    used: Times
    hint_size: int


class _StoppedError(Exception):
    """The run ended before the proof."""


def record(run: Run, bound: Choice, path: FilePath) -> bool:
    """For a run that has the optimal sequence but no bound. False if it is stopped first."""
    brancher, instance = Brancher(run, TreeRules(bound)), run.instance
    header = {
        "format": "sdst-flowshop certificate",
        "format_version": 1,
        "instance": instance.name[:1000],
        "waits": shop_of(instance).waits.tolist(),
        "makespan": run.value,
        "sequence": run.sequence,
    }
    explorers = [brancher.new_explorer(Manner(two_ended=True)) for _ in range(run.threads)]
    writers = [_Writer(run, explorer) for explorer in explorers]
    try:
        with writing_atomically(path) as file, tempfile.TemporaryDirectory() as folder:
            file.write(gzip.compress(json.dumps(header).encode() + b"\n", mtime=0))
            try:
                parts = _parts(run, writers, Path(folder))
            except OSError as error:  # it may be another disk that is full
                cause = f"{error.strerror} in the temporary folder {Path(folder).parent}"
                raise OSError(error.errno, cause) from error
            for part in parts:
                with part.open("rb") as content:
                    shutil.copyfileobj(content, file)
            file.write(gzip.compress(b"end\n", mtime=0))
            if run.value != header["makespan"]:
                raise _StoppedError
    except _StoppedError:
        return False
    return True


def _parts(run: Run, writers: list["_Writer"], folder: Path) -> list[Path]:
    """The top of the tree is split into pieces for the threads. Each gets a file of its own."""
    pieces = deque([_Piece((), 0, Subproblem())] * (run.instance.num_jobs > 1))
    parts, numbers = dict[tuple[int, ...], Path](), itertools.count()

    def opened(piece: _Piece) -> gzip.GzipFile:
        parts[piece.ranks] = path = folder / str(next(numbers))
        return gzip.GzipFile(path, "wb", _COMPRESSION, mtime=0)

    while 0 < len(pieces) < _PIECES_PER_THREAD * (len(writers) - 1) and len(parts) < _MOST_AT_TOP:
        with opened(piece := pieces.popleft()) as part:
            pieces += writers[0].split(piece, part)

    waiting = iter(list(pieces))

    def work(thread: int) -> None:
        for piece in waiting:
            with opened(piece) as part:
                writers[thread].exhaust(piece, part)

    run.in_parallel(work)
    return [parts[ranks] for ranks in sorted(parts)]


class _Writer:
    def __init__(self, run: Run, explorer: Explorer) -> None:
        self._run, self._explorer, self._stack = run, explorer, Stack(run, explorer)
        n, m = run.instance.processing.shape
        letters = np.zeros(_BUFFER_BYTES + _BYTES_PER_NUMBER * (6 + m + n), dtype=np.uint8)
        self._text = _Text(letters, np.zeros(1, dtype=np.int64), 3 + m + n)
        self._descend = bind(_descend_and_write, explorer.walker, self._text)

    def split(self, piece: _Piece, part: gzip.GzipFile) -> list[_Piece]:
        """Write the piece's own line, and return its children."""
        if piece.ranks and self._run.should_stop():
            raise _StoppedError
        walker, depth = self._explorer.walker, piece.node.depth
        self._stack.enter(piece.node)
        at_back = walker.levels[depth, steps.AT_BACK]
        numbers = [depth, piece.job, at_back, *walker.states[depth, -self._text.hint_size :]]
        part.write(" ".join(map(str, numbers)).encode() + b"\n")
        group = self._stack.open_at(depth)
        children = one_by_one(group) if group and depth + 2 < len(walker.sequence) else []
        return [
            _Piece((*piece.ranks, rank), child.suffix[0] if at_back else child.prefix[-1], child)
            for rank, child in enumerate(children)
        ]

    def exhaust(self, piece: _Piece, part: gzip.GzipFile) -> None:
        is_done, text = not self.split(piece, part), self._text
        while not is_done:
            is_done = bool(self._explorer.run_slice(self._descend))
            part.write(text.letters[: text.used[0]].tobytes())
            text.used[0] = 0
            if not is_done and self._run.should_stop():
                raise _StoppedError


@inline
def _descend_and_write(walker: Walker, text: _Text) -> int:
    """`descend`, one node at a time."""
    status, levels, n = walker.status, walker.levels, len(walker.sequence)
    while not must_return(walker) and text.used[0] < _BUFFER_BYTES:
        budget, status[steps.BUDGET] = status[steps.BUDGET], 1
        is_done = descend(walker)
        depth, has_branched = status[steps.DEPTH], status[steps.BUDGET] == 0
        status[steps.BUDGET] = budget - has_branched
        if has_branched and depth < n - 1:
            _write(text, depth)
            _write(text, walker.child_jobs[depth - 1, levels[depth - 1, steps.NEXT_CHILD] - 1])
            _write(text, levels[depth, steps.AT_BACK])
            for word in walker.states[depth][-text.hint_size :]:
                _write(text, word)
            text.letters[text.used[0] - 1] = _LINE_FEED
        if is_done:
            return 1
    return 0


@inline
def _write(text: _Text, number: int) -> None:
    letters, begin, size = text.letters, text.used[0], abs(number)
    letters[begin] = _MINUS
    end, left = begin + (number < 0) + 1, size // 10
    while left:
        end, left = end + 1, left // 10
    for place in range(end - 1, begin + (number < 0) - 1, -1):
        letters[place], size = _ZERO + size % 10, size // 10
    letters[end], text.used[0] = _SPACE, end + 1
