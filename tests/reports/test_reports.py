import csv
import datetime
import json
import xml.etree.ElementTree as ET

import openpyxl
import pytest

from sdst_core import FlowshopEvaluator, Instance, solve
from sdst_core.reports.timetable import machine_usage, timetable_rows
from sdst_core.testing import awkward_instances

NAMES = ["=1+1", "</script><b>$x^$", "\x1b[31m[red]"]


@pytest.fixture
def result(tiny):
    return solve(Instance(tiny.processing, tiny.setups, job_names=NAMES, name="<i>"))


def test_the_critical_path_spans_the_schedule_without_gaps():
    for instance in awkward_instances(78):
        schedule = FlowshopEvaluator(instance).schedule(range(instance.num_jobs))
        spans = sorted(
            (row["start"], row["end"]) for row in timetable_rows(schedule) if row["critical"]
        )
        assert [start for start, _ in spans] == [0, *(end for _, end in spans[:-1])], instance.name
        assert spans[-1][1] == schedule.makespan


def test_machine_usage(tiny):
    usage = machine_usage(FlowshopEvaluator(tiny).schedule([0, 1, 2]))
    assert usage[1] == {"machine": "Fill", "processing": 8, "setup": 5, "idle": 3}


def test_names_stay_text_in_tables(result, tmp_path):
    for suffix in ("csv", "xlsx", "json"):
        result.save(tmp_path / f"plan.{suffix}")
    with (tmp_path / "plan.csv").open(newline="") as file:
        assert "'=1+1" in {row["job"] for row in csv.DictReader(file)}
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"]["B"]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert max(row["end"] for row in stored["schedule"]) == stored["makespan"]
    assert {row["job"] for row in stored["schedule"]} == set(NAMES)


def test_charts(result, tmp_path):
    for suffix, beginning in (
        ("png", b"\x89PNG"),
        ("pdf", b"%PDF"),
        ("svg", b"<?xml"),
        ("html", b"<!doc"),
    ):
        result.plot(tmp_path / f"chart.{suffix}")
        assert (tmp_path / f"chart.{suffix}").read_bytes().startswith(beginning)
    ET.parse(tmp_path / "chart.svg")
    page = (tmp_path / "chart.html").read_text()
    assert (page.count("</script>"), page.count("<b>"), page.count("<i>")) == (1, 0, 0)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_clock_times_and_family_colours(tmp_path):
    start, families = datetime.datetime(2026, 1, 5, 22), ["a", "<b>", "a"] * 30
    shop = Instance([[1, 2]] * 90, families=families, time_unit="hours", start_time=start)
    result = solve(shop, search="none", heuristic="none", start=range(90))
    result.save(tmp_path / "plan.json")
    second = json.loads((tmp_path / "plan.json").read_text())["schedule"][1]
    assert (second["start_at"], second["end_at"]) == ("2026-01-05T23:00:00", "2026-01-06T01:00:00")
    figure = result.plot()
    assert len(figure.axes) == 3
    assert "00:00\nTue 06 Jan" in [label.get_text() for label in figure.axes[0].get_xticklabels()]
    assert len({tuple(colour) for colour in figure.axes[0].collections[0].get_facecolors()}) == 2
    result.plot(tmp_path / "plan.html")
    assert "<b>" not in (tmp_path / "plan.html").read_text("utf-8")


def test_a_picture_loses_neither_a_short_job_nor_a_far_due_date():
    names = ["a long first order", "a sample in between", "a long last order"]
    shop = Instance([[90, 90], [1, 1], [90, 90]], job_names=names, due_dates=[200, 200, 9_000])
    axes = solve(shop, search="none", heuristic="none", start=range(3)).plot().axes[0]
    assert {text.get_text() for text in axes.texts} == set(names)
    assert [line.get_marker() for line in axes.lines] == [">"]
