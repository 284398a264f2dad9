"""A tick is time that really passes, and shifts and dates follow the wall clock."""

import datetime
import json
import random
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest
import tzlocal

from sdst_core import InputError, Instance, evaluate, read, solve, with_calendar, write
from sdst_core.reports.gantt import gantt_figure

BERLIN = "Europe/Berlin"
SPRING, AUTUMN = "2026-03-28 22:00", "2026-10-24 22:00"
STORED = Path(__file__).parents[1] / "release" / "v3" / "stored"
CHANGES = {
    BERLIN: [(3, 29), (10, 25)],
    "America/New_York": [(3, 8), (11, 1)],
    "America/Santiago": [(4, 5), (9, 6)],  # at midnight
    "Australia/Lord_Howe": [(4, 5), (10, 4)],  # by half an hour
}


@pytest.fixture
def computer_in(monkeypatch):
    def move(zone):
        monkeypatch.setenv("TZ", zone)
        tzlocal.reload_localzone()

    yield move
    move("UTC")


@pytest.fixture
def night(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("night.csv").write_text("Order,Fill (h),Due\nA,8,Sun 06:00\n")
    return "night.csv"


@pytest.mark.parametrize("zone", CHANGES)
def test_shifts_against_a_walk_through_every_quarter_of_an_hour(zone):
    for seed in range(12):
        chance = random.Random(seed)
        start = datetime.datetime(2026, *CHANGES[zone][seed % 2], 12) - datetime.timedelta(days=2)
        begin, end = chance.sample([4, 6, 14, 18, 22], 2)
        shop = Instance([[6_000]], time_unit="minutes", start_time=start, time_zone=zone)
        shop = with_calendar(shop, shifts=f"daily {begin:02}:00-{end:02}:00")
        now, work, passed = start.replace(tzinfo=ZoneInfo(zone)).astimezone(datetime.UTC), 0, 0
        while work < 6_000:
            hour = (now + datetime.timedelta(minutes=passed)).astimezone(ZoneInfo(zone)).hour
            work, passed = work + 15 * ((hour - begin) % 24 < (end - begin) % 24), passed + 15
        assert evaluate(shop, [0]).makespan == passed, seed


@pytest.mark.parametrize(("start", "hours", "end"), [(SPRING, 7, "07:00"), (AUTUMN, 9, "05:00")])
def test_every_output_shows_the_wall_clock(sdst, night, start, hours, end):
    flags = ("--start-time", start, "--time-zone", BERLIN, "--out", "plan.xlsx")
    summary = sdst("solve", night, *flags, "--gantt", "plan.html").out
    assert f" {end}\n" in summary
    assert f"{BERLIN}, whose clocks go" in summary
    assert "whose clocks go" in Path("plan.html").read_text("utf-8")
    header, row = openpyxl.load_workbook("plan.xlsx")["schedule"].values
    assert f"{row[header.index('end_at')]:%H:%M}" == end
    result = solve(read(night, start_time=start, time_zone=BERLIN))
    assert result.instance.due_dates.tolist() == [hours]
    assert f"{result.to_frame()['end_at'].iloc[-1]:%H:%M}" == end
    axes = gantt_figure(result.schedule).axes[0]
    labels = {label.get_text()[:5]: label.get_position()[0] for label in axes.get_xticklabels()}
    assert (labels["01:00"], labels["04:00"]) == (3, hours - 2)


def test_a_spreadsheet_is_in_the_computers_zone_and_a_stored_file_is_not(night, computer_in):
    assert read(night, start_time=AUTUMN).time_zone is None
    write(read(night, start_time=AUTUMN), "converted.xlsx")
    computer_in(BERLIN)
    assert read(night, start_time=AUTUMN).due_dates.tolist() == [9]
    assert read(night, start_time=AUTUMN, time_zone="UTC").due_dates.tolist() == [8]
    for stored in (
        "converted.xlsx",
        *(STORED / f"shifts.{one}" for one in ("json", "csv", "xlsx")),
    ):
        assert read(stored).time_zone is None


def test_an_aware_datetime_brings_its_zone(night):
    start = datetime.datetime(2026, 10, 24, 22, tzinfo=ZoneInfo(BERLIN))
    assert read(night, start_time=start).due_dates.tolist() == [9]
    due = pd.to_datetime(["2026-10-25 06:00"]).tz_localize(BERLIN)
    shop = read(pd.DataFrame({"order": ["A"], "Fill (h)": [8], "due": due}), start_time=AUTUMN)
    assert (shop.time_zone, shop.due_dates.tolist()) == (BERLIN, [9])


def test_offsets_that_differ_beside_shifts_need_a_zone(night):
    Path(night).write_text("Order,Fill (h),Due\nA,2,2026-03-30T08:00+02:00\n")
    options = {"start_time": "2026-03-28T12:00+01:00", "shifts": "Mon-Fri 6-14"}
    assert read(night, start_time=options["start_time"]).due_dates.tolist() == [43]
    with pytest.raises(InputError, match=r"offsets \+01:00 and \+02:00 .*--time-zone"):
        read(night, **options)
    assert solve(read(night, **options, time_zone=BERLIN), objective="tardiness").value == 0


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_files_keep_the_zone_and_an_hour_that_comes_twice(tmp_path, suffix):
    start = datetime.datetime.fromisoformat(AUTUMN)
    clock = {"time_unit": "hours", "start_time": start, "time_zone": BERLIN}
    write(Instance([[1], [2]], due_dates=[4, 5], **clock), path := tmp_path / f"shop.{suffix}")
    assert (read(path).time_zone, read(path).due_dates.tolist()) == (BERLIN, [4, 5])
    assert suffix != "json" or json.loads(path.read_text())["format_version"] == 4


@pytest.mark.parametrize(
    ("start", "zone", "cause"),
    [(AUTUMN, "Berlin", "is it Europe/Berlin"), ("2026-03-29 02:30", BERLIN, "skip the start")],
)
def test_a_fault_is_named(night, start, zone, cause):
    with pytest.raises(InputError, match=cause):
        read(night, start_time=start, time_zone=zone)
