"""Whatever could make the plan wrong is a question, and each answer that it offers works."""

import re
import shlex
from pathlib import Path

import pytest

from plant_tables import MATRIX, ORDERS, PAIRS, SETUPS, TIMES, operations, setups, with_column
from sdst_core import InputError, read

START = ("--start-time", "2026-01-05 06:00", "--time-unit", "minutes")
LIKE_TIMES = (19, 28, 15, 31, 24, 17)
STATES = ("open", "released", "on hold", "open", "QA", "")
WEEK = "Days,Start,End|Mon-Fri,07:00,17:00"
LIST = operations("Order,Product,Machine,Minutes", "{order},{product},{machine},{time}")
PACKS = with_column("Pack", *["tin", "jar"] * 3)

QUESTIONS = {
    "a table that is left over": ([f"{ORDERS}||Tool,Count|Die,2|Jig,1"], "neither the times nor"),
    "a file that is left over": ([ORDERS, "Tool,Count|Die,2|Jig,1"], "these are not setups"),
    "a table of words": ([ORDERS, "Order,Needs|W-11,W-12|W-13,W-14"], "these are not setups"),
    "shifts with no start": ([ORDERS, WEEK], "--start-time"),
    "holidays with no start": ([f"{ORDERS}||Holiday|2026-01-06|2026-01-09"], "--start-time"),
    "release dates with no start": ([with_column("Release", *["2026-01-06"] * 6)], "--start-time"),
    "unknown states": ([with_column("Status", *STATES)], "'on hold' and 'QA', which is known"),
    "a finished order": ([with_column("Status", "done", *["open"] * 5), MATRIX], "'W-11' is left"),
    "a remark on what runs": ([f"Now running: gold||{ORDERS}", MATRIX], "what the line holds"),
    "columns that would be added": (
        [ORDERS, with_column("Changeover minutes", *range(6), table="From,To,Setup time" + PAIRS)],
        "may be parts of a setup",
    ),
    "matrices that would be added": (
        [PACKS, MATRIX, "from \\ to,tin,jar|tin,0,5|jar,9,0"],
        "may add up",
    ),
    "a title that names a step": ([ORDERS, f"Print make-ready|{MATRIX}"], "names 'print'"),
    "tables of other jobs": ([ORDERS.replace("|W-14", "||Order,Product,Mix,Fill|W-14")], "several"),
    **{
        f"the pair {pair}": (
            [with_column("Glue", *LIKE_TIMES).replace("Mix,Fill", pair)],
            "side by",
        )
        for pair in ("Press 1,Press 2", "Oven A,Oven B", "Old mill,New mill", "M1a,M1b")
    },
    **{
        f"the wait {name}": ([with_column(name, *LIKE_TIMES, at=3)], "time lag")
        for name in ("Drying time", "Cooling", "Cure time", "Waiting")
    },
    "a wait in a list": ([with_column("Curing time", *range(12), table=LIST)], "time lag"),
    "jobs under another header": (
        [with_column("Needs", "", "W-11", *[""] * 4)],
        "names other jobs",
    ),
    "an unknown predecessor": ([with_column("Predecessor", "W-9", *[""] * 5)], "which is no job"),
    "a lag with no place": ([with_column("Lag", *LIKE_TIMES)], "between which two machines"),
    "a wait at the end": ([with_column("Wait after Fill", *LIKE_TIMES)], "after the last machine"),
    "waits that would be added": (
        [with_column("Lag", *LIKE_TIMES, at=3, table=with_column("Wait after Mix", *LIKE_TIMES))],
        "may add up",
    ),
    "costs with no times": ([ORDERS, f"Changeover cost|{MATRIX}"], "are costs"),
    "a percentage": ([with_column("Time efficiency (%)", *[60, 100] * 3)], "is a percentage"),
    "a yield": ([with_column("Yield", *[0.9, 0.8] * 3)], "is a percentage"),
    "a flag": ([with_column("On hold", *["yes", "no"] * 3)], "--leave-out yes"),
    "a flag in a list": ([with_column("allowed", *[1, 1, 0] * 4, table=LIST)], "is a flag"),
    "a flag for a machine": ([with_column("Needs fill", *["yes", "no"] * 3)], "skip a machine"),
    "setups in a lookup": (
        [ORDERS, "Product,Due,Setup time|red,50,5|blue,60,9|gold,70,4"],
        "may bear on the plan",
    ),
    "a row of steps": ([ORDERS.replace("|W-11", "|Step,,2,1|W-11")], "may be no job"),
    "a row of capacities": (["Job,Mix,Fill|Fig,3,4|Lime,5,6|Capacity,480,480"], "may be no job"),
    "a list that runs either way": ([ORDERS, "Product,Runs after,Time" + PAIRS], "the job before"),
    "a list with no header": ([ORDERS, PAIRS[1:]], "the job before"),
    "two times": ([ORDERS.replace("Mix,Fill", "Gross run time,Net run time")], "the same time"),
    "two times in a list": (
        [with_column("Duration", *range(12), table=LIST.replace("Minutes", "Run time"))],
        "needs one column of times",
    ),
    "a time for each piece": (
        [ORDERS.replace("Mix,", "Mix (min/piece),")],
        "no column gives",
    ),
    "a time of 0": ([ORDERS.replace(",25", ",0"), MATRIX], "row 3, column D: a time of 0"),
    "a short day": ([ORDERS, f"{WEEK}|Fri,07:00,12:00", START], "lies within row 2"),
    "an early day": ([ORDERS, f"{WEEK}|Fri,06:00,12:00", START], "lies within row 2"),
    "a day for one machine": (
        [ORDERS, "Machine,Days,Start,End|all,Mon-Fri,07:00,17:00|Mix,Sat,07:00,12:00", START],
        "share no day",
    ),
    "shifts by week and by date": (
        [ORDERS, WEEK, "Date,Shift start,Shift end|2026-01-06,07:00,12:00", START],
        "may replace the weekly ones",
    ),
    "shifts that begin late": (
        [ORDERS, "Date,Shift start,Shift end|2026-02-02,07:00,12:00", START],
        "28 days after",
    ),
    "shifts with an end": (
        [ORDERS, "Days,Start,End,Valid until|Mon-Fri,07:00,17:00,2026-01-06", START],
        "when a row holds",
    ),
    "downtime in small numbers": (
        [ORDERS, "Machine,downtime_from,downtime_to|Mix,4,10", START],
        "may be times of each day",
    ),
    **{
        f"{name} is {text}": ([with_column(name, text, *[usual] * 5)], "not to be planned")
        for name, text, usual in (
            ("Material status", "missing", "complete"),
            ("Mix status", "done", "open"),
            ("Phase", "finished", "planned"),
            ("Notes", "CANCELLED by customer", ""),
            ("Remark", "on hold", ""),
            ("Completed on", "2026-01-02", ""),
            ("Actual end", "2026-01-02 14:00", ""),
        )
    },
    "codes for states": ([with_column("Status", *[10, 90] * 3)], "known neither as open"),
    "a heading above finished orders": (
        [ORDERS.replace("|W-15", "|Completed orders,,,|W-15")],
        "--leave-out 'Completed orders' --leave-out W-15 --leave-out W-16",
    ),
    **{
        f"{name} with signs": ([with_column(name, *["95%", "80%"] * 3)], "is a percentage")
        for name in ("Efficiency", "% complete", "Progress", "Scrap %")
    },
    "people's time": ([with_column("Labour (min)", *LIKE_TIMES)], "may be no machine"),
    "a remark on downtime": ([f"{ORDERS}||Fill is down all Tuesday"], "may give downtime"),
    **{
        f"shifts {name}": ([ORDERS, text, START], "may not hold in every week")
        for name, text in {
            "in a rotation": "Days,Start,End,Rotation|Mon-Fri,06:00,14:00,A|Mon-Fri,14:00,22:00,B",
            "named by weeks": "Shift,Days,Start,End|Early (odd weeks),Mon-Fri,06:00,14:00",
            "with a remark": "Days,Start,End,Remark|Sat,06:00,14:00,every other week",
            "beside those of a week": "Day,Odd weeks,Others|Mon-Fri,06:00-14:00,14:00-22:00",
            "of a season": f"Summer shifts|{WEEK}",
            "of one week": f"Shifts week A|{WEEK}",
            "with a monthly stop": "Maintenance|Day,From,To,Frequency|Mon,08:00,10:00,monthly",
        }.items()
    },
    "two tables for the same days": (
        [ORDERS, WEEK, "Days,Start,End|Mon-Fri,09:00,19:00", START],
        "may be an exception",
    ),
    **{
        f"days told apart by {name}": (
            [
                ORDERS,
                f"Shifts|Date,Start,End,{name}|2026-01-05,06:00,14:00,{usual}"
                f"|2026-01-06,06:00,14:00,{other}",
                START,
            ],
            "when a row holds",
        )
        for name, usual, other in (
            ("Capacity", "100%", "0%"),
            ("Day type", "W", "H"),
            ("Hours", 8, 0),
            ("Operators", 3, 0),
            ("Efficiency", "50%", "50%"),
            ("Planned downtime (min)", 30, 30),
        )
    },
    **{
        f"{text} beside dates": (
            [ORDERS, f"Maintenance|Start,End,Repeat|2026-01-05 08:00,{end} 10:00,{text}", START],
            cause,
        )
        for text, end, cause in (
            ("daily", "2026-01-05", "does not fit the dates"),
            ("Mon", "2026-01-26", "does not fit the dates"),
            ("Tue", "2026-01-05", "does not fit the dates"),
            ("weekly", "2026-01-05", "repeats a date"),
        )
    },
    "overtime on a holiday": (
        [
            f"{ORDERS}||Holiday|2026-01-06||Overtime|Date,From,To|2026-01-06,08:00,12:00",
            WEEK,
            START,
        ],
        "within a closed time",
    ),
    **{
        f"the remark {text}": (
            [
                ORDERS,
                f"Shifts|Date,Start,End,Note|2026-01-05,06:00,14:00,|2026-01-06,06:00,14:00,{text}",
                START,
            ],
            "no ordinary shift",
        )
        for text in ("Bob on holiday", "Cleaning", "overtime after the holiday")
    },
    "a table that may be shifts or downtime": (
        [ORDERS, "Date,Shift,Start,End,Downtime (min)|2026-01-05,Early,06:00,14:00,30", START],
        "call it 'shifts' or 'downtime'",
    ),
    "a list of cancelled orders": (
        [f"{ORDERS}||Cancelled|Order,Customer|W-12,Jo|W-13,Al"],
        "may be closed",
    ),
    "another zone in a header": (
        [with_column("Due (EST)", *["2026-01-06 12:00"] * 6), START],
        "on another clock",
    ),
    "another zone in a column": (
        [
            ORDERS,
            "Downtime|Start,End,Time zone|2026-01-05 08:00,2026-01-05 10:00,Asia/Tokyo",
            START,
        ],
        "--time-zone Asia/Tokyo",
    ),
    "due dates at midnight": (
        [with_column("Due", *["2026-01-06 00:00:00"] * 6), START],
        "may mean that whole day",
    ),
    "holidays at midnight": (
        [ORDERS, "Holidays|From,To|2026-01-06 00:00:00,2026-01-07 00:00:00", START],
        "may mean that whole day",
    ),
    "times of day in UTC": (
        [ORDERS, "Days,Start (UTC),End (UTC)|Mon-Fri,07:00,17:00", (*START, "--time-zone", "CET")],
        "on another clock",
    ),
    "what a machine held before": (
        [ORDERS, MATRIX, "Machine,Previous product,Current product|Mix,red,gold"],
        "'Previous product' may bear",
    ),
    "hours with unclear decimals": ([ORDERS, "Days,From,To|Mon-Fri,6.3,14.3", START], "06:18 or"),
}


def words_for(parts):
    """Texts become the source and its further files. A tuple is flags."""
    words = []
    for at, part in enumerate(parts):
        if isinstance(part, str):
            Path(f"t{at}.csv").write_text(part.replace("|", "\n"), "utf-8")
        words += ["--setups", f"t{at}.csv"][not at :] if isinstance(part, str) else part
    return words


@pytest.mark.parametrize("case", QUESTIONS)
def test_it_is_asked_and_each_answer_works(sdst, case):
    parts, cause = QUESTIONS[case]
    asked = sdst("inspect", *(words := words_for(parts)), "--save", "draft.toml")
    assert (asked.code, cause in asked.err) == (2, True), asked.err
    assert "question = " in Path("draft.toml").read_text("utf-8")
    offers = re.findall(r"[:;] ((?:--[a-z-]+ (?:'[^']*'|[^ ;\n]+) ?)+)", asked.err)
    assert offers
    for offer in offers:
        answered = sdst("inspect", *words, *shlex.split(offer), "--save", "reading.toml")
        assert answered.code == 0, (offer, answered.err)
        kept = [word for part in parts if isinstance(part, tuple) for word in part]
        files = words[: len(words) - len(kept)]
        assert sdst("inspect", *files, *kept, "--reading", "reading.toml").code == 0, offer


def test_the_name_of_a_sheet_with_times_names_no_step(sheets):
    assert setups(sheets({"Press orders": f"{ORDERS}||{MATRIX}"})) == [SETUPS] * 2


def test_a_mark_for_done_leaves_no_empty_machine(tables):
    assert tables(with_column("Done", "x", *[""] * 5)).processing.tolist() == TIMES[1:]


@pytest.mark.parametrize("name", ["Material status", "Artwork", "Payment status"])
def test_what_else_is_done_closes_no_order(tables, name):
    assert tables(with_column(name, *["complete", "open"] * 3)).processing.tolist() == TIMES


def test_the_state_of_an_address_is_no_status(tables):
    orders = with_column("State", *["TX", "CA"] * 3, table=with_column("Country", *["US"] * 6))
    assert tables(orders).processing.tolist() == TIMES


@pytest.mark.parametrize(
    "machines",
    [
        *(
            f"{name}1,{name}2"
            for name in ("M", "Machine ", "Stage ", "Op", "Station_", "p", "Time ")
        ),
        *(
            "Machine A,Machine B",
            "A,B",
            "Mix,Dryer",
            "Cool,Cooling tunnel",
            "Saw (min),Drill (min)",
        ),
        *("Cut time,Sew time", "Rough turn,Finish turn", "Oven 80%,Pack", "1,2"),
    ],
)
@pytest.mark.parametrize("further", [[], [MATRIX], [f"Changeovers of the print shop|{MATRIX}"]])
def test_a_plain_table_is_never_asked_about(tables, machines, further):
    assert tables(ORDERS.replace("Mix,Fill", machines), *further).processing.tolist() == TIMES


@pytest.mark.parametrize(
    "others",
    [
        {"Price list": "Product,Each|red,2|blue,3"},
        {"Production log": "Day,Made|1,20|2,30"},
        {"Sheet2": "Product,Description,Cost|red,Barn red,2|blue,Sky,3"},
        {"Notes": "Who,What|Sales,Call back"},
    ],
)
def test_a_table_that_is_beside_the_point_is_not_asked_about(sheets, others):
    assert sheets({"Orders": ORDERS, **others}).processing.tolist() == TIMES


def test_a_list_may_run_either_way_if_that_changes_nothing(tables):
    symmetric = "|red,blue,1|blue,red,1|red,gold,2|gold,red,2|blue,gold,3|gold,blue,3"
    assert tables(ORDERS, "a,b,time" + symmetric).setups[0, 0].tolist() == [0, 1, 2, 0, 1, 2]


def test_the_answers_mean_what_they_say(tables):
    by_status = with_column("Status", *STATES)
    assert tables(by_status, leave_out=["On hold", "QA"]).job_names == (
        "W-11",
        "W-12",
        "W-14",
        "W-16",
    )
    assert tables(by_status, keep="Status").num_jobs == 6
    assert (
        setups(tables(ORDERS, "Product,Runs after,Time" + PAIRS, previous="Product"))
        == [SETUPS] * 2
    )
    turned = tables(ORDERS, "Product,Runs after,Time" + PAIRS, previous="Runs after")
    assert turned.setups[0].T.tolist() == SETUPS


def test_a_name_that_is_not_there_is_only_noted(tables):
    assert "--leave-out finds no 'on hold'" in tables(ORDERS, leave_out="on hold").notes


def test_a_time_of_0_is_no_question_without_setups(tables):
    assert tables(ORDERS.replace(",25", ",0")).processing[1, 1] == 0


def test_a_job_that_is_pinned_first_may_have_passed_its_first_machines(sdst):
    begun = words_for([ORDERS.replace(",18", ",0"), MATRIX])
    assert [sdst("solve", *begun, "--first", job).code for job in ("W-12", "W-11")] == [0, 2]
    skipping = words_for([ORDERS.replace(",25", ",0"), MATRIX])
    assert sdst("solve", *skipping, "--first", "W-12").code == 2


def test_a_question_does_not_hide_what_hidden_rows_would_change(tmp_path):
    rows = "".join(f"<tr><td>{row.replace(',', '<td>')}" for row in ORDERS.split("|"))
    (path := tmp_path / "t.xls").write_text(f"<table>{rows}<tr hidden><td>Rush<td>red<td>4<td>5")
    with pytest.raises(InputError, match="--hidden"):
        read(path)
