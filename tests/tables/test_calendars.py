"""Sheets of shifts, holidays and maintenance."""

import csv
import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from sdst_core import InputError, read, solve, with_calendar

START = "2026-01-05 06:00"
ORDERS = "Order,Mill (min),Oven (min)\nA,300,200\nB,400,100\nC,250,350\n"
TWO_SHIFTS = "Mon-Fri 06:00-22:00"


def workbook(**sheets):
    """Times of day, dates and numbers become cells of their type."""
    book = openpyxl.Workbook(write_only=True)
    for name, text in {"Orders": ORDERS, **sheets}.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append([*map(typed, row)])
    book.save("plant.xlsx")
    return {"source": "plant.xlsx"}


def typed(text):
    readers = (
        {5: datetime.time, 10: datetime.date, 16: datetime.datetime} if "." not in text else {}
    )
    try:
        return int(text) if text.isdecimal() else readers[len(text)].fromisoformat(text)
    except (KeyError, ValueError):
        return text or None


def files(**sheets):
    for name, text in {"Orders": ORDERS, **sheets}.items():
        Path(f"{name}.csv").write_text(text, "utf-8")
    return {"source": "Orders.csv", "setups": [f"{name}.csv" for name in sheets]}


def one_file(**sheets):
    tables = [ORDERS, *(f"{name}\n{text}\n" for name, text in sheets.items())]
    Path("plant.csv").write_text("\n".join(tables), "utf-8")
    return {"source": "plant.csv"}


CASES = {
    "a row for each day": (
        {"Shifts": "Day,Start,End\nMonday,06:00,22:00\nTuesday,06:00,14:00\nSunday,closed,closed"},
        {"shifts": "Mon 06:00-22:00, Tue 06:00-14:00"},
    ),
    "named shifts that pass midnight": (
        {
            "Sheet2": "Shift,From,To,Days,Crew\nLate,14:00,22:00,Mon-Fri,4\n"
            "Night,22:00,06:00,Sun-Thu,2"
        },
        {"shifts": "Mon-Fri 14:00-22:00, Sun-Thu 22:00-06:00"},
    ),
    "days with marks": (
        {
            "Shifts": "Shift,Start,End,Mon,Tue,Wed,Sat\nEarly,06:00,14:00,x,x,x,x\n"
            "Late,14:00,22:00,x,,x,"
        },
        {"shifts": "Mon-Wed, Sat 6-14, Mon, Wed 14-22"},
    ),
    "lunch in two columns": (
        {
            "Hours": "Days,Start,End,Lunch from,Lunch to\nMon-Thu,07:00,16:00,12:00,12:30\n"
            "Fri,07:00,12:00,,"
        },
        {"shifts": "Mon-Thu 7-12 12:30-16:00, Fri 7-12"},
    ),
    "lunch in a cell": (
        {"Shifts": "Days,Hours,Break\nMon-Fri,22:00-06:00,02:00-02:20"},
        {"shifts": "Mon-Fri 22:00-06:00 break 02:00-02:20"},
    ),
    "lunch as a row": (
        {"Shifts": "Shift,Days,Start,End\nDay,Mon-Fri,08:00,17:00\nLunch,Mon-Fri,12:00,13:00"},
        {"shifts": "Mon-Fri 8-12 13-17"},
    ),
    "lunch as a table": (
        {
            "Shifts": "Days,Start,End\nMon-Fri,08:00,17:00",
            "Breaks": "Name,From,To\nTea,10:00,10:15",
        },
        {"shifts": "Mon-Fri 8:00-10:00 10:15-17:00"},
    ),
    "two pairs of times": (
        {"Schichten": "Tag,von,bis,von,bis\nMo-Fr,07:00,12:00,13:00,17:00\nSa,08:00,12:00,,"},
        {"shifts": "Mon-Fri 7-12 13-17, Sat 8-12"},
    ),
    "a pattern for each machine": (
        {
            "Calendar": "Machine,Days,Start,End\nAll,Mon-Fri,06:00,22:00\n"
            "Oven,Mon-Fri,00:00,24:00\n,Sat,06:00,14:00"
        },
        {"shifts": [TWO_SHIFTS, "Oven=Mon-Fri 24h, Sat 6-14"]},
    ),
    "machines by days": (
        {
            "Rota": "Machine,Mon,Tue,Sun\nMill,6-14,06:00-12:00 13:00-18:00,off\n"
            "Oven,24h,22:00-06:00,"
        },
        {"shifts": ["Mill=Mon 6-14, Tue 6-12 13-18", "Oven=Mon 24h, Tue 22-6"]},
    ),
    "days by machines": (
        {"Hours": "Day,Mill,Oven\nMon-Fri,06:00-22:00,06:00-14:00\nSat,closed,08:00-12:00"},
        {"shifts": [f"Mill={TWO_SHIFTS}", "Oven=Mon-Fri 6-14, Sat 8-12"]},
    ),
    "whole patterns": (
        {"Sheet2": f"Machine,Working hours\nMill,{TWO_SHIFTS}\nOven,24/7"},
        {"shifts": [f"Mill={TWO_SHIFTS}", "Oven=24/7"]},
    ),
    "a roster of named shifts": (
        {
            "Shifts": "Shift,Start,End\nE,06:00,14:00\nL,14:00,22:00\nN,22:00,06:00",
            "Roster": "Machine,Mon,Tue,Wed\nMill,E+L,E,-\nOven,L,L,E",
        },
        {"shifts": ["Mill=Mon 6-22, Tue 6-14", "Oven=Mon-Tue 14-22, Wed 6-14"]},
    ),
    "machines with named patterns": (
        {
            "Shifts": "Pattern,Days,Start,End\nsingle,Mon-Fri,06:00,14:00\n"
            "double,Mon-Fri,06:00,22:00",
            "Machines": "Machine,Pattern\nMill,double\nOven,single",
        },
        {"shifts": [f"Mill={TWO_SHIFTS}", "Oven=Mon-Fri 6-14"]},
    ),
    "days in the title": (
        {"Shifts Mon-Fri": "Shift,Start,End\n1,06:00,14:00\n2,14:00,22:00"},
        {"shifts": TWO_SHIFTS},
    ),
    "no header": ({"Shifts": "Mon,06:00,14:00\nTue,06:00,22:00"}, {"shifts": "Mon 6-14, Tue 6-22"}),
    "marks under machines": (
        {"Shifts": "Days,Start,End,Mill,Oven\nMon-Fri,06:00,14:00,x,x\nMon-Fri,14:00,22:00,x,"},
        {"shifts": [f"Mill={TWO_SHIFTS}", "Oven=Mon-Fri 6-14"]},
    ),
    "machines in the titles": (
        {
            "Mill shifts": "Days,Start,End\nMon-Fri,06:00,22:00",
            "Maintenance Oven": "From,To\n2026-01-06,2026-01-07",
        },
        {"shifts": f"Mill={TWO_SHIFTS}", "downtime": "Oven=2026-01-06..2026-01-07"},
    ),
    "a shift that is not active": (
        {"Shifts": "Days,Start,End,Active\nMon-Fri,06:00,22:00,yes\nMon-Fri,22:00,06:00,no"},
        {"shifts": TWO_SHIFTS},
    ),
    "a start and a length": (
        {"Shifts": "Days,Start,Hours\nMon-Fri,06:00,16"},
        {"shifts": TWO_SHIFTS},
    ),
    "days above starts and ends": (
        {"Shifts": "Machine,Mon,,Tue,\n,Start,End,Start,End\nMill,06:00,14:00,08:00,12:00"},
        {"shifts": "Mill=Mon 6-14, Tue 8-12"},
    ),
    "mornings and afternoons": (
        {"Horaires": "Jour,Matin,Après-midi\nLundi,8h00-12h00,13h30-17h00"},
        {"shifts": "Mon 8-12 13:30-17:00"},
    ),
    "overtime": (
        {
            "Shifts": "Days,Start,End\nMon,06:00,22:00",
            "Overtime": "Date,From,To\n2026-01-10,06:00,12:00",
        },
        {"shifts": ["Mon 6-22", "2026-01-10 6-12"]},
    ),
    "plain hours": (
        {"Hours": "Day of Week,Work from,Work to\nMonday,0,24\nTuesday,0,16"},
        {"shifts": "Mon 24h, Tue 0:00-16:00"},
    ),
    "decimal hours, and lunch as a row": (
        {
            "Attendance": "dayofweek,day_period,hour_from,hour_to\nMonday,morning,6.5,12\n"
            "Monday,lunch,12,12.75\nMonday,afternoon,12.75,16.3333333"
        },
        {"shifts": "Mon 6:30-12:00 12:45-16:20"},
    ),
    "hours with a point before their minutes": (
        {"Schichten": "Tag,von,bis\nMo-Fr,06.30,14.45"},
        {"shifts": "Mon-Fri 06:30-14:45"},
    ),
    "downtime in hours from the start": (
        {"Downtime": "machine,start_hour,end_hour\nOven,2.5,130"},
        {"downtime": "Oven=150..7800"},
    ),
    "downtime from the start, with a length": (
        {"Breakdowns": "Machine,Start (h),Duration (min)\nMill,4,90"},
        {"downtime": "Mill=240..330"},
    ),
    "overtime among the closed times": (
        {
            "Shifts": "Days,Start,End\nMon,06:00,22:00",
            "Holidays": "Date,From,To,Type\n2026-01-06,06:00,12:00,overtime\n2026-01-12,,,holiday",
        },
        {"shifts": ["Mon 6-22", "2026-01-06 6-12"], "downtime": "2026-01-12"},
    ),
    "holidays": (
        {"Holidays": "Date,Day,Name\n2025-12-25,Thu,Christmas\n2026-01-06,Tue,Epiphany"},
        {"downtime": "2026-01-06"},
    ),
    "bare holidays": (
        {"Feiertage": "06.01.2026\n08.01.2026"},
        {"downtime": "2026-01-06;2026-01-08"},
    ),
    "holidays from and to": (
        {"Closures": "From,To,Reason\n2026-01-06,2026-01-07,Stocktaking\n2026-01-09,,Party"},
        {"downtime": "2026-01-06..2026-01-07; 2026-01-09"},
    ),
    "a calendar of all days": (
        {"Sheet2": "Date,Holiday\n2026-01-05,no\n2026-01-06,yes\n2026-01-07,no"},
        {"downtime": "2026-01-06"},
    ),
    "maintenance": (
        {
            "Maintenance": "Machine,Start,End,Work,Status\n"
            "Mill,2026-01-05 08:00,2026-01-05 12:00,Bearings,planned\n"
            "Oven,2026-01-06 08:00,2026-01-07 08:00,Door,cancelled\n"
            "Old press,2025-03-01 08:00,2025-03-01 09:00,Scrapped,done"
        },
        {"downtime": "Mill=2026-01-05 08:00..12:00"},
    ),
    "empty rows within a table": (
        {"Downtime": "Unit,Date\nMill,2026-01-06\n\nOven,2026-01-07\n\nMill,2026-01-09"},
        {"downtime": ["Mill=2026-01-06;2026-01-09", "Oven=2026-01-07"]},
    ),
    "maintenance overnight": (
        {"Downtime": "Machine,Date,From,To\nOven,2026-01-05,22:00,02:00\nAll,2026-01-07,,"},
        {"downtime": ["Oven=2026-01-05 22:00..2026-01-06 02:00", "2026-01-07"]},
    ),
    "maintenance with a length": (
        {"Wartung": "Maschine,Beginn,Dauer (h)\nOven,2026-01-05 09:30,2.5"},
        {"downtime": "Oven=2026-01-05 09:30..12:00"},
    ),
    **{
        f"hours from the start, {name}": (sheets, {"downtime": "Mill=2026-01-06 12:00..16:00"})
        for name, sheets in {
            "by the title": {"Downtime (hours)": "Machine,From,To\nMill,30,34"},
            "by a word": {"Downtime": "Machine,Start hour,End hour\nMill,30,34"},
            "by a column": {"Downtime": "Machine,Start,End,Unit\nMill,30,34,h"},
            "by the length": {"Downtime": "Machine,Start,Duration (h)\nMill,30,4"},
        }.items()
    },
    "a day and its date": (
        {"Downtime": "Date,Weekday,Start,End\n2026-01-06,Tue,08:00,10:00"},
        {"downtime": "2026-01-06 08:00..10:00"},
    ),
    "a holiday at midnight": (
        {"Holidays": "Date,Name\n2026-01-06 00:00:00,Epiphany"},
        {"downtime": "2026-01-06"},
    ),
    "minutes after a point": (
        {"Shifts": "Days,From,To\nMon-Fri,05.50,13.50"},
        {"shifts": "Mon-Fri 05:50-13:50"},
    ),
    "weekly maintenance": (
        {"Maintenance": "Machine,Day,From,To\nMill,Monday,08:00,10:00"},
        {"downtime": "Mill=every Mon 8-10"},
    ),
}


@pytest.mark.parametrize("layout", [workbook, files, one_file])
@pytest.mark.parametrize("case", CASES)
def test_a_sheet_means_what_the_flags_say_and_its_reading_too(sdst, layout, case):
    sheets, flags = CASES[case]
    expected = with_calendar(read(**files(), start_time=START), **flags)
    source = layout(**sheets)
    guessed = read(**source, start_time=START)
    Path("reading.toml").write_text(guessed.reading.text, "utf-8")
    for instance in (guessed, read(**source, start_time=START, reading="reading.toml")):
        assert instance.machine_names == ("Mill", "Oven")
        assert all(map(np.array_equal, instance.breaks, expected.breaks))


def test_without_a_start_time_they_are_asked_about(sdst):
    source = workbook(**CASES["a row for each day"][0], **CASES["holidays"][0])
    with pytest.raises(InputError, match=r"'Shifts'.*--start-time.*--leave-out Shifts"):
        read(**source)
    assert read(**source, leave_out=["Shifts", "holidays"]).rules == ()


def test_a_break_that_is_only_a_length_may_be_put_in_mid_shift(sdst):
    source = workbook(Shifts="Days,Start,End,Break (min)\nMon-Fri,08:00,16:30,30")
    with pytest.raises(InputError, match="does not say when the break is"):
        read(**source, start_time=START)
    instance = read(**source, start_time=START, keep="Break (min)")
    assert instance.breaks[0][:2].tolist() == [[0, 120], [360, 390]]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (
            {"Shifts": "Shift,Start,End\nEarly,06:00,14:00"},
            "'Shifts', row 2, column B: .* a shift with no days",
        ),
        ({"Shifts": "Day,Start,End\nMon,06:00,14:00\nTue,06:00,"}, "row 3, column B: .* an end"),
        (
            {"Shifts": "Day,Start,End\nMon,06:00,14:00\nThx,06:00,14:00"},
            "row 3, column A: .* no day",
        ),
        (
            {"Shifts": "Machine,Mon,Tue\nMill,6-14,6-14\nKiln,6-14,6-14"},
            "row 3, column A: .* no machine",
        ),
        (
            {"Shifts": "Day,Mill,Kiln\nMon,06:00-14:00,06:00-14:00"},
            "row 1, column C: .* no machine",
        ),
        ({"Shifts": "Machine,Mon,Tue\nMill,6-14,6-14\nOven,off,off"}, "'Oven' never works"),
        (
            {"Shifts": "Machine,Mon,Tue\nMill,6-14,6-14\nOven,6-14,maybe"},
            "row 3, column C: .* neither",
        ),
        ({"Downtime": "Machine,Date,Hours\nMill,2026-01-06,2"}, "column B: .* no time of day"),
        (
            {"Downtime": "Machine,From,Repeat\nMill,2026-01-06,weekly"},
            "column C: .* repeats a date",
        ),
        ({"Holidays": "From,To\n2026-01-09,2026-01-07"}, "row 2, column A: .* does not end after"),
        ({"Holidays": "Date,Name\n2026-01-09,a\n2026-01-12,b\nEaster,c"}, "row 4, column A"),
        (
            {"Maintenance": "Machine,Start,Duration\nMill,2026-01-09 08:00,4"},
            "column C: .* no unit",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(sdst, sheets, cause):
    with pytest.raises(InputError, match=f"plant.xlsx.*{cause}"):
        read(**workbook(**sheets), start_time=START)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Deliveries": "Haulier,Day,From,To\nAcme,Mon,10:00,11:00\nBest,Thu,14:00,15:00"},
        {"Shifts": "Name,Mon,Tue\nAnna,06:00-14:00,06:00-14:00\nBen,08:00-12:00,08:00-12:00"},
        {"Holidays": "Employee,From,To\nAnna,2026-01-05,2026-01-09"},
        {"Capacity": "Machine,Mon,Tue,Wed,Thu,Fri\nMill,8,8,8,8,8\nOven,8,8,8,8,6"},
    ],
    ids=lambda sheets: next(iter(sheets.values()))[:12],
)
def test_a_table_that_only_looks_like_a_calendar_is_asked_about(sdst, sheets):
    with pytest.raises(InputError, match="--leave-out"):
        read(**workbook(**sheets), start_time=START)
    instance = read(**workbook(**sheets), start_time=START, leave_out=[*sheets])
    assert (instance.job_names, instance.rules) == (("A", "B", "C"), ())


def test_a_log_is_beside_the_point(sdst):
    log = {"Log week 51": "Day,Shift,Machine,Start,End,Pieces\nMon,Early,Mill,06:10,09:40,9"}
    instance = read(**workbook(**log), start_time=START)
    assert instance.rules == ()
    assert instance.assumptions == ("the table at A1 of 'Log week 51' is not used",)


DAYS = [f"2026-01-{day:02}" for day in range(5, 13)]
WORKED = [day for day in DAYS if day[-2:] not in ("07", "10", "11")]
OFF_DAY = "\n2026-01-07,06:00,14:00,"


def listed(header, row, days=WORKED):
    return "\n".join([header, *(row.format(day=day, works=int(day in WORKED)) for day in days)])


@pytest.mark.parametrize("layout", [workbook, files])
@pytest.mark.parametrize(
    "sheets",
    [
        {"Shifts": listed("Date,Start,End", "{day},06:00,14:00")},
        {"Calendar": listed("Date,From,To", "{day},6,14")},
        {"Calendar": listed("Date,Hours", "{day},06:00-14:00")},
        {"Shifts": listed("Start,End", "{day} 06:00,{day} 14:00")},
        {
            "Sheet2": listed(
                "date,shift_start,shift_end,is_working_day", "{day},06:00,14:00,{works}", DAYS
            )
        },
        {
            "Calendar": listed("Date,Start,End,Holiday", "{day},06:00,14:00,no")
            + "\n2026-01-07,06:00,14:00,yes"
        },
        {"Calendar": listed("Date,Start,End", "{day},06:00,14:00") + "\n2026-01-10,,"},
        {"Calendar": listed("Date,Start,End,Working", "{day},06:00,14:00,x") + OFF_DAY},
        {"Calendar": listed("Date,Start,End,Non-working", "{day},06:00,14:00,") + OFF_DAY + "x"},
        {"Shifts": listed("Date,Start,End,Capacity,Maintenance contact", "{day},06:00,14:00,8,Jo")},
        {"Calendar": listed("Date,Start,End,Available", "{day},06:00,14:00,{works}", DAYS)},
        {"Shifts": listed("Date,Start,End,State", "{day},06:00,14:00,On") + OFF_DAY + "Off shift"},
        {
            "Shifts": listed("Date,Start,End,Type", "{day},06:00,14:00,", WORKED[:-1])
            + f"\n{WORKED[-1]},06:00,14:00,Overtime"
        },
        {
            "Shifts": "Code,Start,End\nE,06:00,14:00\nL,14:00,22:00",
            "Rota": f"Machine,{','.join(DAYS)}"
            + "".join(
                f"\n{name}," + ",".join("E" if day in WORKED else "off" for day in DAYS)
                for name in ("Mill", "Oven")
            ),
        },
        {
            "Shifts": "Shift,Start,End\n1,06:00,14:00\n2,14:00,22:00",
            "Rota": listed("Date,Shift", "{day},1"),
        },
        {
            "Shifts": f"Machine,{','.join(WORKED)}"
            + "".join(f"\n{name}" + ",06:00-14:00" * len(WORKED) for name in ("Mill", "Oven"))
        },
        {
            "Shifts": "Shift,Start,End\nEarly,06:00,14:00\nLate,14:00,22:00",
            "Rota": listed("Date,Shift", "{day},Early"),
        },
    ],
)
def test_shifts_that_are_listed_date_by_date(sdst, layout, sheets):
    weekly = read(**files(), start_time=START, shifts="Mon-Fri 6-14", downtime="2026-01-07")
    source = layout(**sheets)
    Path("reading.toml").write_text((guessed := read(**source, start_time=START)).reading.text)
    assert "format_version = 2" in guessed.reading.text
    for instance in (guessed, read(**source, start_time=START, reading="reading.toml")):
        assert instance.breaks[0].tolist() == weekly.breaks[0][:4].tolist()
        assert solve(instance).makespan == solve(weekly).makespan


def test_a_plan_that_outlasts_its_listed_shifts_is_refused(sdst):
    source = files(Shifts=listed("Date,Start,End", "{day},06:00,14:00", WORKED[:2]))
    words = ("Orders.csv", "--setups", *source["setups"], "--start-time", START)
    for command in (["solve", "--out", "plan.json"], ["evaluate", "--sequence", "0,1,2"]):
        refused = sdst(command[0], *words, *command[1:])
        assert (refused.code, Path("plan.json").exists()) == (2, False)
        assert "known until Tue 2026-01-06 14:00" in refused.err
    assert sdst("solve", *words, "--shifts", TWO_SHIFTS).code == 0


def in_turn(first, second):
    rows = f"{first},Mon-Fri,06:00,14:00\n{second},Mon-Fri,14:00,22:00\n,Sun,10:00,12:00"
    return workbook(Orders="Order,Mill (min)\nA,20000", Shifts=f"Week,Days,Start,End\n{rows}")


def hours_of_mondays(instance):
    """At which each of three weeks' work begins."""
    begins = [0, *instance.breaks[0][:, 1].tolist()]
    return [
        6 + max(one for one in begins if one <= 10_080 * week + 480) % 1440 // 60
        for week in (1, 2, 3)
    ]


@pytest.mark.parametrize(
    "labels",
    [("A", "B"), ("First", "Second"), ("0", "1"), ("Week 1", "Week 2"), ("1 of 2", "2 of 2")],
)
def test_weeks_that_take_turns(sdst, labels):
    source = in_turn(*labels) | {"start_time": START}
    with pytest.raises(InputError, match=r"--first-week 2026-01-05 .*; --first-week 2025-12-29"):
        read(**source)
    assert hours_of_mondays(read(**source, first_week="2026-01-07")) == [14, 6, 14]
    assert hours_of_mondays(read(**source, first_week="2025-12-29")) == [6, 14, 6]


@pytest.mark.parametrize("layout", [workbook, files])
@pytest.mark.parametrize(
    "sheets",
    [
        {"Shifts": "Day,Week\xa0A,Week B\nMon-Fri,06:00-14:00,14:00-22:00"},
        {
            "Shifts week A": "Days,Start,End\nMon-Fri,06:00,14:00",
            "Shifts week B": "Days,Start,End\nMon-Fri,14:00,22:00",
        },
    ],
)
def test_a_week_may_have_a_column_or_a_table_of_its_own(sdst, layout, sheets):
    source = layout(Orders="Order,Mill (min)\nA,20000", **sheets) | {"start_time": START}
    source["setups"] = [one for one in source.get("setups", ()) if one != "Orders.csv"]
    guessed = read(**source, first_week="2026-01-07")
    Path("reading.toml").write_text(guessed.reading.text, "utf-8")
    for instance in (guessed, read(**source, reading="reading.toml")):
        assert hours_of_mondays(instance) == [14, 6, 14]


@pytest.mark.parametrize(("keep", "end"), [("days", "2026-01-08"), ("midnight", "2026-01-07")])
def test_a_date_cell_at_midnight_is_what_the_answer_says(sdst, keep, end):
    orders = "Order,Mill (min),Due\nA,9000,2026-01-07 00:00"
    source = workbook(Orders=orders, Holidays="From,To\n2026-01-06 00:00,2026-01-07 00:00")
    guessed = read(**source, start_time=START, keep=keep)
    Path("reading.toml").write_text(guessed.reading.text, "utf-8")
    minutes = (np.datetime64(end, "m") - np.datetime64(START)).astype(int)
    for instance in (guessed, read(**source, start_time=START, reading="reading.toml")):
        assert instance.due_dates.tolist() == [minutes]
        assert instance.breaks[0].tolist() == [[18 * 60, minutes]]


@pytest.mark.parametrize(
    ("keep", "hours"), [("minutes", "07:30-16:45"), ("decimals", "07:18-16:27")]
)
def test_hours_with_a_point_are_what_the_answer_says(sdst, keep, hours):
    expected = read(**files(), start_time=START, shifts=f"Mon-Fri {hours}")
    found = read(**files(Shifts="Days,From,To\nMon-Fri,7.3,16.45"), start_time=START, keep=keep)
    assert np.array_equal(found.breaks[0], expected.breaks[0])


def test_a_column_for_downtime_leaves_the_shifts_open(sdst):
    source = files(Shifts="Days,Start,End,Planned downtime (min)\nMon-Fri,06:00,22:00,0")
    expected = read("Orders.csv", start_time=START, shifts=TWO_SHIFTS)
    assert np.array_equal(read(**source, start_time=START).breaks[0], expected.breaks[0])


def test_a_header_may_say_that_its_dates_are_in_utc(sdst):
    orders = "Order,Mill (h),Due (UTC)\nA,9,2026-01-05 11:00"
    source = workbook(
        Orders=orders, Downtime="Start UTC,End UTC\n2026-01-05 07:00,2026-01-05 08:00"
    )
    guessed = read(**source, start_time=START, time_zone="Europe/Berlin")
    Path("reading.toml").write_text(guessed.reading.text, "utf-8")
    for instance in (guessed, read(**source, start_time=START, reading="reading.toml")):
        assert (instance.due_dates.tolist(), instance.breaks[0].tolist()) == ([6], [[2, 3]])


def test_odd_and_even_weeks_follow_the_year(sdst):
    """2026 has a week 53, so two odd ones follow one another."""
    instance = read(**in_turn("odd", "even"), start_time="2026-12-21 06:00")
    assert hours_of_mondays(instance) == [6, 6, 14]


def test_plain_tables_need_no_assumption(sdst):
    names = ("a row for each day", "holidays", "maintenance overnight")
    sheets = {name: text for case in names for name, text in CASES[case][0].items()}
    assert read(**workbook(**sheets), start_time=START, strict=True).rules == ("breaks",)


def test_flags_replace_a_sheets_shifts_and_keep_its_maintenance(sdst):
    source = workbook(Shifts="Shift,Start,End\nEarly,06:00,14:00", **CASES["weekly maintenance"][0])
    instance = read(**source, start_time=START, shifts=TWO_SHIFTS)
    assert instance.breaks[0][:2].tolist() == [[120, 240], [960, 1440]]


def test_a_reading_holds_the_flags(sdst):
    words = ("inspect", files()["source"], "--start-time", START)
    flags = ("--shifts", TWO_SHIFTS, "--downtime", "Mill=2026-01-06", "--uninterrupted", "Oven")
    shown = sdst(*words, *flags, "--save", "reading.toml", "--json").json["calendar"]
    assert shown == {
        "shifts": [f"{TWO_SHIFTS} on all machines"],
        "downtime": ["Tue 2026-01-06 00:00 to Wed 2026-01-07 00:00 on Mill"],
        "uninterrupted": ["operations on Oven"],
    }
    assert sdst(*words, "--reading", "reading.toml", "--json").json["calendar"] == shown
    assert "reading.toml: shifts" in sdst(*words[:2], "--reading", "reading.toml").err


@pytest.mark.parametrize(
    "table",
    [
        "Job,Inspect,Repair,Date\nA,3,4,2026-01-06\nB,2,5,2026-01-07",
        "Job,Machine 1,Machine 2,Date\nA,3,4,2026-01-06\nB,2,5,2026-01-07",
        "Task,Duration (h),Start\nA,3,2026-01-06\nB,2,2026-01-07",
        "Pump,Strip,Rebuild,Due\nA,03:00,04:00,Mon\nB,02:00,05:00,Tue",
    ],
)
def test_the_jobs_of_a_maintenance_shop_stay_jobs(sdst, table):
    Path("Maintenance shifts.csv").write_text(table)
    instance = read("Maintenance shifts.csv", start_time=START, time_unit="hours")
    assert (instance.job_names, "breaks" in instance.rules) == (("A", "B"), False)


@pytest.mark.parametrize(
    ("flag", "week"),
    [
        ("+Sat 06:00-14:00", f"{TWO_SHIFTS}, Sat 6-14"),
        ("Mon-Fri closed, Sat 06:00-14:00", "Sat 6-14"),
        (
            "Sun 22:00 - Fri 22:00, Sat 06:00-14:00",
            "Sun 22-24, Mon-Thu 24h, Fri 0:00-22:00, Sat 6-14",
        ),
        ("Mon 2pm-10", "Mon 14-22"),
    ],
)
def test_a_flag_adds_to_a_sheets_shifts_or_replaces_them(sdst, flag, week):
    source = files(Shifts="Days,Start,End\nMon-Fri,06:00,22:00") | {"start_time": START}
    expected = read(**files(), start_time=START, shifts=week)
    assert read(**source, shifts=flag).breaks[0][:6].tolist() == expected.breaks[0][:6].tolist()
    with pytest.raises(InputError, match=r"share no day .*'\+Sat 06:00-14:00' adds them"):
        read(**source, shifts="Sat 06:00-14:00")
