"""What changeovers cost, from matrices and lists."""

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from sdst_core import InputError, read

ORDERS = "Order,Product,Mix (h),Fill (h)|a,p,1,2|b,q,3,4"
SETUPS = "minutes,p,q|p,0,30|q,60,0"
COSTS = "from \\ to,p,q|p,0,12.5|q,99,0"
OWN, NONE = [[0, 12.5], [99, 0]], [[0, 0], [0, 0]]
BOOK = {"Orders": ORDERS, "Setups": SETUPS}


def costs(line):
    return None if line.setup_costs is None else (line.setup_costs * line.cost_unit).tolist()


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("costs", COSTS, [OWN, NONE]),
        ("Changeover cost Fill", COSTS, [NONE, OWN]),
        ("Sheet3", "EUR,a,b|a,,€ 12.50|b,€99,", [OWN, NONE]),
        ("costs", "to \\ from,p,q|p,0,99|q,12.5,0", [OWN, NONE]),
        ("costs", "0,12.5|99,0", [OWN, NONE]),
        ("Sheet3", "From,To,Cost|p,q,12.5|q,p,99", [OWN, NONE]),
        ("costs", "From,To,Amount|p,q,12.5|*,*,99", [OWN, NONE]),
        ("costs", "From,To,Mix,Fill|p,q,0,12.5|q,p,0,99", [NONE, OWN]),
        (
            "costs",
            "Machine,From,To,EUR|all,p,q,12.5|all,q,p,99|Fill,p,q,1",
            [OWN, [[0, 1], [0, 0]]],
        ),
    ],
)
def test_a_table_of_costs(sheets, name, text, expected):
    instance = sheets(BOOK | {name: text})
    assert (costs(instance), instance.digest()) == (expected, sheets(BOOK).digest())
    assert "format_version = 3" in instance.reading.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("From,To,Minutes,Cost (EUR)|p,q,30,12.5|q,p,60,99", [OWN, NONE]),
        ("From,To,Mix (min),Fill (min),Cost|p,q,30,30,12.5|q,p,60,60,99", [OWN, NONE]),
        ("From,To,Minutes,Mix (€),Fill (€)|p,q,30,0,12.5|q,p,60,0,99", [NONE, OWN]),
        (
            "Machine,From,To,Minutes,Cost|Mix,p,q,30,0|Mix,q,p,60,0|Fill,p,q,30,12.5|Fill,q,p,60,99",
            [NONE, OWN],
        ),
        ("From,To,Minutes,Cost per hour,Cost centre|p,q,30,80,4711|q,p,60,80,4711", None),
    ],
)
def test_a_column_beside_the_times(tables, text, expected):
    instance = tables(ORDERS, text)
    assert (costs(instance), instance.digest()) == (expected, tables(ORDERS, SETUPS).digest())


def test_times_with_no_telling_header_stay_times(tables):
    orders, legend = ORDERS.replace(" (h)", ""), "Code,Time|A,3|B,6"
    for texts in (
        ["From,To,Value,Cost|p,q,3,12.5|q,p,6,99"],
        ["From,To,Wash,Cost|p,q,A,12.5|q,p,B,99", legend],
    ):
        instance = tables(orders, *texts)
        assert (costs(instance), instance.setups[1].tolist()) == ([OWN, NONE], [[0, 3], [6, 0]])


def test_a_changeover_of_the_line_is_paid_once(sdst):
    for name, text in {"orders": ORDERS, "setups": SETUPS, "money": COSTS}.items():
        Path(f"{name}.csv").write_text(text.replace("|", "\n"))
    words = ["orders.csv", "--setups", "setups.csv", "--costs", "money.csv"]
    goal = ["--sequence", "a,b", "--objective", "setup-cost", "--json"]
    assert sdst("evaluate", *words, *goal).json["value"] == 12.5
    assert sdst("evaluate", *words, *goal, "--current", "q").json["value"] == 99 + 12.5
    assert sdst("inspect", *words, "--json").json["costs"] == "the change from b to a costs 99"
    assert sdst("convert", words[0], "money.csv", *words[1:]).code == 2


def test_costs_alone_are_never_times_unasked(sheets, sdst):
    instance = sheets({"Orders": ORDERS, "Costs": COSTS})
    assert (costs(instance), instance.setups.any()) == ([OWN, NONE], False)
    Path("orders.csv").write_text(ORDERS.replace("|", "\n"))
    Path("costs.csv").write_text("from \\ to,p,q\np,0,1\nq,2,0")
    with pytest.raises(InputError, match=r"--costs costs.csv .* --keep costs.csv reads them as t"):
        read("orders.csv", setups="costs.csv")
    assert not read("orders.csv", setups="costs.csv", costs="costs.csv").setups.any()
    assert read("orders.csv", setups="costs.csv", keep="costs.csv").setups[0, 1, 0] == 2


@pytest.mark.parametrize(
    ("more", "options", "cause"),
    [
        (
            {"costs": COSTS.replace("99", "lots")},
            {},
            "row 3, column B: .* 'lots', which is not a n",
        ),
        ({"costs": COSTS.replace("99", "5 min")}, {}, "is 5 min, which is a time"),
        ({"costs": COSTS.replace("99", "-5")}, {}, "is negative"),
        ({"costs": COSTS.replace("99", "9" * 11)}, {}, "above the limit"),
        ({"costs": COSTS.replace("99", "")}, {}, "from 'q' to 'p' is missing"),
        ({"costs": COSTS.replace("99", "X")}, {}, "but the setups allow that pair"),
        ({"costs": COSTS.replace("q", "z")}, {}, "is missing from this table"),
        ({"costs": "Crew,Early,Late|Day,1,2|Night,3,4"}, {}, "neither a matrix nor a list"),
        ({"Print cost": COSTS}, {}, "names 'print', which is no machine"),
        ({"Labour cost": COSTS, "Scrap cost": COSTS}, {}, "may add up.* --costs 'Labour cost'"),
        ({"Setups": "From,To,Minutes,Cost,EUR|p,q,30,1,1|q,p,60,2,2"}, {}, "may add up"),
        ({"Setups": "From,To,Minutes,Cost|p,q,30,1|q,p,60,2", "costs": COSTS}, {}, "may add up"),
        (
            {"Setups": "minutes,p,q,r|p,0,30,1|q,60,0,1|r,0,0,0", "costs": COSTS},
            {"current": "r"},
            "--current: no order and no setup has 'r'",
        ),
    ],
)
def test_unreadable_costs_leave_the_rest(sheets, more, options, cause):
    instance = sheets(BOOK | more, **options)
    assert (costs(instance), instance.digest()) == (None, sheets(BOOK).digest())
    assert re.search(f"plan.xlsx.*{cause}", instance.reading.unusable["setup_costs"])


def test_the_flag_chooses_or_adds(sheets):
    book = BOOK | {"Labour cost": COSTS, "Scrap": COSTS.replace("99", "1")}
    assert costs(sheets(book))[0] == OWN
    assert costs(sheets(book, costs="scrap"))[0] == [[0, 12.5], [1, 0]]
    assert costs(sheets(book, costs=["Scrap", "Labour cost"]))[0] == [[0, 25], [100, 0]]
    with pytest.raises(InputError, match="--costs finds no file, sheet or column 'Scarp'"):
        sheets(book, costs="Scarp")


def test_a_forbidden_pair_needs_no_cost(tables):
    instance = tables(ORDERS, "From,To,Minutes,Cost|p,q,30,12.5|q,p,X,")
    assert costs(instance)[0] == [[0, 12.5], [0, 0]]


def test_costs_may_go_by_other_labels_than_the_setups(sheets):
    orders = "Order,Product,Family,Mix|a,nut,nut,1|b,rye,plain,2|c,oat,plain,3"
    setups = "from \\ to,nut,plain|nut,0,9|plain,4,0"
    by_family = "from \\ to,nut,plain|nut,0,50|plain,20,5"
    by_product = "from \\ to,nut,rye,oat|nut,0,1,2|rye,3,0,4|oat,5,6,0"
    book = {"Orders": orders, "Setups": setups}
    assert costs(sheets(book | {"costs": by_family})) == [[[0, 50, 50], [20, 0, 5], [20, 5, 0]]]
    assert costs(sheets(book | {"costs": by_product})) == [[[0, 1, 2], [3, 0, 4], [5, 6, 0]]]


def test_each_line_has_its_own(sheets):
    book = {"Orders": "Order,Product,Line,Mix|a,p,North,1|b,q,North,3|a,p,South,2|b,q,South,4"}
    book |= {"Setups": "from \\ to,p,q|p,0,3|q,6,0", "Costs North": COSTS}
    assert "'South' has no costs" in sheets(book, lines="Line").reading.unusable["setup_costs"]
    plant = sheets(book | {"Costs South": COSTS.replace("99", "1")}, lines="Line")
    assert [*map(costs, plant.lines)] == [[OWN], [[[0, 12.5], [1, 0]]]]


def test_a_hidden_column_of_costs_raises_no_question(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Job", "Mix"], ["a", 1], ["b", 2]):
        book.active.append(row)
    sheet = book.create_sheet("Setups")
    for row in (["From", "To", "Time", "Cost"], ["a", "b", 3, 1 / 3], ["b", "a", 4, 7]):
        sheet.append(row)
    sheet["D3"].number_format = "#,##0.00 €"
    sheet.column_dimensions["D"].hidden = True
    book.save(path := tmp_path / "plan.xlsx")
    assert "--hidden use" in read(path).reading.unusable["setup_costs"]
    instance = read(path, hidden="use")
    assert instance.setup_costs[0].tolist() == [[0, 333_333], [7_000_000, 0]]
    assert "the costs are rounded to six decimals" in instance.notes


def test_frames():
    orders = pd.DataFrame({"Job": ["a", "b"], "Mix": [1, 3], "Drying": [5, 6], "Fill": [2, 4]})
    matrix = pd.DataFrame(OWN, index=["a", "b"], columns=["a", "b"])
    instance = read(orders, setups=2 * matrix, costs=matrix, waits="Drying")
    assert (costs(instance), instance.lags.tolist()) == ([OWN, NONE], [[5], [6]])
    assert instance.setups[1].tolist() == [[0, 25], [198, 0]]
