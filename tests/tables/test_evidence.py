"""What the numbers say of a column or a row, and shops of other kinds."""

import re
import shlex

import pytest

from plant_tables import MATRIX, ORDERS, SETUPS, TIMES, operations, processing, setups, with_column
from sdst_core import InputError

LIKE_TIMES = (19, 28, 15, 31, 24, 17)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Työmäärä", map(sum, TIMES)),
        ("Keskiarvo", (sum(row) / 2 for row in TIMES)),
        ("Vuosi", (2026, 2026, 2027, 2026, 2027, 2027)),
        ("Viite", (880123, 880131, 880127, 880140, 880119, 880152)),
        ("temp_c", (170, 190, 150, 170, 205, 190)),
        ("Shift", (1, 2, 1, 2, 2, 1)),
        ("Line", range(1, 7)),
        ("Sheet width", (1200, 900, 1200, 1500, 900, 1250)),
        ("Net weight", LIKE_TIMES),
        ("Qty ordered", LIKE_TIMES),
    ],
)
def test_a_column_that_is_no_machine_is_left_out_and_named(tables, heading, cells):
    instance = tables(with_column(heading, *cells), MATRIX)
    assert processing(instance) == TIMES
    assert any(f"{heading!r} is not read as a machine" in one for one in instance.assumptions)


@pytest.mark.parametrize("at", [2, 3, 4])
@pytest.mark.parametrize(
    "heading",
    ["Paint area", "Oven 180°C", "Saw 300 mm", "Tank 500 litres", "Speed mixer", "Finish"],
)
def test_a_role_word_within_a_header_does_not_cost_a_station(tables, heading, at):
    instance = tables(with_column(heading, *LIKE_TIMES, at=at), MATRIX)
    assert instance.machine_names[at - 2] == heading
    assert instance.processing[:, at - 2].tolist() == list(LIKE_TIMES)


@pytest.mark.parametrize("heading", ["Material ETA", "Mould release", "Planned release"])
def test_numbers_like_dates_settle_a_doubtful_header(tables, heading):
    dates = [0, 150, 10, 90, 0, 140]
    assert tables(with_column(heading, *dates), MATRIX).release_dates.tolist() == dates


def test_lot_sizes_make_no_column_or_row_suspect(tables):
    lots = (1, 2, 3, 6, 4, 5)
    text = "job,A,B,C" + "".join(f"|J{lot},{2 * lot},{3 * lot},{5 * lot}" for lot in lots)
    assert processing(tables(text)) == [[2 * lot, 3 * lot, 5 * lot] for lot in lots]


@pytest.mark.parametrize(
    "text",
    [
        ORDERS + "|Yhteensä,,173,120",
        ORDERS.replace("|W-14", "|Monday total,,89,53|W-14") + "|Tuesday total,,84,67",
        ORDERS.replace("|W-11", "|Early,,89,53|W-11").replace("|W-14", "|Late,,84,67|W-14"),
        with_column("Status", *["open"] * 6) + "|W-17,red,5,5,Cancelled",
    ],
)
def test_rows_that_are_no_jobs(tables, text):
    instance = tables(text, MATRIX)
    assert (processing(instance), setups(instance)) == (TIMES, [SETUPS] * 2)
    assert len(instance.assumptions) > 1


def test_a_job_may_be_called_total(tables):
    assert tables("job,Mix|Total care,3|Mint,5|Kids,4", keep="Total care").num_jobs == 3


def test_a_row_of_changeovers_is_between_any_two_jobs(tables):
    instance = tables("job,Mix,Fill|a,3,1|b,5,2|Changeover,10,4")
    assert setups(instance) == [[[0, 10], [10, 0]], [[0, 4], [4, 0]]]
    assert not instance.initial_setups.any()


def test_a_job_0_that_takes_no_time_is_the_start(tables):
    instance = tables("job,time|0,0|1,5|2,7", ",0,1,2|0,0,3,4|1,0,0,8|2,0,9,0")
    assert (setups(instance), instance.initial_setups.tolist()) == ([[[0, 8], [9, 0]]], [[3, 4]])


def test_numbers_that_stand_for_days_or_for_no_date(tables):
    instance = tables("job,Mix (h),Due day|a,1,2|b,2,-1|c,3,-1")
    assert (instance.due_dates[0], instance.due_dates[1] > 10**12) == (48, True)


PLAN_AND_ACTUAL = "Order,Mix plan,Mix actual,Fill plan,Fill actual|a,30,31,12,14|b,18,18,25,27"
TWO_RUNS = ",Mix,,Fill,|Order,Size,Run,Size,Run|a,4,30,6,12|b,5,18,3,25|c,6,20,4,22"
DOUBTS = [
    (with_column("Line", 1, 2, 1, 2, 2, 1), "'Line' puts the jobs on different machines"),
    (with_column("Vuoro", 1, 2, 3, 1, 2, 3), "a few small codes"),
    (with_column("Toimitus", 60, 110, 150, 220, 260, 300), "only rise"),
    (with_column("Palkka", *(1.5 * row[0] for row in TIMES)), "1.5 times 'Mix'"),
    (with_column("Mould release", *LIKE_TIMES, at=3), "may be a machine"),
    (with_column("Check weight", *LIKE_TIMES), "may be a machine"),
    (with_column("Previous", "", "W-11", "", "W-11; W-13", "", ""), "precedence"),
    (with_column("Edeltäjä", "", "W-11", "", "W-13", "", ""), "precedence"),
    (with_column("Cooling wait", *[60] * 6, at=3), "time lag"),
    (ORDERS.replace("Mix,Fill", "Line 1,Line 2"), "may be lines"),
    ("job,Mix,Oven A,Oven B|a,3,0,52|b,4,40,0|c,5,0,26", "may be alternatives"),
    (with_column("Fill (alt.)", *LIKE_TIMES), "may be alternatives"),
    (with_column("Queue (min)", *LIKE_TIMES), "time lag"),
    (PLAN_AND_ACTUAL, "figures for the same time"),
    (TWO_RUNS, "may be no machine"),
    (with_column("Size", *LIKE_TIMES).replace("Order,Product", ","), "may be no machine"),
    ('job,Mix (h),Size|a,"1,250",4|b,2,3', "may be no machine"),
]


@pytest.mark.parametrize(("text", "cause"), DOUBTS)
def test_each_answer_that_a_question_offers_works(sdst, tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text.replace("|", "\n"), "utf-8")
    words = ["t.csv", *["--rows", "jobs"] * text.startswith(",,")]
    asked = sdst("inspect", *words)
    assert (asked.code, cause in asked.err) == (2, True), asked.err
    offers = re.findall(r"[:;] ((?:--[a-z-]+ (?:'[^']*'|[^ ;\n]+) ?)+)", asked.err)
    assert offers
    for offer in offers:
        assert sdst("inspect", *words, *shlex.split(offer)).code == 0, offer


ROUTES = "Job,Op1,Op2,Op3|a,1,2,3|b,2,1,3|c,3,1,2"
DURATIONS = "Job,Op1,Op2,Op3|a,34,52,21|b,18,40,33|c,45,26,38"
LIST = operations("Order,Step,Machine,Minutes", "{order},{step},{machine},{time}")


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"route": ROUTES, "times": DURATIONS}, "job shop"),
        ({"times": DURATIONS, "route": "Job,Op1,Op2,Op3|a,X,Y,Z|b,Y,X,Z|c,Z,X,Y"}, "job shop"),
        ({"a": "Job,M1,T1,M2,T2|a,Saw,3,Mill,4|b,Mill,5,Saw,2|c,Saw,7,Mill,1"}, "job shop"),
        ({"a": "Job,Saw,Mill,Route|a,3,4,Saw>Mill|b,5,6,Mill>Saw|c,1,2,Saw>Mill"}, "job shop"),
        ({"a": LIST.replace("W-12,1", "W-12,3")}, "job shop"),
        ({"a": LIST + "|W-11,2,Fill B,14"}, "alternatives for step 2"),
        ({"a": LIST.replace("|W-12,2,Fill,25", "")}, "skip"),
        ({"a": "job,Mix,Oven A,Oven B|a,3,,52|b,4,40,"}, "alternatives.*skip"),
        ({"a": with_column("Move time", *[5] * 12, table=LIST)}, "time lag"),
        ({"a": ORDERS, "b": with_column("End of day", 5, 6, 7, table=MATRIX)}, "closing setup"),
        ({"a": ORDERS, "Changeover cost": MATRIX}, "costs"),
        (
            {"a": "Order,Product,Run (shifts)|a,red,2|b,blue,1", "hours": MATRIX},
            "length of a shift",
        ),
        ({"a": "Item,Width,Depth,Height,Volume,Bends,Size|a,1,2,3,4,5,6|b,2,3,4,5,6,9"}, "no shop"),
        ({"a": ORDERS + "|Spare,,900,950"}, "may be no job"),
        ({"a": with_column("Mix setup", *LIKE_TIMES), "b": MATRIX}, "may add to the table"),
    ],
)
def test_a_refusal_names_the_true_cause(sheets, texts, cause):
    with pytest.raises(InputError, match=rf"plan\.xlsx, sheet .*{cause}"):
        sheets(texts)


def test_order_numbers_are_not_offered_as_a_machine(tables):
    text = "Viite,Mix,Fill|880119,3,4|880123,5,6|880127,2,2|880131,7,1"
    assert tables(text, rows="jobs").job_names[0] == "880119"
