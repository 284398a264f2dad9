"""CSV and its kin as cells."""

import csv
import io
import itertools
import re
from collections import Counter

from sdst_core import Document
from sdst_core.for_formats import from_inert
from sdst_tables.remarks import Answer, QuestionError
from sdst_tables.sheets.cells import Faulty, Guard, Sheet, filled_rows, tidied

MAX_TEXT_BYTES = 60_000_000
_SEPARATORS = ("\t", ";", ",", "|")
# What spreadsheet programs export for an error, in several languages, or for a formula.
_FAULT = re.compile(
    r"#(N/?[AVD]|[^\W\d][\w/¡¿]*[!?]|#{2,})|Err:\d+|=[-+(]*(\d|\$?[A-Z]+\$?[\d(]).*"
)


def is_delimited(document: Document) -> bool:
    has_separator = any(separator in document.text[:100_000] for separator in _SEPARATORS)
    return has_separator or bool(
        document.text and (document.setups or document.path.suffix.lower() == ".csv")
    )


def check_length(document: Document) -> None:
    if len(document.data) > MAX_TEXT_BYTES:
        raise document.error(f"a table may have at most {MAX_TEXT_BYTES // 10**6} MB")


def delimited_sheet(document: Document, guard: Guard | None) -> Sheet:
    check_length(document)
    text, lines = document.text, io.StringIO(document.text_as_written, newline="")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator = declared[1]
        lines.readline()
    elif re.fullmatch(r"[\d. \n]+", text):
        separator = " "
    elif _may_be_one_column(text) and document.decimal != ".":
        if not document.decimal:
            raise QuestionError(
                document.error("its commas may part two columns, or be decimal marks"),
                Answer({"decimal": "."}, "reads two columns"),
                Answer({"decimal": ","}, "reads one"),
            )
        separator = ";"
    else:
        separator = max(_SEPARATORS, key=lambda one: _fit(text[:300_000], one))
    counted = itertools.chain(["\n"] if declared else [], lines)  # the rows keep their numbers
    reader = csv.reader(counted, delimiter=separator, skipinitialspace=True)
    known: dict[str, str] = {}  # equal cells share one text
    rows = (
        [known.get(one) or known.setdefault(one, text_cell(one)) for one in row] for row in reader
    )
    try:
        return Sheet(document, None, separator, filled_rows(document, rows, guard))
    except csv.Error as error:
        raise document.error(str(error), f"line {reader.line_num}") from None


def _may_be_one_column(text: str) -> bool:
    """Lines such as ``1,5`` under a single word."""
    lines = text[:100_000].strip().split("\n")[:200]
    with_commas = [line for line in lines if "," in line]
    are_numbers = all(re.fullmatch(r"\d+,\d+", line) for line in with_commas)
    has_others = any(separator in text for separator in ";\t|")
    return are_numbers and not has_others and bool(with_commas) and "," not in lines[0]


def text_cell(raw: str) -> str:
    text = raw.strip()
    if kept_as_text := re.fullmatch(r'="([^"]*)"', text):
        return kept_as_text[1]
    return Faulty(text) if _FAULT.fullmatch(text) else tidied(from_inert(raw), from_inert(text))


def _fit(sample: str, separator: str) -> float:
    """How many lines a separator splits. A comma wins only outright, as it may be a decimal one."""
    lines = re.sub(r'"[^"]*"', "", sample).split("\n")[:200]
    widths = Counter(line.count(separator) for line in lines if separator in line)
    return widths.total() * (0.6 if separator == "," else 1.0)
