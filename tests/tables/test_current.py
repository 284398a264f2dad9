"""What a line holds gives its first setup."""

import re
from pathlib import Path

import pytest

from plant_tables import MATRIX, ORDERS, PAIRS, SETUPS, setups, with_column
from sdst_core import InputError

FROM_RED, FROM_BLUE, FROM_GOLD = SETUPS[:3]
CLEAN = [0] * 6
ON_LINES = with_column("Line", *["any"] * 4, "North", "South")
PACKS = "from \\ to,tin,jar|tin,0,5|jar,9,0"


def first_setups(problem):
    return [line.in_units(line.initial_setups).tolist() for line in problem.lines]


@pytest.mark.parametrize("table", [MATRIX, "from,to,time" + PAIRS])
@pytest.mark.parametrize(
    ("current", "expected"),
    [
        ("gold", [FROM_GOLD] * 2),
        ("W-12", [FROM_BLUE] * 2),
        ("Fill=gold", [CLEAN, FROM_GOLD]),
        (["Fill=none", "Red"], [FROM_RED, CLEAN]),
        ("none", [CLEAN] * 2),
    ],
)
def test_the_flag(tables, table, current, expected):
    instance = tables(ORDERS, table, current=current)
    assert (first_setups(instance), setups(instance)) == ([expected], [SETUPS] * 2)


def test_it_may_be_a_product_that_no_order_has_and_it_replaces_the_start(tables):
    table = "from,to,time" + PAIRS + "|nut,red,7|nut,blue,8|nut,gold,9|start,*,99"
    assert first_setups(tables(ORDERS, table, current="Mix=nut")) == [[[7, 8, 9] * 2, [99] * 6]]


def test_a_finished_order_gives_its_label_in_each_table(tables):
    orders = with_column("Pack", *["tin", "jar"] * 3) + "|W-9,gold,1,1,jar"
    orders = with_column("Status", *["open"] * 6, "done", table=orders)
    instance = tables(orders, f"Mix|{MATRIX}", f"Fill|{PACKS}", current="W-9")
    assert first_setups(instance) == [[FROM_GOLD, [9, 0] * 3]]


def test_a_product_leads_to_its_family_through_a_lookup(tables):
    orders = "Order,Item,Mix|a,R1,3|b,B1,4|c,G1,5"
    items = "Item,Family|R1,red|B1,blue|G1,gold|G2,gold"
    assert first_setups(tables(orders, items, MATRIX, current="G2")) == [[FROM_GOLD[:3]]]


def test_a_row_of_changeovers_counts_before_the_first_job_too(tables):
    instance = tables("job,Mix,Fill|a,3,1|b,5,2|Changeover,10,4", current="Fill=c")
    assert first_setups(instance) == [[[0, 0], [4, 4]]]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("Machine,Current product|Mix,gold|Fill,blue", [FROM_GOLD, FROM_BLUE]),
        ("Work centre,Last order|Fill,W-13", [CLEAN, FROM_GOLD]),
        ("Machine,Now running,Note|all,red,|Mix,clean,washed", [CLEAN, FROM_RED]),
        ("Kettle,Current product,Available from|Mix,gold,5|Fill,red,0", [FROM_GOLD, FROM_RED]),
        ("Machine,Setup state,Remaining time|Mix,gold,5|Fill,red,9", [FROM_GOLD, FROM_RED]),
        ("Resource,Set up for|Mix,gold|Fill,red", [FROM_GOLD, FROM_RED]),
        ("Line,Current product|Line 1,gold", [FROM_GOLD] * 2),
    ],
)
def test_a_table_of_machines(sheets, state, expected):
    assert first_setups(sheets({"Orders": ORDERS, "Changes": MATRIX, "State": state})) == [expected]


def test_a_table_of_lines_also_says_when_they_are_free(tables):
    state = "Line,Current product,Available from (h)|North,gold,0.5|South,blue,0"
    plant = tables(ON_LINES, MATRIX, state, lines="Line", time_unit="minutes")
    assert first_setups(plant) == [[FROM_GOLD] * 2, [FROM_BLUE] * 2]
    assert [line.available_from.tolist() for line in plant.lines] == [[30, 30], [0, 0]]
    flagged = tables(
        ON_LINES, MATRIX, state, lines="Line", time_unit="minutes", current="South=red"
    )
    assert first_setups(flagged) == [[FROM_GOLD] * 2, [FROM_RED] * 2]


def test_inspect_shows_when_a_machine_is_free(sdst):
    Path("plan.csv").write_text(f"{ORDERS}||Machine,Available from|Fill,25".replace("|", "\n"))
    assert re.search(r"available +Fill from 25\n", sdst("inspect", "plan.csv").out)


def test_identical_lines_may_hold_different_products(tables):
    plant = tables(ORDERS, MATRIX, lines=3, current=["L0=gold", "L2=red"])
    assert first_setups(plant) == [[FROM_GOLD] * 2, [CLEAN] * 2, [FROM_RED] * 2]


@pytest.mark.parametrize(
    ("further", "current", "cause"),
    [
        ([MATRIX], "glod", "no order and no setup has 'glod'; is it 'gold'"),
        ([MATRIX], "Kiln=red", "'Kiln' is no machine"),
        ([MATRIX.replace("60", "X")], "gold", "'red' may not follow 'gold'"),
        ([MATRIX, "Machine,Current|Mix,red|Mix,blue"], (), "row 3, column B: 'blue' contradicts"),
        ([MATRIX, "Machine,Current,Loaded|Mix,red,blue"], (), "cannot hold both 'red' and 'blue'"),
        ([MATRIX, "Machine,Current|Mix,nut|Fill,red"], (), "row 2, column B: no order and no"),
    ],
)
def test_a_fault_is_named(tables, further, current, cause):
    with pytest.raises(InputError, match=cause):
        tables(ORDERS, *further, current=current)


def test_a_product_with_several_packs_does_not_tell_which(tables):
    with pytest.raises(InputError, match="'red' may be 'tin' and 'jar' under 'Pack'"):
        tables(with_column("Pack", *["tin", "jar"] * 3), PACKS, current="red")
