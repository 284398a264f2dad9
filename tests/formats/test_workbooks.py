import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from helpers import facts
from sdst_core import InputError, read

TIMES = [["job", "Cut", "Pack"], ["A", 3, 1], ["B", 5, 2], ["C", 2, 4]]
SETUPS = [["from \\ to", "A", "B", "C"], ["A", 0, 5, 7], ["B", 4, 0, 9], ["C", 6, 8, 0]]
PLAIN = [[[3, 1], [5, 2], [2, 4]], [[[0, 5, 7], [4, 0, 9], [6, 8, 0]]] * 2]


def book_of(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def times_of(tmp_path):
    def run(book, **options):
        book.save(tmp_path / "book")
        return facts(read(tmp_path / "book", **options))[0][:2]

    return run


@pytest.mark.parametrize("stored", ["nothing", "zeros", "values"])
def test_formulas_count_only_once_calculated(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(TIMES):
            sheet.write_row(number, 0, row)
            if number:
                value = {"nothing": "", "zeros": 0, "values": row[2]}[stored]
                sheet.write_formula(number, 2, f"={row[2]}*1", None, value)
    if stored == "values":
        assert read(tmp_path / "book.xlsx").processing.tolist() == PLAIN[0]
    else:
        with pytest.raises(InputError, match=r"row 2, column C.*=1\*1, which was never calculated"):
            read(tmp_path / "book.xlsx")


def test_an_error_matters_only_where_it_is_needed(times_of):
    rows = [[*row, "price" if row is TIMES[0] else "#DIV/0!"] for row in TIMES]
    assert times_of(book_of(times=rows, setups=SETUPS)) == PLAIN
    rows[0][-1] = "Dry"
    with pytest.raises(InputError, match="'A' on 'Dry' is the error #DIV/0!"):
        times_of(book_of(times=rows))


def test_merged_cells(times_of):
    stacked = [
        [name if row is SETUPS[1] else None, *row] for name in ("Cut", "Pack") for row in SETUPS[1:]
    ]
    book = book_of(
        times=[["job", "Minutes"], [None, "Cut", "Pack"], *TIMES[1:]],
        setups=[["machine", *SETUPS[0]], *stacked],
    )
    for sheet, cells in (
        ("times", "A1:A2"),
        ("times", "B1:C1"),
        ("setups", "A2:A4"),
        ("setups", "A5:A7"),
    ):
        book[sheet].merge_cells(cells)
    assert times_of(book) == PLAIN


def test_hidden_sheets(times_of):
    book = book_of(old=[TIMES[0], *([job, 9, 9] for job in "ABC")], times=TIMES, setups=SETUPS)
    with pytest.raises(InputError, match=r"--index 1.*--index 2"):
        times_of(book)
    assert times_of(book, index=2) == PLAIN
    book["old"].sheet_state = "hidden"
    assert times_of(book) == PLAIN
    del book["old"]
    book["setups"].sheet_state = "hidden"
    with pytest.raises(InputError, match="--hidden use"):
        times_of(book)
    assert times_of(book, hidden="use") == PLAIN


def test_hidden_rows_and_columns_are_asked_about_if_they_matter(times_of):
    book = book_of(times=[[*row, "cost" if row is TIMES[0] else 1] for row in TIMES], setups=SETUPS)
    book["times"].column_dimensions["D"].hidden = book["setups"].row_dimensions[2].hidden = True
    assert times_of(book) == PLAIN
    book["setups"].row_dimensions[2].hidden, book["times"].row_dimensions[3].hidden = False, True
    with pytest.raises(InputError, match=r"row 3 of 'times'.*--hidden skip"):
        times_of(book)
    assert times_of(book, hidden="skip")[0] == [[3, 1], [2, 4]]


@pytest.mark.parametrize("year", [1900, 1904])
@pytest.mark.parametrize("style", ["h:mm", "[h]:mm:ss", "d hh:mm"])
def test_long_durations_under_both_date_systems(tmp_path, year, style):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"date_1904": year == 1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "M1", "M2", "M3", "due"])
        sheet.write(1, 0, "a")
        sheet.write_row(1, 1, [1.5 / 24, 26 / 24, 70], book.add_format({"num_format": style}))
        sheet.write(1, 4, datetime.date(2026, 1, 6), book.add_format({"num_format": "dd/mm/yy"}))
    instance = read(tmp_path / "book.xlsx", start_time="2026-01-05")
    assert facts(instance)[0][0] == [[1.5, 26, 70 * 24]]
    assert instance.in_units(instance.due_dates[0]) == 48


def test_units_in_number_formats_and_sheet_names(times_of):
    book = book_of(
        times=TIMES,
        setups_min=[SETUPS[0], *([row[0], *(60 * t for t in row[1:])] for row in SETUPS[1:])],
    )
    for row in book["times"]["B2:C4"]:
        for cell in row:
            cell.number_format = '0.0 "h"'
    assert times_of(book) == PLAIN


def test_due_dates_on_a_sheet_of_their_own(tmp_path):
    book_of(times=TIMES, dates=[["order", "due"], ["C", 9], ["A", 4]]).save(tmp_path / "book.xlsx")
    assert read(tmp_path / "book.xlsx").due_dates[[0, 2]].tolist() == [4, 9]


def test_the_old_excel_format(times_of):
    book = xlwt.Workbook()
    for name, rows in (("old", [["job", "Cut"], ["A", 1]]), ("times", TIMES), ("setups", SETUPS)):
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "old")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                is_time = number and column
                sheet.write(
                    number,
                    column,
                    cell / 24 if is_time else cell,
                    xlwt.easyxf(num_format_str="h:mm" if is_time else "General"),
                )
    assert times_of(book) == PLAIN
    book.get_sheet(1).write(0, 3, "Dry")
    for number in (1, 2, 3):
        book.get_sheet(1).row(number).set_cell_error(3, "#REF!")
    with pytest.raises(InputError, match="is the error #REF!"):
        times_of(book)


def opendocument(path, **sheets):
    def cell(value):
        if isinstance(value, int):
            return (
                f'<table:table-cell office:value-type="time" office:time-value="PT{value}H00M00S"/>'
            )
        formula = ' table:formula="of:=1/0"' * value.startswith("#")
        kind = f'office:value-type="string"{formula}'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{one}="urn:oasis:names:tc:opendocument:xmlns:{one}:1.0"'
        for one in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{content}</office:document-content>"
        )
    return path


def test_opendocument(tmp_path):
    path = tmp_path / "book.ods"
    assert facts(read(opendocument(path, times=TIMES, setups=SETUPS)))[0][:2] == PLAIN
    assert read(opendocument(path, times=[["job", "Cut"], ["A", 26]])).processing.tolist() == [[26]]
    with pytest.raises(InputError, match="is the error #DIV/0!"):
        read(opendocument(path, times=[["job", "Cut"], ["A", "#DIV/0!"]]))
