"""Time lags from columns of waits."""

from pathlib import Path

import pytest

from plant_tables import with_column
from sdst_core import InputError

LINE = "Order,Mix,Bake,Wrap|a,3,4,5|b,6,2,8|c,4,9,3"
AFTER_MIX, AFTER_BAKE = [[5, 0], [0, 0], [7, 0]], [[0, 5], [0, 0], [0, 7]]
ROUTING = "Order,Step,Work centre,Run (min),Queue (min),Move (h)"
ROUTING += "|a,10,Mix,3,{},1|a,20,Bake,4,5,0.5|a,30,Wrap,5,6,{}"
ROUTING += "|b,30,Wrap,8,4,|b,10,Mix,6,0,|b,20,Bake,7,2,2"
BOTH = ["Queue (min)", "Move (h)"]


def lags(instance):
    return instance.in_units(instance.lags).tolist()


def with_wait(header, at=None):
    return with_column(header, 5, "", 7, table=LINE, at=at)


@pytest.mark.parametrize(
    ("header", "at", "expected"),
    [
        ("Lag", 2, AFTER_MIX),
        ("Time lag", 3, AFTER_BAKE),
        ("Wait after Bake", 1, AFTER_BAKE),
        ("Minimum wait before Bake", None, AFTER_MIX),
        ("Waiting time between Bake and Wrap", None, AFTER_BAKE),
    ],
)
def test_a_plain_header_needs_no_question(tables, header, at, expected):
    instance = tables(with_wait(header, at))
    assert (lags(instance), instance.machine_names) == (expected, ("Mix", "Bake", "Wrap"))
    assert "format_version = 3" in instance.reading.text


@pytest.mark.parametrize(
    ("header", "at", "answer", "expected"),
    [
        ("Drying time", 2, "Drying time", AFTER_MIX),
        ("Cooling after Bake", None, "Cooling after Bake", AFTER_BAKE),
        ("Cooling", None, "Bake=Cooling", AFTER_BAKE),
        ("Wait after Bak", 2, "Bake=Wait after Bak", AFTER_BAKE),
        ("Lag", 1, "all=Lag", [[5, 5], [0, 0], [7, 7]]),
    ],
)
def test_any_other_is_offered_as_an_answer(tables, header, at, answer, expected):
    with pytest.raises(InputError, match=f"--waits '?{answer}'? "):
        tables(with_wait(header, at))
    assert lags(tables(with_wait(header, at), waits=answer)) == expected


def test_a_wait_holds_no_machine(sdst):
    Path("orders.csv").write_text("Job,Print,Drying time,Glue\nA,1,8,1\nB,1,8,1\nC,1,8,1")
    outcome = sdst("evaluate", "orders.csv", "--sequence", "A,B,C", "--waits", "Drying time")
    assert "read: A waits at least 8 after Print" in outcome.err
    assert ["makespan", "12"] in [line.split() for line in outcome.out.splitlines()]


@pytest.mark.parametrize("header", ["Max wait after Mix", "Cooling (min/piece)"])
def test_what_is_no_least_wait_is_not_offered_as_one(tables, header):
    with pytest.raises(InputError) as refusal:
        tables(with_wait(header, 2))
    assert "--waits" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (with_wait("Wait after Wrap"), {}, "row 2, column E: .* after the last machine, 'Wrap'"),
        (with_wait("Wait before Mix"), {}, "before the first machine, 'Mix'"),
        (with_wait("Lag", 2), {"lines": "columns"}, "after the last machine"),
        (with_wait("Lag", 2), {"machines": "Bake,Mix,Wrap"}, "between which two machines"),
        (with_wait("Lag", 2).replace(",7,", ",soon,"), {}, "row 4, column C: the wait of 'c' is"),
        (with_wait("Drying", 2), {"waits": "Dryng"}, "--waits finds no column 'Dryng'"),
        (with_wait("Drying", 2), {"waits": "Oven=Drying"}, "--waits names 'Oven', but the"),
        ("Job,Mix,Lag,Fill,Predecessor|a,3,1,4,|b,5,2,6,a", {}, "or one between jobs"),
        ("Job,Mix (s),Lag,Fill (s)|a,300,1,400|b,500,2,600", {}, "--time-unit hours"),
        (
            "Job,Line,Mix,Oven,Fill,Wait after Oven|a,North,1,2,3,4|a,South,1,,3,4",
            {"lines": "Line"},
            "row 3, column F: this is a wait after 'Oven', but the machines are",
        ),
    ],
)
def test_a_refusal_names_the_cause(tables, text, options, cause):
    with pytest.raises(InputError, match=f"table0.csv.*{cause}"):
        tables(text, **options)


def test_a_wait_has_its_own_unit_and_no_quantity(tables):
    instance = tables(
        "Order,Product,Qty|a,p,200|b,q,30|c,p,10",
        "Product,Mix (min/unit),Wait after Mix (h),Fill (min/unit)|p,1,0.125,2|q,3,,4",
    )
    assert (lags(instance), instance.in_units(instance.processing[0, 0])) == (
        [[7.5], [0], [7.5]],
        200,
    )


def test_two_waits_add_up_only_if_that_is_confirmed(tables):
    text = with_column("Drying", 1, 1, 1, table=with_wait("Wait after Mix"), at=2)
    with pytest.raises(InputError, match="may add up"):
        tables(text, waits="Drying")
    assert lags(tables(text, waits=["Drying", "Wait after Mix"])) == [[6, 0], [1, 0], [8, 0]]


def test_a_column_of_units_yields_to_its_header(tables):
    assert lags(tables("Job,Mix,Lag (h),Fill,Unit|a,3,1,4,min|b,5,2,6,min")) == [[60], [120]]


def test_a_table_of_its_own_may_lack_some_products(tables):
    orders = "Order,Product,Mix,Fill|a,p,1,2|b,q,3,4|c,p,5,6"
    assert lags(tables(orders, "Product,Wait after Mix|p,5")) == [[5], [0], [5]]
    with pytest.raises(InputError, match="--waits 'Mix=Drying time'"):
        tables(orders, "Product,Drying time|p,5|q,6")


def test_a_routing_queues_before_a_step_and_moves_after_it(tables):
    with pytest.raises(InputError, match=r"--waits 'Queue \(min\)' reads .* before each step"):
        tables(ROUTING.format(0, 0))
    assert lags(tables(ROUTING.format("0 min", "-"), waits=BOTH)) == [[65, 36], [2, 124]]


def test_a_routing_must_say_on_which_side_a_mere_wait_is(tables):
    text = "Order,Machine,Minutes,Wait|a,Mix,1,|a,Bake,2,9|a,Wrap,3,|b,Mix,4,|b,Bake,5,|b,Wrap,6,"
    with pytest.raises(InputError, match=r"--waits after=Wait .* --waits before=Wait"):
        tables(text)
    assert lags(tables(text, waits="after=Wait"))[0] == [0, 9]
    assert lags(tables(text, waits="before=Wait"))[0] == [9, 0]
    assert lags(tables(text.replace("Wait", "Wait after Mix")))[0] == [9, 0]


@pytest.mark.parametrize(("first", "last", "where"), [(9, 0, "first"), (0, 9, "last")])
def test_a_wait_at_either_end_is_not_dropped_unasked(tables, first, last, where):
    saved = tables(ROUTING.format(0, 0), waits=BOTH).reading.text.split("format_version = 3")[1]
    for options in ({"waits": BOTH}, {"reading": saved}):
        with pytest.raises(InputError, match=f"the {where} machine.* --keep between"):
            tables(ROUTING.format(first, last), **options)
    instance = tables(ROUTING.format(first, last), waits=BOTH, keep="between")
    assert lags(instance) == [[65, 36], [2, 124]]
    assert any(f"the {where} machine" in note for note in instance.notes)


def test_each_line_has_its_own(tables, sheets):
    plants = (
        tables("Job,Line,Mix,Lag,Fill|a,North,1,5,2|a,South,3,6,4", lines="Line"),
        tables(
            "Job,Line 1 Mix,Line 1 Lag,Line 1 Fill,Line 2 Mix,Line 2 Lag,Line 2 Fill|a,1,5,2,3,6,4",
            lines="columns",
        ),
        sheets(
            {"North": "Job,Mix,Lag,Fill|a,1,5,2", "South": "Job,Blend,Lag,Pack|a,3,6,4"},
            lines="sheets",
        ),
    )
    assert [[*map(lags, plant.lines)] for plant in plants] == [[[[5]], [[6]]]] * 3


def test_a_reading_places_a_wait_by_its_own_order(tables):
    reading = '[[jobs]]\ncolumns = { Order = "job", Mix = "machine", Bake = "machine", '
    reading += 'Rest = "wait after", Wrap = "machine" }'
    assert lags(tables(with_wait("Rest", 1), reading=reading)) == AFTER_BAKE
