"""Exports in several tables, and setups in the forms that plants keep them."""

import numpy as np
import pytest

from plant_tables import (
    CHANGES,
    COLOURS,
    MATRIX,
    ORDERS,
    PAIRS,
    SETUPS,
    TIMES,
    operations,
    processing,
    setups,
    with_column,
)
from sdst_core import InputError

QUANTITIES = "Order,Product,Qty|W-11,red,100|W-12,blue,50|W-13,red,30"
MASTER = "Product,Mix (min/unit),Fill (min/unit)|blue,2,3|green,,|red,1,4"
ROUTING = "Item,Step,Work centre,Minutes per piece|red,10,Mix,1|red,20,Fill,4|blue,20,Fill,3|"
ROUTING += "blue,10,Mix,2"
BY_SKU = with_column("SKU", *["A1", "B1", "G1", "A2", "B1", "G2"], at=1)
BY_SKU = "|".join(",".join(row.split(",")[:2] + row.split(",")[3:]) for row in BY_SKU.split("|"))
ITEMS = "SKU,Colour|A1,red|A2,red|B1,blue|G1,gold|G2,gold|Z9,green"
CODES = "from \\ to,red,blue,gold|red,-,A,B|blue,B,-,A|gold,C,B,-"
LEGEND = "Code,Time|A,10|B,25|C,60"
PACKS = ["tin", "tin", "jar", "jar", "tin", "jar"]
PACK_CHANGES = "from \\ to,tin,jar|tin,0,7|jar,4,0"
PACK_SETUPS = [[{"tinjar": 7, "jartin": 4}.get(a + b, 0) for b in PACKS] for a in PACKS]


@pytest.mark.parametrize(
    "master",
    [
        MASTER,
        ROUTING,
        "Minutes per piece|Product,Mix,Fill|red,1,4|blue,2,3",
        "Product,Mix min per 100,Fill min per 100|red,100,400|blue,200,300",
        "Product,Mix (pcs/min),Fill (pcs/min)|red,1,0.25|blue,0.5,0.33333333333333",
    ],
)
@pytest.mark.parametrize("place", ["sheets", "reversed", "files", "stacked", "parted"])
def test_orders_take_their_times_from_a_product_master(sheets, tables, master, place):
    instance = {
        "sheets": lambda: sheets({"Orders": QUANTITIES, "Master": master}),
        "reversed": lambda: sheets({"Master": master, "Orders": QUANTITIES}),
        "files": lambda: tables(QUANTITIES, master),
        "parted": lambda: tables(f"{QUANTITIES.replace('|W-12', '||W-12')}||{master}"),
        "stacked": lambda: tables(f"{QUANTITIES}||{master}"),
    }[place]()
    assert processing(instance) == [[100, 400], [100, 150], [30, 120]]
    assert (instance.job_names, instance.machine_names) == (
        ("W-11", "W-12", "W-13"),
        ("Mix", "Fill"),
    )


def test_orders_with_no_number_take_their_products_times(sheets):
    texts = {"Orders": "Order,Product|a,red|b,blue|c,red", "Times": "Product,Mix|red,5|blue,7"}
    assert processing(sheets(texts | {"Changes": MATRIX})) == [[5], [7], [5]]


def test_a_product_that_the_master_lacks_is_named(sheets):
    with pytest.raises(InputError, match=r"'Orders', row 5, column B: .* has no 'pink'"):
        sheets({"Orders": QUANTITIES + "|W-14,pink,5", "Master": MASTER})


def test_a_part_of_a_batch_takes_as_long_as_a_whole_one(sheets):
    master = "Product,Batch size,Mix (min per batch)|red,40,10|blue,50,7"
    assert processing(sheets({"Orders": QUANTITIES, "Master": master})) == [[30], [7], [10]]


def test_counted_batches_are_jobs_of_their_own(tables):
    instance = tables("Product,Batches,Mix (min per batch)|red,2,10|gold,0,9|blue,1,7", MATRIX)
    assert instance.job_names == ("red", "red (2)", "blue")
    assert setups(instance) == [[[0, 0, 10], [0, 0, 10], [25, 25, 0]]]


def without_blanks(text):
    """Each order is named only in its first row."""
    rows = text.split("|")
    return "|".join(
        row if not at or at % 2 else ",," + row.split(",", 2)[2] for at, row in enumerate(rows)
    )


@pytest.mark.parametrize(
    "texts",
    [
        {"Orders": BY_SKU, "Items": ITEMS, "Changes": MATRIX},
        {"Plan": f"{BY_SKU}||{ITEMS}||{MATRIX}"},
        {"Orders": ORDERS, "Changes": f"{CODES}||{LEGEND}"},
        {"Orders": ORDERS, "Changes": CODES.replace("-", "0"), "Cleaning": LEGEND},
        {"Orders": ORDERS, "Changes": f"Cleaning codes|{CODES}", "Key": LEGEND},
        {
            "Orders": ORDERS,
            "Changes": "from \\ to,red,blue,gold|red,0,1,2|blue,2,0,1|gold,3,2,0",
            "Key": "Level,Time|1,10|2,25|3,60",
        },
        {
            "Orders": ORDERS,
            "Changes": "from,to,kind"
            + PAIRS.replace("10", "A").replace("25", "B").replace("60", "C"),
            "Key": "Code,Mix,Fill|A,10,10|B,25,25|C,60,60",
        },
        {"Orders": ORDERS, "Changeover cost": MATRIX.replace("25", "99"), "Changeovers": MATRIX},
        {"Orders": ORDERS, "Changes": MATRIX.replace(",0", ",9999")},
        {
            "Orders": ORDERS,
            "Changes": (
                ",to red,to blue,to gold|from red,0,10,25|from blue,25,0,10|from gold,60,25,0"
            ),
        },
        {
            "Orders": ORDERS,
            "Changes": (
                ",red,blue,gold|red,0,25,60|blue,10,0,25|gold,25,10,0||Columns: the colour "
                "just finished. Rows: the one to be started."
            ),
        },
        {
            "Orders": ORDERS,
            "Changes": "Change,Time" + "".join(f"|{a} → {b},{t}" for (a, b), t in CHANGES.items()),
        },
        {
            "Orders": ORDERS,
            "Changes": "From,To,Cleaning time,Tool change time"
            + "".join(f"|{a},{b},{t - 4},4" for (a, b), t in CHANGES.items()),
        },
        {
            "Orders": ORDERS,
            "Changes": (
                "priority,fromsetup,tosetup,duration|1,gold,red,60|2,red,blue,10|"
                "3,blue,gold,10|4,,gold,25|5,gold,,25|6,,,25"
            ),
        },
        {
            "Orders": ORDERS,
            "Changes": (
                "from,to,time|red,blue,10|,gold,25|blue,red,25|,gold,10|gold,red,60|,blue,25"
            ),
        },
        {
            "Mon": ORDERS.partition("|W-14")[0],
            "Tue": "Order,Product,Mix,Fill|W-14" + ORDERS.partition("|W-14")[2],
            "Changes": MATRIX,
        },
        {
            "Orders": without_blanks(
                operations(
                    "Reference,Product,Work Orders/Work Center,Work Orders/Duration",
                    "{order},{product},{machine},{time}",
                )
            ),
            "Changes": MATRIX,
        },
        {
            "Orders": operations(
                "operation_id,order_id,product,required_machine_type,time",
                "X{job}{step},{order},{product},{machine},{time}",
            ),
            "Changes": MATRIX,
        },
    ],
)
def test_the_same_plant(sheets, texts):
    instance = sheets(texts, keep=["tables", "Cleaning time"])
    assert (processing(instance), setups(instance)) == (TIMES, [SETUPS] * 2)


def test_labels_match_whatever_zeros_pad_them(tables):
    orders, matrix = ORDERS, MATRIX
    for number, colour in enumerate(COLOURS[:3], 4100):
        orders, matrix = (
            orders.replace(colour, f"{number:010}"),
            matrix.replace(colour, str(number)),
        )
    assert setups(tables(orders, matrix)) == [SETUPS] * 2


def test_setups_by_two_attributes(sheets):
    orders = with_column("Pack", *PACKS)
    by_machine = sheets({"Orders": orders, "Mix": MATRIX, "Fill": PACK_CHANGES})
    assert setups(by_machine) == [SETUPS, PACK_SETUPS]
    summed = sheets({"Orders": orders, "Colours": MATRIX, "Packs": PACK_CHANGES}, keep="sums")
    assert setups(summed) == [np.add(SETUPS, PACK_SETUPS).tolist()] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Order,Mix setup,Mix run,Fill setup,Fill run|a,5,30,2,12|b,7,18,3,25",
        "Order,run_Mix,run_Fill,setup_Mix,setup_Fill|a,30,12,5,2|b,18,25,7,3",
        ",Mix,,Fill,|Order,Setup,Run,Setup,Run|a,5,30,2,12|b,7,18,3,25",
        (
            "Order,Op,Work centre,Setup time,Run time|a,1,Mix,5,30|a,2,Fill,2,12|"
            "b,1,Mix,7,18|b,2,Fill,3,25"
        ),
    ],
)
def test_a_setup_beside_a_run_time_does_not_depend_on_the_order(tables, text):
    instance = tables(text)
    assert (instance.machine_names, processing(instance)) == (("Mix", "Fill"), TIMES[:2])
    assert setups(instance) == [[[0, 7], [5, 0]], [[0, 3], [2, 0]]]
    assert instance.initial_setups.tolist() == [[5, 7], [2, 3]]


def test_yes_and_no_forbid_pairs_beside_the_times(sheets):
    allowed = "From,red,blue,gold|red,Yes,Yes,No|blue,Yes,Yes,Yes|gold,Yes,Yes,Yes"
    instance = sheets({"Orders": ORDERS, "Allowed": allowed, "Changes": MATRIX})
    assert instance.forbidden_pairs.tolist() == [[0, 2], [0, 5], [3, 2], [3, 5]]
    assert setups(instance) == [SETUPS] * 2


def test_a_row_for_the_clean_line_gives_the_first_setups(tables):
    instance = tables(ORDERS, MATRIX + "|Clean line,3,4,5")
    assert instance.initial_setups.tolist() == [[3, 4, 5] * 2] * 2


def test_hours_with_their_minutes_after_the_point(tables):
    assert processing(tables("job,Mix (h.mm)|a,1.30|b,0.45|c,2.3")) == [[1.5], [0.75], [2.5]]
    with pytest.raises(InputError, match=r"row 2, column B.*not hours and minutes"):
        tables("job,Mix (h.mm)|a,1.75")


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Order,Mix,Mix unit,Fill,Fill unit|a,90,min,2,h|b,1,h,30,min", [[90, 120], [60, 30]]),
        ("Order,Quantity (t),Mill (kg/h)|a,2,200|b,3,600", [[10], [5]]),
        ("Order,Weight (kg),Mill (kg/h)|a,100,200|b,300,100", [[0.5], [3]]),
        ("Order,Bottles,Filler BPM|a,6000,300|b,8000,200", [[20], [40]]),
        ("Order,Ilość,Cięcie (min/szt)|a,100,0.5|b,80,2", [[50], [160]]),
        ("Order,Sheets,Print (min/1000)|a,10000,3|b,2500,2", [[30], [5]]),
        ("Order,Qty,Cavities,Cycle (s/shot)|a,100,4,18|b,9,2,10", [[450], [50]]),
        ("Order,Qty,Base quantity,Mix (min)|a,150,100,30|b,50,1000,200", [[45], [10]]),
        ("Auftrag,Menge,Rüstzeit (min),Stückzeit (min)|a,100,15,0.5|b,20,9,2", [[50], [40]]),
        ("Job,Press make-ready,Press run,Fold set-up,Fold work|a,1,30,2,50", [[30, 50]]),
        ("Order,Mix,Cancelled|a,3,no|b,4,yes|c,5,", [[3], [5]]),
        ("Order,Mix,System status|a,3,REL PRT|b,4,TECO CNF", [[3]]),
        ("Order,Mix (min) / Mischen,Qty|a,3,10|b,4,20", [[3], [4]]),
        (
            "Auftrag,AVO,Arbeitsplatz,Dauer|a,20,Bohrer,2|a,10,Säge,1|b,10,Säge,3|b,20,Bohrer,4",
            [[1, 2], [3, 4]],
        ),
    ],
)
def test_each_jobs_own_times(tables, text, times):
    assert processing(tables(text)) == times


def test_one_lookup_leads_to_another(sheets):
    recipes = ITEMS.replace("Colour", "Recipe").replace(",red", ",R1").replace(",blue", ",R2")
    colours = "Recipe,Colour|R1,red|R2,blue|R3,gold"
    texts = {"A": BY_SKU, "B": colours, "C": recipes.replace(",gold", ",R3"), "D": MATRIX}
    assert setups(sheets(texts)) == [SETUPS] * 2


def test_a_legend_in_sentences(sheets):
    texts = {"Orders": f"In minutes|{ORDERS}", "Changes": f"{CODES}||A = 10 min|B = 25 min|C = 1 h"}
    assert setups(sheets(texts)) == [SETUPS] * 2


def test_a_product_that_the_master_has_twice_is_named(sheets):
    with pytest.raises(InputError, match=r"'Master', row 5, column A: 'red' appears twice"):
        sheets({"Orders": QUANTITIES, "Master": MASTER + "|red,5,5"})


@pytest.mark.parametrize(
    ("rules", "on_mix", "on_fill", "forbidden"),
    [
        ("1,*,a,b,10|2,*,a,b,X", 10, 10, []),
        ("1,*,a,*,10|2,*,a,b,X", 10, 10, []),
        ("1,*,a,b,X|2,*,a,b,10", 0, 0, [[0, 1]]),
        ("1,Mix,a,b,10|1,Fill,a,b,11|2,*,a,b,X", 10, 11, []),
        ("1,*,a,b,10|2,Mix,a,b,7", 10, 10, []),
        ("2,*,a,b,10|1,Mix,a,b,7", 7, 10, []),
    ],
)
def test_the_rule_of_the_lowest_rank_holds(tables, rules, on_mix, on_fill, forbidden):
    changes = f"priority,machine,from,to,time|{rules}|3,*,*,*,5"
    instance = tables("job,Mix,Fill|a,1,2|b,3,4|c,5,7", changes, machines=["Mix", "Fill"])
    assert instance.setups[:, 0, 1].tolist() == [on_mix, on_fill]
    assert instance.setups[:, 1, 0].tolist() == [5, 5]
    assert instance.forbidden_pairs.tolist() == forbidden


@pytest.mark.parametrize("heading", ["*", "Lose"])
def test_a_setup_is_not_paired_with_the_quantity(tables, heading):
    instance = tables(f"Auftrag,{heading},Rüstzeit (min),Stückzeit (min)|a,100,15,0.5|b,20,9,2")
    assert processing(instance) == [[50], [40]]
    assert setups(instance) == [[[0, 9], [15, 0]]]


OWN_FILE = "job,Mix|a,1|b,2|setup mode,anticipatory||Mix,a,b|a,0,3|b,4,0{}|start,0,0"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (OWN_FILE.format(",9"), {}, "column D"),
        ("Line|14|31|6", {"lines": "Line"}, "no column of this table holds jobs"),
        (
            "job,Mix|a,1|b,2",
            {"reading": '[[jobs]]\ncolumns = { job = "step", "*" = "unused" }'},
            "no column of this table holds jobs",
        ),
        ("Total,Family,Saw|Total,blue,28|Total,,67|Total,red,40", {}, "has no jobs"),
        (
            "Saw;Drill;;From;To;Saw;Drill|Saw;Drill;;From;To;Saw;Drill|setup|-",
            {},
            "no table was found",
        ),
        (
            "job,machine,Line|a,Pack,22|a,Cook,14|b,Cook,31|b,Pack,8",
            {"lines": "Line"},
            "needs one column of times, and has none",
        ),
    ],
)
def test_a_damaged_table_is_refused_with_its_cause(tables, text, options, message):
    with pytest.raises(InputError, match=message):
        tables(text, **options)
