"""Precedence from a column of the jobs."""

import openpyxl
import pandas as pd
import pytest

from plant_tables import MATRIX, ORDERS, TIMES, operations, processing, with_column
from sdst_core import InputError, read

CELLS = "", "W-11", "-", "w-11; W-13", "none", ""
PAIRS = [("W-11", "W-12"), ("W-11", "W-14"), ("W-13", "W-14")]
REVERSED = sorted(pair[::-1] for pair in PAIRS)
LIST = operations("Order,Step,Machine,Minutes", "{order},{step},{machine},{time}")


def pairs(instance):
    return [tuple(instance.job_names[job] for job in pair) for pair in instance.precedence]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        *((one, PAIRS) for one in ("Predecessor(s)", "After order", "Must follow", "Depends on")),
        *((one, REVERSED) for one in ("Successor", "Before", "Must come before")),
    ],
)
def test_a_plain_header_needs_no_question(tables, header, expected):
    instance = tables(with_column(header, *CELLS), MATRIX)
    assert (pairs(instance), processing(instance)) == (expected, TIMES)
    assert "format_version = 3" in instance.reading.text


@pytest.mark.parametrize("header", ["Previous", "Order before", "Start after", "Edeltäjä"])
def test_any_other_header_is_asked_about(tables, header):
    text = with_column(header, *CELLS)
    for options in ({}, {"machines": "Mix,Fill"}):
        with pytest.raises(InputError, match=r"column E: .* other jobs.* --predecessors .* --succ"):
            tables(text, **options)
    assert pairs(tables(text, predecessors=header)) == PAIRS
    assert pairs(tables(text, successors=header)) == REVERSED
    assert pairs(tables(text, leave_out=header)) == []


def test_before_beside_after_may_mean_either(tables):
    with pytest.raises(InputError, match="'Before' names other jobs"):
        tables("Job,Mix,Before,After|a,1,,b|b,2,a,c|c,3,b,")


def test_a_flag_must_find_its_column(tables):
    with pytest.raises(InputError, match="--predecessors finds no column 'Neds'"):
        tables(with_column("Needs", *CELLS), predecessors="Neds")


@pytest.mark.parametrize(
    "cell", ["a b", "a and b", "a+b", '"a,b"', "b; a", "\"['a', 'b']\"", '"""a"", ""b"""']
)
def test_ways_to_list_jobs(tables, cell):
    instance = tables(f"Job,Mix,Predecessors|a,1,|b,2,|c,3,{cell}")
    assert pairs(instance) == [("a", "c"), ("b", "c")]


def test_a_name_may_have_spaces_and_commas(tables):
    text = 'Job,Mix,Predecessors|"Doe, J",1,|big box,2,"Doe, J"|c,3,"big box; Doe, J"'
    assert tables(text).precedence.tolist() == [[0, 1], [0, 2], [1, 2]]


def test_numbers_are_names_and_no_machine(tables):
    instance = tables('Job,Mix,Predecessor,Fill|01,11,0,12|02,13,1,14|03,14,"1,2",15')
    assert instance.precedence.tolist() == [[0, 1], [0, 2], [1, 2]]
    assert instance.machine_names == ("Mix", "Fill")


def test_both_directions_are_no_list_of_setups(tables):
    instance = tables("Job,Mix,Predecessor,Successor|a,11,,b|b,13,a,c|c,14,b,")
    assert pairs(instance) == [("a", "b"), ("b", "c")]


def test_a_table_of_its_own(tables):
    own = "Order,Predecessors|W-12,W-11|W-14,W-11 W-13"
    assert pairs(tables(ORDERS, own)) == PAIRS
    dates = "Order,Due,Needs|W-11,90,|W-12,90,W-11|W-13,90,|W-14,99,W-11 W-13"
    with pytest.raises(InputError, match=r"table1\.csv, row 1, column C: 'Needs' names other jobs"):
        tables(ORDERS, dates)
    assert pairs(tables(ORDERS, dates, predecessors="Needs")) == PAIRS


def test_it_may_stand_before_the_names(tables):
    assert pairs(tables(with_column("Predecessors", *CELLS, at=0))) == PAIRS


def test_a_list_of_times(tables):
    once = with_column("Predecessors", *(one for cell in CELLS for one in (cell, "")), table=LIST)
    assert pairs(tables(once)) == PAIRS
    by_step = once.replace("w-11; W-13|W-14,2,Fill,33,", "W-11|W-14,2,Fill,33,W-13")
    with pytest.raises(InputError, match="--predecessors Predecessors"):
        tables(by_step)
    assert pairs(tables(by_step, predecessors="Predecessors")) == PAIRS
    assert pairs(tables(with_column("Predecessor", *["", 1] * 6, table=LIST))) == []


def test_all_batches_of_an_order_come_first(tables):
    instance = tables("Order,Batches,Mix (min per batch),Predecessor|a,2,5,|b,1,6,a")
    assert pairs(instance) == [("a", "b"), ("a (2)", "b")]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (with_column("Status", "cancelled", *["open"] * 5), {}),
        (ORDERS, {"leave_out": "W-11"}),
        (ORDERS.replace("W-11,red", "W-10,red"), {"leave_out": "W-11"}),
    ],
)
def test_a_job_that_is_left_out_binds_no_other(tables, text, options):
    instance = tables(with_column("Predecessors", *CELLS, table=text), **options)
    assert (pairs(instance), "W-12" in instance.job_names) == (PAIRS[2:], True)
    assert "'W-11' is not in this plan, so it binds no job under 'Predecessors'" in instance.notes


def test_a_hidden_predecessor_does_not_bring_its_row_back(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Job", "Mix", "Predecessor"], ["a", 1], ["b", 2, "a"], ["c", 3, "b"]):
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.save(path := tmp_path / "plan.xlsx")
    with pytest.raises(InputError, match="--hidden use"):
        read(path)
    assert pairs(read(path, hidden="skip")) == [("b", "c")]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (
            with_column("Predecessor", "", "W-111", *[""] * 4),
            {},
            r"row 3, column E: 'Predecessor' names 'W-111', which is no job \(is it 'W-11'\?\)",
        ),
        (
            "Job,Mix,Depends on|z,1,|a,1,c|b,2,a z|c,3,b",
            {},
            "row 3, column C: under 'Depends on', .* cycle.*: ('[abc]' before ){3}'[abc]'$",
        ),
        ("Job,Mix,Predecessor|a,1,a|b,2,", {}, "row 2, column C: .* 'a' before 'a'"),
        ("Product,Mix,Predecessor|a,1,|a,2,|b,3,a", {}, "row 4.* several rows have that name"),
        (with_column("Predecessor", *CELLS), {"lines": 2}, "precedence is not .* several lines"),
        (
            "Job,Line,Mix,Predecessor|a,North,1,|b,South,2,a",
            {"lines": "Line"},
            "precedence is not supported for several lines: --leave-out Predecessor",
        ),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(tables, text, options, cause):
    with pytest.raises(InputError, match=f"table0.csv, .*{cause}"):
        tables(text, **options)


def test_a_frame_may_hold_lists():
    frame = pd.DataFrame({"Job": [*"abc"], "Mix": [1, 2, 3], "Needs": [[], ["a"], ("a", "b")]})
    assert read(frame, predecessors="Needs").precedence.tolist() == [[0, 1], [0, 2], [1, 2]]


def test_an_earlier_reading_still_leaves_the_column_unused(tables):
    reading = '[[jobs]]\ncolumns = { Order = "job", Mix = "machine", "*" = "unused" }'
    assert pairs(tables(with_column("Predecessors", *CELLS), reading=reading)) == []
    assert "format_version = 1" in tables(ORDERS, MATRIX).reading.text
