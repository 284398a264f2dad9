"""Names come back from the files that we write exactly as they were."""

import openpyxl
import pytest
import xlsxwriter

from sdst_core import InputError, Instance, Plant, evaluate, read, write
from sdst_core.reports.facts import schedule_facts
from sdst_core.reports.saving import save_timetable

NAMES = [
    *("a\nb", "a\rb", "a\r\nb", "\ta\tb\n", " a  b ", "\xa0a\x85", " 1", "a;b;c|d|e"),
    *("a\x1b[2J\x1a", "a\0\0\0\0\0\0", "a\u202e\ufffe", "a\\nb\\"),
    *("_x000D_", "a_x000D_", "x005F_"),
    *("=1+1", " =a", "'=a", "'a", '="a"', "#N/A"),
]
EITHER_FORMAT = pytest.mark.parametrize("suffix", [".csv", ".xlsx"])


def shop(job="J", machine="M", family="F"):
    names = {"job_names": [job, "k"], "machine_names": ["o", machine], "families": ["g", family]}
    return Instance([[1, 2], [3, 4]], [[[0, 1], [2, 0]]] * 2, **names)


def names_of(problem):
    lines = problem.line_names if isinstance(problem, Plant) else ()
    machines = [line.machine_names for line in problem.lines]
    return problem.job_names, problem.families, lines, machines


def save(schedule, path):
    save_timetable(schedule, schedule_facts(schedule), path)
    return path


@EITHER_FORMAT
@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_names_come_back_exactly(tmp_path, with_reading, name, suffix):
    line, path = shop(name, name, name), tmp_path / f"file{suffix}"
    for problem, order in ((line, [1, 0]), (Plant({name: line, "z": line}), [[1, 0], []])):
        write(problem, path)
        assert names_of(with_reading(path)) == names_of(problem)
        schedule = evaluate(problem, order)
        assert schedule_facts(evaluate(problem, save(schedule, path))) == schedule_facts(schedule)


@EITHER_FORMAT
def test_a_plan_tells_apart_jobs_that_differ_only_in_spaces(tmp_path, suffix):
    alike = Instance([[1], [2], [3]], job_names=["a", "a ", " a"])
    path = save(evaluate(alike, [2, 0, 1]), tmp_path / f"plan{suffix}")
    assert evaluate(alike, path).sequence == (2, 0, 1)


@EITHER_FORMAT
def test_a_unit_in_the_name_of_a_job_or_a_family_is_kept(tmp_path, suffix):
    write(problem := shop(job="Dry (h)", family="Wet [min]"), path := tmp_path / f"shop{suffix}")
    assert names_of(read(path)) == names_of(problem)


@pytest.mark.parametrize("names", [{"machine": "Dry (h)"}, {"family": " "}])
def test_a_name_that_would_be_misread_is_refused(tmp_path, names):
    with pytest.raises(InputError, match="the format csv cannot hold"):
        write(shop(**names), tmp_path / "shop.csv")


def test_a_space_typed_into_one_cell_is_no_part_of_a_name(tmp_path):
    write(shop(), path := tmp_path / "shop.csv")
    path.write_text(path.read_text().replace("\nJ,", "\nJ ,", 1))
    assert read(path).job_names == ("J", "k")
    path.write_text("position ,job\n1,k \n2 ,J\n")
    assert evaluate(shop(), path).sequence == (1, 0)


@pytest.mark.parametrize("name", ["_x000D_x000A_", "_x000D\r", "_x005F_x000D_"], ids=ascii)
def test_a_name_whose_escapes_overlap_is_refused_in_a_workbook(tmp_path, name):
    with pytest.raises(InputError, match="would come back changed"):
        write(shop(name), tmp_path / "shop.xlsx")


def test_no_name_becomes_a_formula(tmp_path):
    write(shop("=1+1", "=A1", "=B1"), path := tmp_path / "shop.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_escapes_in_shared_texts_as_excel_saves_them(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "times.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["job", "Cut"], ["a_x000D_b", 1], ["c\r\nd", 2], ["x005F_e", 3]]):
            sheet.write_row(at, 0, row)
    assert read(path).job_names == ("a_x000D_b", "c\nd", "x005F_e")
