"""What the reports show of breaks."""

import datetime

import openpyxl
import pytest

from sdst_core import Instance, evaluate, solve, with_calendar, write
from sdst_core.reports.critical_path import critical_path
from sdst_core.reports.gantt import gantt_figure
from sdst_core.reports.timetable import machine_usage, timetable_rows

MACHINES = ["Mill & [saw]/1", "=Oven"]


@pytest.fixture
def plant():
    times, setups = [[3, 2], [4, 3]], [[[0, 2], [9, 0]], [[0, 1], [9, 0]]]
    clock = {"time_unit": "hours", "start_time": datetime.datetime(2026, 1, 9, 6)}
    instance = Instance(times, setups, job_names="AB", machine_names=MACHINES, **clock)
    return with_calendar(instance, shifts="Mon-Fri 06:00-10:00")


def test_a_paused_bar_has_a_row_for_each_piece(plant):
    schedule = evaluate(plant, [0, 1])
    rows = [row for row in timetable_rows(schedule) if row["machine"] == MACHINES[0]]
    assert [(row["kind"], row["start"], row["end"], row["piece"]) for row in rows] == [
        ("processing", 0, 3, 1),
        ("setup", 3, 4, 1),
        ("setup", 72, 73, 2),
        ("processing", 73, 76, 1),
        ("processing", 96, 97, 2),
    ]
    assert rows[-1]["end_at"] == datetime.datetime(2026, 1, 13, 7)
    assert [[*row.values()][1:] for row in machine_usage(schedule)] == [
        [7, 2, 108, 4],
        [5, 1, 108, 7],
    ]
    assert len(critical_path(schedule)) == 6


def test_the_summary_tells_working_time_from_closed_time(plant, sdst):
    write(plant, "plant.json")
    assert "13 with a machine open, 108 with all closed" in sdst("solve", "plant.json").out
    facts = sdst("solve", "plant.json", "--json", "--out", "plan.csv").json
    assert (facts["format_version"], facts["makespan"], facts["closed_time"]) == (3, 121, 108)
    assert sdst("evaluate", "plant.json", "--sequence", "plan.csv", "--json").json["value"] == 121


def test_each_machine_has_a_list_that_prints_on_a_page(plant, tmp_path):
    solve(plant, out=tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[4:] == ["1 Mill & _saw__1", "2 =Oven"]
    sheet = book.worksheets[4]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.page_setup.fitToHeight in (None, 1)  # one page is the default
    assert sheet.print_title_rows == "$1:$1"
    monday = datetime.datetime(2026, 1, 12, 6)
    assert [*sheet.values][3][1:7] == ("B", "set up", monday, monday.replace(hour=7), 1, "resumed")


def test_the_chart_shades_the_closed_hours(plant):
    axes = gantt_figure(evaluate(plant, [0, 1])).axes[0]
    shades = [one for one in axes.collections if one.get_zorder() == 0]
    edges = [sorted({*path.vertices[:, 0]}) for path in shades[0].get_paths()]
    assert (len(shades), edges) == (2, [[4, 72], [76, 96], [100, 120]])
