import datetime
import itertools
import re
import struct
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


@pytest.mark.parametrize(
    ("heading", "value", "style"),
    [
        ("Weld", 90, '0 "min";\\-0 "min";"-"'),
        ("Weld", 1.5 / 24, 32),
        ("Weld", 1.5 / 24, 33),
        ("Weld (min)", 1.5 / 24, "[m]"),
        ("Weld (min)", 1.5 / 24, "[mm]:ss"),
        ("Weld (s)", 1.5 / 24, "[ss]"),
    ],
)
def test_number_formats_that_are_times(tmp_path, heading, value, style):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "Cut (h)", heading])
        sheet.write_row(1, 0, ["a", 2])
        sheet.write(1, 2, value, book.add_format({"num_format": style}))
    assert facts(read(tmp_path / "book.xlsx"))[0][0] == [[2, 1.5]]


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, change(text))
    return path


def test_a_broken_formula_in_an_unused_column(tmp_path):
    book_of(times=[[*row, "price" if row is TIMES[0] else "=1"] for row in TIMES]).save(
        tmp_path / "b"
    )
    broken = '<f t="shared" si="0" ref="D2:D4">SUM("A1</f>'
    path = rewritten(tmp_path / "b", lambda text: text.replace("<f>1</f>", broken))
    assert read(path).processing.tolist() == PLAIN[0]


def test_strict_ooxml(tmp_path):
    book_of(times=TIMES, setups=SETUPS).save(tmp_path / "b")
    pattern = r"schemas\.openxmlformats\.org/(spreadsheetml|officeDocument)/2006/"
    path = rewritten(tmp_path / "b", lambda text: re.sub(pattern, r"purl.oclc.org/ooxml/\1/", text))
    assert facts(read(path))[0][:2] == PLAIN


def test_rows_that_are_struck_out_are_asked_about(times_of):
    book = book_of(times=TIMES, setups=SETUPS)
    for cell in book["times"][3]:
        cell.font = openpyxl.styles.Font(strike=True)
    with pytest.raises(InputError, match=r"struck-out .*row 3 of 'times'"):
        times_of(book)
    assert times_of(book, hidden="skip")[0] == [[3, 1], [2, 4]]


def test_a_web_page_under_the_name_xls(tmp_path):
    def table(rows):
        lines = ("".join(f"<td>\n<b>{cell}</b>&nbsp;" for cell in row) for row in rows)
        return f"<table><tr>{'<tr>'.join(lines)}</table>"

    head = (
        "<tr><th rowspan=2>job</th><th "
        "colspan=2>Minutes</th></tr><tr><th>Cut</th><th>Pack</th></tr>"
    )
    times = table(TIMES[1:]).replace("<table>", f"<table>{head}")
    page = (
        f"<html><head><style>td {{ a: 1, 2 }}</style></head><h1>Plan</h1>{times}<p>Setups in "
        f"hours</p>{table(SETUPS)}"
    )
    (tmp_path / "plan.xls").write_text(page)
    instance = read(tmp_path / "plan.xls")
    assert (instance.processing.tolist(), instance.setups[0, 0].tolist()) == (
        PLAIN[0],
        [0, 300, 420],
    )


def binary_workbook(path, rows):
    """A tuple is a number with the index of its style: 1 for minutes, and 2 for h:mm.

    A sheet that is only a chart comes first.
    """

    def record(kind, data=b""):
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
            + bytes([len(data)])
            + data
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        value, style = value if isinstance(value, tuple) else (value, 0)
        place = struct.pack("<II", column, style)
        if isinstance(value, str):
            return (
                record(3, place + b"\7") if value == "#DIV/0!" else record(6, place + text(value))
            )
        if isinstance(value, int):
            return record(2, place + struct.pack("<i", value << 2 | 2))
        return record(5, place + struct.pack("<d", value))

    cells = b"".join(
        record(0, struct.pack("<I", number) + bytes(13))
        + b"".join(itertools.starmap(cell, row.items()))
        for number, row in rows.items()
    )
    styles = record(615, struct.pack("<I", 1)) + record(
        44, struct.pack("<H", 164) + text('0 "min"')
    )
    styles += record(616) + record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH", 0, one) + bytes(12)) for one in (0, 164, 20))
    kinds = ("chartsheet", "worksheet")
    sheets = b"".join(record(156, bytes(8) + text(kind) + text(kind)) for kind in kinds)
    links = "".join(
        f'<Relationship Id="{kind}" Type="{kind}" Target="{kind}s/sheet1.bin"/>' for kind in kinds
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "xl/workbook.bin",
            record(131) + record(143) + sheets + record(144) + record(157, bytes(26)) + record(132),
        )
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/styles.bin", styles + record(618))
        archive.writestr("xl/chartsheets/sheet1.bin", record(129) + record(130))
        archive.writestr(
            "xl/worksheets/sheet1.bin",
            record(129) + record(148, bytes(16)) + record(145) + cells + record(146) + record(130),
        )
    return path


def test_the_binary_excel_format(tmp_path):
    path, header = tmp_path / "book.xlsb", dict(enumerate(["job", "Cut (h)", "Weld", "Dry"]))
    rows = {0: header, 1: dict(enumerate(["a", 2, (90, 1), (0.03125, 2)]))}
    assert facts(read(binary_workbook(path, rows)))[0][0] == [[2, 1.5, 0.75]]
    with pytest.raises(InputError, match="'a' on 'Weld' is the error #DIV/0!"):
        read(binary_workbook(path, {0: header, 1: rows[1] | {2: "#DIV/0!"}}))
    with pytest.raises(InputError, match="more than 12,000,000 cells"):
        read(binary_workbook(path, rows | {1_000_000: {16_000: 1}}))


def test_a_no_break_space_in_an_opendocument_number(tmp_path):
    path = opendocument(
        tmp_path / "b.ods", times=[["job", "Cut (h)", "Weld"], ["A", "2", "1\xa0200 min"]]
    )
    number = 'office:value-type="float" office:value="1200"><text:p>1'
    rewritten(path, lambda text: text.replace('office:value-type="string"><text:p>1', number))
    assert read(path).processing.tolist() == [[2, 20]]


@pytest.mark.parametrize(
    ("sheets", "rows", "columns", "text"),
    [
        (40, 3_400, 3_400, "1"),
        (1, 3_000, 3_000, "1"),
        (1, 400, 400, "long " * 20_000),
        (1, 1, 1, '<text:s text:c="2000000000"/>'),
    ],
    ids=["many sheets", "one sheet", "a long text", "spaces"],
)
def test_a_small_opendocument_cannot_unpack_to_a_vast_one(tmp_path, sheets, rows, columns, text):
    path = opendocument(tmp_path / "b.ods", **{f"s{at}": [[text]] for at in range(sheets)})

    def repeated(xml):
        xml = xml.replace(
            "<table:table-row", f'<table:table-row table:number-rows-repeated="{rows}"'
        )
        return xml.replace(
            "<table:table-cell", f'<table:table-cell table:number-columns-repeated="{columns}"'
        )

    with pytest.raises(InputError, match="would unpack to"):
        read(rewritten(path, repeated))


def test_encrypted_workbooks_are_named(tmp_path):
    (tmp_path / "a").write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    path = opendocument(tmp_path / "b", times=TIMES)
    rewritten(
        path, lambda text: text.replace("<manifest/>", "<manifest><encryption-data/></manifest>")
    )
    for name in "ab":
        with pytest.raises(InputError, match="is encrypted"):
            read(tmp_path / name)


def test_a_flood_of_jobs_is_refused_before_its_end(tmp_path):
    rows = "".join(f"J{job},{job % 90},{job % 70}\n" for job in range(30_000))
    (tmp_path / "t.csv").write_text(f"job,Cut,Pack\n{rows}{'x' * 200_000},1,1")  # too long a cell
    with pytest.raises(InputError, match="at most 2,000 jobs"):
        read(tmp_path / "t.csv")


START = "2026-01-05 06:00"


def test_one_formula_that_was_never_calculated(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "times.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "Cut"])
        sheet.write_column(1, 0, ["a", "b"])
        sheet.write_formula("B2", "=1+2", value=3)
        sheet.write_formula("B3", "=B2*2")
    with pytest.raises(InputError, match=r"row 3, column B: .* never calculated"):
        read(path)


def test_a_formula_that_was_never_calculated_in_the_old_excel_format(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("orders")
    for row, cells in enumerate([["job", "Cut", "release"], ["a", 1, xlwt.Formula("1+2")]]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    book.save(path := tmp_path / "times.xls")
    with pytest.raises(InputError, match=r"column C: .* never calculated"):
        read(path)


def test_an_empty_text_that_is_no_formula_is_an_empty_cell(tmp_path):
    rows = [["job", "Cut", "release"], ["a", 1, 9], ["b", 2, 777]]
    with xlsxwriter.Workbook(path := tmp_path / "times.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    rewritten(path, lambda xml: xml.replace('"C3"><v>777</v>', '"C3" t="str"><v></v>'))
    assert read(path).release_dates.tolist() == [9, 0]


@pytest.mark.parametrize(("style", "due"), [("[h]:mm", 8), ("h:mm", 2)])
def test_a_length_is_no_time_of_day(tmp_path, style, due):
    with xlsxwriter.Workbook(path := tmp_path / "times.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "Cut (h)", "due"])
        sheet.write_row(1, 0, ["a", 1])
        sheet.write_number("C2", 1 / 3 - 1e-8, book.add_format({"num_format": style}))
    assert read(path, start_time=START).due_dates.tolist() == [due]


def test_counts_of_days_are_refused_beside_a_far_one(tables):
    with pytest.raises(InputError, match="count of days"):
        tables("job,Cut (h),due|a,1,46027.5|b,2,46028|c,3,73050", start_time=START)


PAGE = (
    "<h1>Week 2</h1><table><tr><td>job<td>Cut<td>Dry<tr><td>a<td>1<td>2<tr><td>b<td>3<td>4</table>"
)


def test_a_web_page_may_begin_with_a_heading_and_have_exact_numbers(tmp_path):
    (path := tmp_path / "times.xls").write_text(PAGE.replace("<td>1", '<td x:num="1.4">1'))
    assert read(path).in_units(read(path).processing).tolist() == [[1.4, 2], [3, 4]]


@pytest.mark.parametrize(
    ("old", "new", "shape"),
    [
        ("<tr><td>b", "<tr style='display: none'><td>b", (1, 2)),
        ("<td>b", "<td><s>b</s>", (1, 2)),
        (
            "<tr><td>b",
            "<style>.gone {text-decoration: line-through}</style><tr class=gone><td>b",
            (1, 2),
        ),
        ("<table>", "<table><col span=2><col style='display:none'>", (2, 1)),
    ],
)
def test_what_a_web_page_hides_is_asked_about(tmp_path, old, new, shape):
    (path := tmp_path / "times.xls").write_text(PAGE.replace(old, new))
    with pytest.raises(InputError, match="--hidden skip"):
        read(path)
    assert read(path, hidden="skip").processing.shape == shape


def test_an_escaped_return_that_another_program_passed_on_is_dropped(tmp_path):
    (path := tmp_path / "times.csv").write_text('job,Cut\n"a_x000D_\nb",1\nc_x000D_,2\n')
    assert read(path).job_names == ("a\nb", "c")


@pytest.mark.parametrize(
    ("names", "codec"),
    [
        (("Mąka pszenna", "Żółty ser", "Śmietana"), "cp1250"),
        (("Crème fraîche", "Pâte brisée", "Café"), "cp1252"),
        (("Молоко", "Сметана", "Творог"), "cp1251"),
        (("딸기 우유 주문", "사과 주스 포장", "포도 음료 생산"), "cp949"),
    ],
)
def test_the_encoding_of_a_small_file(tables, names, codec):
    assert (
        tables("job,Mix" + "".join(f"|{name},3" for name in names), codec=codec).job_names == names
    )
