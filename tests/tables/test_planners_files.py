"""The kinds of table that planners bring. A "|" ends a line."""

import datetime
import re
from fractions import Fraction

import pytest

from helpers import facts
from sdst_core import InputError, read, solve, write
from sdst_core.model.line import extras_of

TIMES = [[14, 22], [31, 8], [6, 19], [23, 27]]
WIDE = "job,Cook,Pack|Fig,14,22|Lime,31,8|Pear,6,19|Plum,23,27"
LINE = "job,Kettle|Fig,14|Lime,31|Pear,6"
SETUPS = [[0, 12, 35], [31, 0, 6], [9, 40, 0]]
ROWS = "|Fig,0,12,35|Lime,31,0,6|Pear,9,40,0"
TURNED = "|Fig,0,31,9|Lime,12,0,40|Pear,35,6,0"
MATRIX = "from \\ to,Fig,Lime,Pear" + ROWS
PAIRS = "|Fig,Lime,12|Fig,Pear,35|Lime,Fig,31|Lime,Pear,6|Pear,Fig,9|Pear,Lime,40"
ATTRIBUTES = ["Order Qty", "lot quantity", "Stückzahl", "unit price", "cost_per_hour", "Width"]
ATTRIBUTES += ["thickness_mm", "Net weight (kg)", "Customer ID", "prio", "line speed", "units/h"]
ATTRIBUTES += ["Total time", "lead_time_days", "Temperature °C", "week", "수량"]


def processing(instance):
    return facts(instance)[0][0]


def setups(instance):
    return facts(instance)[0][1][0]


def with_column(heading, *cells, table=WIDE):
    return "|".join(
        f"{row},{cell}" for row, cell in zip(table.split("|"), [heading, *cells], strict=True)
    )


def long_list(head="job,machine,time", row="{job},{machine},{time}", order=range(8)):
    rows = [
        row.format(job=job, machine=machine, time=time, step=step, number=number)
        for number, (job, own) in enumerate(
            zip(["Fig", "Lime", "Pear", "Plum"], TIMES, strict=True), 1
        )
        for step, (machine, time) in enumerate(zip(["Cook", "Pack"], own, strict=True), 1)
    ]
    return "|".join([head, *(rows[at] for at in order)])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Cook,Pack|14,22|31,8|6,19|23,27", {}),
        ("14,22|31,8|6,19|23,27", {"rows": "jobs"}),
        ("14\t22|31\t8|6\t19|23\t27", {"rows": "jobs"}),
        ("14,31,6,23|22,8,19,27", {"rows": "machines"}),
        ("Fig,14,22|Lime,31,8|Pear,6,19|Plum,23,27", {"rows": "jobs"}),
        ("J1,J2,J3,J4|14,31,6,23|22,8,19,27", {}),
        ("Cook,Pack,WO|14,22,5012|31,8,5007|6,19,5030|23,27,5031", {}),
        ("Nr,Cook,Pack|1,14,22|2,31,8|3,6,19|4,23,27", {}),
        (",Cook,Pack|0,14,22|1,31,8|2,6,19|3,23,27", {"rows": "jobs"}),
        ("1,14,22|2,31,8|3,6,19|4,23,27", {"machines": "B,C"}),
        ("job,Pack,Gizmo,Cook|a,22,5,14|b,8,7,31|c,19,2,6|d,27,9,23", {"machines": "cook, pack"}),
        ("Dept,Prep,Prep|" + WIDE, {}),
        (WIDE.replace("|", "|,Big kettle,Line 2|", 1), {}),
        (WIDE + "|Average,18.5,19", {}),
        (long_list(), {}),
        (long_list() + "|Total,,150", {}),
        (long_list("Dauer,Arbeitsplatz,Auftrag", "{time},{machine},{job}"), {}),
        (long_list("job_id,machine_id,p", "{number},{step},{time}"), {}),
        (
            long_list(
                "order,op,resource,min", "{job},{step}0,{machine},{time}", [1, 0, 2, 3, 5, 4, 7, 6]
            ),
            {},
        ),
        (long_list("a,b,c", order=[1, 0, 2, 3, 4, 5, 6, 7]), {"machines": "Cook,Pack"}),
        *((with_column(heading, 40, 25, 35, 10), {}) for heading in ATTRIBUTES),
        (with_column("Created", "2026-01-05", "2026-01-06", "2026-01-05", "2026-01-07"), {}),
        (with_column("notes", "", "12", "rush", ""), {}),
    ],
)
def test_the_same_times(tables, text, options):
    assert processing(tables(text, **options)) == TIMES


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{corner},Fig,Lime,Pear{ROWS}"
            for corner in ("current / next", "Kettle", "to →", "De \\ A")
        ),
        *(
            f"{corner},Fig,Lime,Pear{TURNED}"
            for corner in ("current \\ previous", "new/old", "To↓ From→")
        ),
        f"Rows: next job; columns: previous job|,Fig,Lime,Pear{TURNED}",
        f",From|,Fig,Lime,Pear{TURNED}",
        f",To|From,Fig,Lime,Pear{ROWS}",
        f"Code,71,72,73|Range,soft,soft,hard|Item,Fig,Lime,Pear{ROWS}",
        f"Item,Fig,Lime,Pear|Code,71,72,73||{ROWS[1:]}",
        "Code,Item,Fig,Lime,Pear|71,Fig,0,12,35|72,Lime,31,0,6|73,Pear,9,40,0",
        "Item,Code,Fig,Lime,Pear|Fig,71,0,12,35|Lime,72,31,0,6|Pear,73,9,40,0",
        ",Fig,Kiwi,Lime,Pear|Fig,0,1,12,35|Kiwi,1,0,1,1|Lime,31,1,0,6|Pear,9,,40,0",
        "0,12,35|31,0,6|9,40,0",
        "0,12,35||31,0,6|9,40,0",
        "0 12 35|31 0 6|9 40 0",
        "Lime,Fig,Pear|0,31,6|12,0,35|40,9,0",
        ROWS[1:],
        PAIRS[1:],
        "prev,current,setup" + PAIRS.replace("|Lime", "||Lime"),
        with_column("setup cost", *range(6), table="from,to,changeover" + PAIRS),
        "from,to,time|*,*,12|Fig,Pear,35|Lime,*,6|Lime,Fig,31|Pear,Fig,9|Pear,Lime,40|Kiwi,Fig,1",
        ",Fig,Lime,Pear,*|Fig,,,35,|Lime,31,,,6|Pear,9,40,,|*,,,,12",
    ],
)
def test_the_same_setups(tables, text):
    assert setups(tables(LINE, text, previous="A")) == SETUPS


@pytest.mark.parametrize(
    "text",
    [
        "job,Kettle,,,Fig,Lime,Pear|Fig,14,,Fig,0,12,35|Lime,31,,Lime,31,0,6|Pear,6,,Pear,9,40,0",
        "job,Kettle,Fig,Lime,Pear|Fig,14,0,12,35|Lime,31,31,0,6|Pear,6,9,40,0",
        "14,31,6||0,12,35|31,0,6|9,40,0",
        f"{MATRIX}||{LINE}",
    ],
)
def test_times_and_setups_on_one_sheet(tables, text):
    instance = tables(text, rows="machines" if text[0] == "1" else None)
    assert (processing(instance), setups(instance)) == ([[14], [31], [6]], SETUPS)


@pytest.mark.parametrize(
    "text", [MATRIX, "from,to,time" + PAIRS, "0,12,35|31,0,6|9,40,0", "Plant,7||" + MATRIX]
)
def test_setups_alone_are_one_line(tables, text):
    instance = tables(text)
    assert (processing(instance), setups(instance)) == ([[0]] * 3, SETUPS)


def test_orders_keep_their_numbers_beside_their_products(tables):
    instance = tables("Kettle,product,order|14,Fig,3|3,Fig,1|6,Pear,2", MATRIX)
    assert (instance.job_names, instance.families) == (("3", "1", "2"), ("Fig", "Fig", "Pear"))
    assert setups(instance) == [[0, 0, 35], [0, 0, 35], [9, 9, 0]]
    assert tables("product,Kettle|Fig,1|Pear,2|Fig,3", MATRIX).job_names == (
        "Fig",
        "Pear",
        "Fig (2)",
    )


def test_forbidden_pairs_survive_a_round_trip(tables, tmp_path):
    instance = tables(LINE, MATRIX.replace(",6", ",X").replace(",9", ",not allowed"))
    assert instance.forbidden_pairs.tolist() == [[1, 2], [2, 0]]
    write(instance, tmp_path / "again.xlsx")
    assert extras_of(read(tmp_path / "again.xlsx")) == extras_of(instance)


@pytest.mark.parametrize(
    ("times", "changeovers"),
    [
        ("job,run_hrs|Fig,1.5|Lime,2|Pear,0.5", "from,to,changeover_min" + PAIRS),
        ("JOB,KETTLE (H)|Fig,1.5|Lime,2|Pear,0.5", "from,to,MIN" + PAIRS),
        ("job,kettle_h|Fig,1.5|Lime,2|Pear,0.5", "from,to,setupMinutes" + PAIRS),
        ("Zeiten in Stunden|job,Kettle|Fig,1.5|Lime,2|Pear,0.5", "Changeovers (mins)|" + MATRIX),
        ("job,Kettle|,h|Fig,1.5|Lime,2|Pear,0.5", "minutes,Fig,Lime,Pear" + ROWS),
        ("job,Kettle|Fig,1:30|Lime,2:00|Pear,0:30", "# all in minutes|" + MATRIX),
        (
            "job,Kettle|Fig,1h30|Lime,2 h|Pear,30m",
            "from,to,time,unit" + re.sub(r"(\d+)", r"\1,min", PAIRS),
        ),
        ("Run times in hours, changeovers in minutes|job,Kettle|Fig,1.5|Lime,2|Pear,0.5", MATRIX),
        (
            "job,Kettle|Fig,1.5|Lime,2|Pear,0.5||Unit: hours",
            "from,to,time (mm:ss)" + re.sub(r"(\d+)", r"\1:00", PAIRS),
        ),
    ],
)
def test_answers_come_in_the_unit_of_the_processing(tables, times, changeovers):
    instance = tables(times, changeovers)
    assert (instance.time_unit, processing(instance)) == ("hours", [[1.5], [2], [0.5]])
    assert setups(instance) == [[Fraction(time, 60) for time in row] for row in SETUPS]


@pytest.mark.parametrize("heads", ["p,r,d", "p_j,r_j,d_j", "Cut,start_after,finish_by"])
def test_other_words_for_dates(tables, heads):
    assert extras_of(tables(f"job,{heads}|a,1,2,3")) == {"release_dates": [2], "due_dates": [3]}


def test_letters_and_ordinals_are_no_units(tables):
    instance = tables(
        "24 hour plan, day shift|job,oven_g,oven_h,Second coat|a,1,2,3",
        machines="oven_g,oven_h,Second coat",
    )
    assert (instance.time_unit, processing(instance)) == (None, [[1, 2, 3]])


def test_rates_and_piece_times_are_used_when_asked(tables):
    text = "job,qty,Fill (pcs/min),Pack sec per unit|a,120,30,2|b,90,45,6"
    instance = tables(text, machines=["Fill (pcs/min)", "Pack sec per unit"])
    assert (instance.time_unit, processing(instance)) == ("minutes", [[4, 4], [2, 9]])


def test_a_machine_with_no_setups_must_be_asked_for(tables):
    instance = tables(
        with_column("Dry", 1, 2, 3, table=LINE),
        "Kettle,Fig,Lime,Pear" + ROWS,
        machines="Kettle,Dry",
    )
    assert instance.setups.tolist() == [SETUPS, [[0] * 3] * 3]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([with_column("Size", 4, 2, 3, 9)], "--machines Cook,Pack reads it as no machine"),
        ([with_column("Gizmo", 4000, 2500, 3000, 9000)], "far from the others'"),
        ([with_column("Gizmo", 1, 0, 0, 1)], "only 0 and 1"),
        ([with_column("setup time", 4, 2, 3, 9)], "names a setup"),
        ([with_column("Dry", "#N/A", "#REF!", "#N/A", "#N/A")], "'Fig' on 'Dry' is the error #N/A"),
        ([with_column("Dry", "tbd", "tbd", "?", "")], "'Fig' on 'Dry' is 'tbd'"),
        ([with_column("Dry", "=B2*2", "=B3*2", "=B4*2", "=B5*2")], "never calculated"),
        ([with_column("Line", "A", "B", "A", "B")], "puts the jobs on different machines"),
        (["job,qty,Fill per hour,Pack|a,10,5,3"], "is a rate, not a job's time"),
        (["job,qty,cycle time (s)|a,10,5"], "is a time for each piece"),
        (["Cut,Dry|1,5|2,3|3,9"], "may be the jobs' numbers"),
        (["job,Kettle (h)|Fig,1.5|Lime,2|Pear,0.5", MATRIX], "--time-unit"),
        ([long_list(order=range(7))], "'Plum' has no time on 'Pack'"),
        (
            [long_list(order=[1, 0, 2, 3, 4, 5, 6, 7])],
            "--machines Pack,Cook; --machines Cook,Pack",
        ),
        ([LINE, "from,to,time|*,*,5|Limme,Fig,2"], "has no job 'Limme'"),
        ([LINE, "from,to,time|Fig,*,5|*,Lime,2|*,*,1"], "two defaults differ"),
        ([LINE, "from,to,time|*,*,5|Lime,Fig,"], "from 'Lime' to 'Fig' is missing"),
        (["Kettle|1,5|2,25"], "--decimal"),
        (["job,M1,M2,Gizmo|a,1,2,3"], "the others are numbered"),
        ([LINE, "from,to,cost" + PAIRS], "are costs, and no table gives their times"),
        ([LINE, "0,1|1,0"], "are for 2 jobs, but the times for 3"),
        ([LINE + "|Kiwi,3", MATRIX], "the job 'Kiwi' is missing"),
        ([",A,B|A,3,4|B,5,6"], "may be setups"),
    ],
)
def test_a_doubt_is_a_question(tables, texts, message):
    with pytest.raises(InputError, match=rf"table\d\.csv.*{re.escape(message)}"):
        tables(*texts)


MONDAY = {"start_time": "2026-01-05 06:00", "time_unit": "hours"}


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(
            (text, 32.5)
            for text in (
                "2026-01-06 14:30",
                "2026-01-06T14:30:00",
                "6.1.2026 14:30",
                "06.01.26 14:30",
            )
        ),
        *(
            (text, 32.5)
            for text in ("Jan 6 2026 2:30 PM", "6-Jan-26 14:30", "Tue 14:30", "6 January 14:30")
        ),
        *(
            (text, 42)
            for text in (
                "2026/01/06",
                "06.01.2026",
                "6. Januar 2026",
                "Tuesday",
                "2026년 1월 6일",
                "20260106",
            )
        ),
        ("13/01/2026 6am", 192),
        ("1/13/2026 06:00", 192),
        ("2026-01-04 24:00", -6),
        ("14:00", 8),
        ("12.5", 12.5),
    ],
)
def test_due_dates_as_people_type_them(tables, text, hours):
    instance = tables(f"job,Cut,due date|a,1,{text}|b,2,", **MONDAY)
    assert instance.in_units(instance.due_dates[0]) == hours


def test_day_and_month_are_never_guessed(tables):
    text = "job,Cut,due|a,1,02/01/2026 06:00"
    with pytest.raises(InputError, match="dmy reads 02 Jan 2026; --date-order mdy reads 01 Feb"):
        tables(text, **MONDAY)
    assert tables(text, **MONDAY, date_order="mdy").due_dates[0] == 27 * 24
    assert tables(text + "|b,1,14/01/2026", **MONDAY).due_dates[0] == -3 * 24
    with pytest.raises(InputError, match="the start time is '05/01/2026', which may be"):
        tables(text, start_time="05/01/2026")


def test_dates_need_a_beginning_only_where_they_count(tables):
    instance = tables("job,Cut,due|a,1,2026-01-06|b,2,2026-01-07")
    assert solve(instance).makespan == 3
    with pytest.raises(InputError, match=r"row 2, column C.*--start-time"):
        solve(instance, objective="tardiness")
    with pytest.raises(InputError, match="count of days"):
        tables("job,Cut,ready|a,1,46028.25", **MONDAY)
    with pytest.raises(InputError, match="--time-unit"):
        tables("job,Cut,due|a,1,2026-01-06", start_time="2026-01-05")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_replan_keeps_its_clock(tables, tmp_path, suffix):
    text = "job,family,Cut (h),ready,due date,due time|a,red,1,2026-01-05 05:00,,|"
    text += "b,red,2,2026-01-05 09:00,2026-01-06,10:00"
    instance = tables(text + "|available from,,Mon 07:00", **MONDAY)
    dates = {"release_dates": [0, 3], "due_dates": [None, 28], "available_from": [1]}
    write(instance, tmp_path / f"again.{suffix}")
    for one in (instance, read(tmp_path / f"again.{suffix}")):
        assert (extras_of(one), one.families, one.time_unit) == (dates, ("red", "red"), "hours")
        assert one.start_time == datetime.datetime(2026, 1, 5, 6)


def test_inspect_and_solve_show_the_reading(sdst, tables):
    tables(
        "Week 2|" + with_column("qty", 5, 6, 7, table=LINE.replace("Kettle", "Kettle (min)")),
        MATRIX,
    )
    words, spelled = (
        ("table0.csv", "--setups", "table1.csv"),
        "after Fig, Lime needs 12 min on Kettle",
    )
    shown = sdst("inspect", *words).out
    assert spelled in shown
    assert re.search(r"column C of 'table0.csv' +qty +unused", shown)
    roles = [part["role"] for part in sdst("inspect", *words, "--json").json["parts"]]
    assert roles == ["job", "machine", "unused", "setups", "remark"]
    assert f"read: {spelled}" in sdst("solve", *words, "--json").err
