"""TSPLIB's explicit matrices (Reinelt, 1991), as one machine with setups alone."""

import re

import numpy as np

from sdst_core.formats.document import Document, refuse_layout_flags
from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_TIME, check_size
from sdst_core.model.problem import Times
from sdst_core.support.errors import InputError

_KEYWORD = re.compile(r"^[ \t]*([A-Z][A-Z_]+)[ \t]*(?::(.*))?$", re.MULTILINE | re.IGNORECASE)
# A triangle by columns lists the same numbers as the opposite one by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def recognises(document: Document) -> bool:
    head = document.text[:5_000].upper()
    return bool(re.search(r"^\s*DIMENSION\s*:", head, re.MULTILINE)) and "EDGE_WEIGHT" in head


def read(document: Document) -> Instance:
    refuse_layout_flags(document, "TSPLIB")
    keywords = list(_KEYWORD.finditer(document.text))
    said = {found[1].upper(): (found[2] or "").strip() for found in keywords}
    for keyword, known in (
        ("TYPE", ("ATSP", "TSP", "SOP")),
        ("EDGE_WEIGHT_TYPE", ("EXPLICIT",)),
        ("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES)),
    ):
        said[keyword] = (said.get(keyword) or known[0]).upper().split()[0]
        if said[keyword] not in known:
            raise document.error(
                f"{keyword} is {said[keyword]}, but only {', '.join(known)} can be read"
            )
    if "EDGE_WEIGHT_SECTION" not in said or "FIXED_EDGES_SECTION" in said:
        raise document.error("it needs an EDGE_WEIGHT_SECTION, and no FIXED_EDGES_SECTION")
    if not re.fullmatch(r"[0-9]{1,9}", said.get("DIMENSION", "")):
        raise document.error(
            f"DIMENSION is {said.get('DIMENSION')!r}, which is no number of cities"
        )
    n = int(said["DIMENSION"])
    try:
        check_size(n, 1)
    except InputError as error:
        raise document.error(str(error)) from None
    at = [found[1].upper() for found in keywords].index("EDGE_WEIGHT_SECTION")
    begin = keywords[at].start(2) if keywords[at][2] else keywords[at].end()
    end = keywords[at + 1].start() if at + 1 < len(keywords) else len(document.text)
    words, layout = re.sub(r"#.*", "", document.text[begin:end]).split(), said["EDGE_WEIGHT_FORMAT"]
    if not (is_ordered := said["TYPE"] == "SOP"):
        document.notes.append("for the closed tour, give --objective setup-time:cyclic=on")
    elif layout != "FULL_MATRIX":
        raise document.error(f"an SOP needs a FULL_MATRIX, not {layout}")
    elif len(words) == n * n + 1 and words[0] == str(n):  # TSPLIB's files repeat the dimension
        del words[0]
    matrix = _matrix(document, words, n, layout, is_ordered)
    try:
        return Instance(
            np.zeros((n, 1), dtype=np.int64),
            matrix.clip(min=0)[None],
            job_names=map(str, range(1, n + 1)),
            machine_names=["line"],
            name=said.get("NAME") or document.path.stem,
            notes=document.notes,
            precedence=np.argwhere(matrix.T < 0).tolist(),
        )
    except InputError as error:
        raise document.error(str(error)) from None


def _matrix(document: Document, words: list[str], n: int, layout: str, is_ordered: bool) -> Times:
    """The diagonal holds any filler. If it `is_ordered`, -1 puts the column before the row."""
    indices, offset = _TRIANGLES.get(layout, (np.triu_indices, -n))
    rows, columns = indices(n, offset)
    if len(words) != len(rows):
        raise document.error(
            f"{layout} for {n} cities needs {len(rows):,} numbers, but there are {len(words):,}"
        )
    matrix = np.zeros((n, n), dtype=np.int64)
    for row, column, word in zip(rows.tolist(), columns.tolist(), words, strict=True):
        if row != column and is_ordered and word == "-1":
            matrix[row, column] = -1
        elif row != column:
            whole = re.fullmatch(r"([0-9]{1,10})(\.0*)?", word)
            if not whole or int(whole[1]) > MAX_TIME:
                cause = f"{word[:30]!r} is not a whole number from 0 to {MAX_TIME:,}"
                raise document.error(cause, f"the weight from {row + 1} to {column + 1}")
            matrix[row, column] = int(whole[1])
    return matrix if layout == "FULL_MATRIX" else matrix + matrix.T
