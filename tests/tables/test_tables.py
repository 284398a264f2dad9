import datetime
import re
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from helpers import facts
from sdst_core import InputError, read

TIMES = "job,Mix,Fill\nRed,3,2\nGreen,1,4\nBlue,2,2\n"
MIX = "Mix,Red,Green,Blue\nRed,0,1,2\nGreen,2,0,1\nBlue,3,1,0\n"
FILL = "Fill,Blue,Red,Green\nGreen,3,1,-\nRed,1,,2\nBlue,0,2,2\n"
PAIRS = ["Red,Green", "Red,Blue", "Green,Red", "Green,Blue", "Blue,Red", "Blue,Green"]
LIST = "machine,from,to,time\n" + "".join(
    f"{machine},{pair},{time}\n"
    for machine, times in (("Mix", "122131"), ("Fill", "211322"))
    for pair, time in zip(PAIRS, times, strict=True)
)
WIDE = "from,to,Mix,Fill\n" + "".join(
    f"{p},{a},{b}\n" for p, a, b in zip(PAIRS, "122131", "211322", strict=True)
)
STACKED = "machine,from,Red,Green,Blue\nMix,Red,0,1,2\nMix,Green,2,0,1\nMix,Blue,3,1,0\n"
STACKED += "Fill,Red,0,2,1\nFill,Green,1,0,3\nFill,Blue,2,2,0\n"


def columns_reversed(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


@pytest.mark.parametrize("times", [TIMES, ",Red,Green,Blue\nMix,3,1,2\nFill,2,4,2\n"])
@pytest.mark.parametrize(
    "setups",
    [
        [FILL, MIX],
        [f"{MIX}\n{FILL}"],
        [f"Setups on Mix\n{MIX[3:]}\nSetups on Fill\n{FILL[4:]}"],
        [LIST],
        [columns_reversed(LIST)],
        [LIST.replace("machine,from,to,time", "설비,이전,다음,시간")],
        [columns_reversed(MIX), FILL],
        [WIDE],
        [STACKED],
    ],
)
def test_every_shape_gives_the_same_instance(tables, tiny, times, setups):
    assert facts(tables(times, *setups)) == facts(tiny)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",", "\t"),
        lambda text: "sep=;\n" + text.replace(",", " ; "),
        lambda text: "Week 12 plan\n# in minutes, as measured\n\n" + text + "\nEnd of the report\n",
        lambda text: "Exported,2026-01-05\nPlant,7\n\n" + text,
        lambda text: text.replace("\n", "\n,,,\n"),
        lambda text: text.replace("\n", "\n,-,-\n", 1),
        lambda text: "," + text.replace("\n", ",\n,"),
        lambda text: re.sub(r"(\d)", r"\1.0", text),
    ],
)
@pytest.mark.parametrize("setups", [LIST, f"{MIX}\n{FILL}"])
def test_untidy_files_read_like_clean_ones(tables, tiny, change, setups):
    assert facts(tables(change(TIMES), change(setups))) == facts(tiny)


def test_labels_match_in_any_case_and_spacing(tables, tiny):
    assert facts(tables(TIMES, LIST.upper().replace(",", " , "))) == facts(tiny)


@pytest.mark.parametrize(
    ("codec", "name"), [("cp1252", "Grün"), ("utf-16", "녹색"), ("cp1251", "Зелёная краска")]
)
def test_encodings(tables, codec, name):
    instance = tables(TIMES.replace("Green", name), LIST.replace("Green", name), codec=codec)
    assert instance.job_names[1] == name


def test_one_matrix_for_all_machines_with_a_start_row(tables):
    instance = tables(TIMES, MIX[3:] + "start,4,5,6\n")
    assert instance.setups[:, 2, 0].tolist() == [3, 3]
    assert instance.initial_setups.tolist() == [[4, 5, 6]] * 2


def test_numbered_jobs_and_machines(tables):
    instance = tables("job,1,2\n1,30,20\n2,10,40\n3,20,20\n", ",1,2,3\n1,0,1,2\n2,2,0,1\n3,3,1,0\n")
    assert instance.processing.tolist() == [[30, 20], [10, 40], [20, 20]]
    assert instance.setups[1, 2].tolist() == [3, 1, 0]


@pytest.mark.parametrize(
    "times",
    [
        "job,Mix,colour\na,1,dark\nb,2,light\nc,3,dark\n",
        ",a,b,c\ncolour,dark,light,dark\nMix,1,2,3\n",
    ],
)
def test_families(tables, times):
    instance = tables(times, ",light,dark\nlight,0,2\ndark,9,1\n")
    assert instance.setups.tolist() == [[[0, 9, 1], [2, 0, 2], [1, 9, 0]]]
    assert (instance.job_names, instance.notes) == (("a", "b", "c"), ())


@pytest.mark.parametrize(
    ("cells", "values", "note"),
    [
        ("1.5;0.25", "3/2 1/4", None),
        ("1,5;1.234,5", "3/2 2469/2", None),
        ("1:30;0:05", "3/2 1/12", "hours"),
        ("0.35714285714;2", "5/14 2", "5/14"),
        ("3.14159265358979;2", "3.14159265 2", "precision of 1e-08"),
    ],
)
def test_decimal_times(tables, cells, values, note):
    instance = tables(f"job;M1;M2\nJ1;{cells}\n")
    assert facts(instance)[0][0] == [list(map(Fraction, values.split()))]
    assert note is None or note in instance.notes[-1]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            [TIMES.replace("1,4", "-1,4")],
            "row 3, column B: the time of 'Green' on 'Mix' is negative",
        ),
        ([TIMES.replace("1,4", "1,soon")], "row 3, column C"),
        ([TIMES[:-3]], "row 4, column C: the time of 'Blue' on 'Fill' is missing"),
        ([TIMES[:-5]], "row 4, column B"),
        ([TIMES.replace("Blue", "RED")], "row 4, column A: the job 'RED' appears twice"),
        ([TIMES.replace("1,4", "1,4,5")], "column D"),
        ([TIMES.replace("job", "")], "--rows"),
        ([TIMES.replace("1,4", '"1,234",4')], "--decimal"),
        ([TIMES.replace("1,4", "1:30,4")], "write them all alike"),
        ([TIMES, LIST.replace("Mix,Red,Blue,2\n", "")], "from 'Red' to 'Blue' on 'Mix' is missing"),
        (
            [TIMES, LIST + "Mix,Red,Blue,2\n"],
            "row 14, column D: the setup from 'Red' to 'Blue' on 'Mix' is given twice",
        ),
        (
            [TIMES, LIST.replace("Fill,Red,B", "Fil,Red,B")],
            "row 9, column A: the table of times has no machine 'Fil'",
        ),
        (
            [TIMES, MIX.replace("\nBlue", "\nBleu"), FILL],
            "row 4, column A: the table of times has no job 'Bleu'",
        ),
        ([TIMES, MIX], "'Fill' may be no machine, as it has no setups"),
        (
            [TIMES, MIX[3:].replace("2,0,1", ",0,1")],
            "row 3, column B: the setup from 'Green' to 'Red' is missing",
        ),
        ([MIX, FILL], "looks like setups"),
    ],
)
def test_faults_name_their_place(tables, texts, message):
    with pytest.raises(InputError, match=rf"table\d\.csv.*{re.escape(message)}"):
        tables(*texts)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in (
            [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
        ):
            sheet.append([int(cell) if str(cell).isdigit() else cell for cell in row])
    book.save(path)
    return path


def test_a_workbook_with_sheets_in_any_order(tmp_path, tiny):
    sheets = {"Rüsten Fill": FILL[4:], "Notizen": "Hallo", "Зима": TIMES, "Tabelle3": MIX}
    assert facts(read(workbook(tmp_path / "book.bin", **sheets))) == facts(tiny)


def test_times_of_day_in_a_workbook(tmp_path):
    rows = [["job", "M1", "M2"], ["J1", datetime.time(1, 30), datetime.timedelta(hours=26)]]
    assert facts(read(workbook(tmp_path / "book.xlsx", times=rows)))[0][0] == [[1.5, 26]]


def test_inflated_and_damaged_workbooks_are_refused(tmp_path):
    path = workbook(tmp_path / "book.xlsx", times=TIMES)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(30_000_000))
    with pytest.raises(InputError, match="would unpack to 30 MB"):
        read(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not a readable xlsx"):
        read(path)
