"""The template: what it writes comes back whole, and what people type into it is checked."""

import datetime
import itertools
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from sdst_core import InputError, Instance, Plant, read, with_calendar, write
from sdst_core.model.line import calendars_of, extras_of

SHEETS = ["Plan", "Orders", "Products", "Machines", "Changeovers", "Calendar"]
SHIFTS = [
    "Mon-Fri 6-22",
    "Sun-Thu 22:00-06:00",
    "Sun 22:00 - Fri 22:00",
    "daily 12pm-10am",
    "24/7",
]


def content(problem):
    """In the user's units, without what a line's barred jobs would need there."""
    found = [problem.job_names, problem.families, dict(problem.attributes), problem.machine_modes]
    found += [problem.time_unit, problem.start_time, problem.time_zone, problem.machine_names]
    for at, line in enumerate(problem.lines):
        taken = (
            problem.eligible[:, at] if isinstance(problem, Plant) else np.ones(line.num_jobs, bool)
        )
        times = [
            line.processing[taken],
            line.setups[:, taken][..., taken],
            line.initial_setups[:, taken],
        ]
        times += [line.release_dates, line.due_dates[line.due_dates < 2**48], line.available_from]
        times += [line.lags[taken]]
        times += [spans[:5] for spans in line.breaks]
        pairs = [pair for pair in line.forbidden_pairs.tolist() if taken[pair].all()]
        ends = [own.until and own.until * line.tick for own in calendars_of(line).hours]
        found += [[(one.astype(object) * line.tick).tolist() for one in times], taken.tolist()]
        found += [pairs, ends, extras_of(line).get("weights"), line.buffers, line.uninterrupted]
        found += [line.precedence.tolist()]
        if line.setup_costs is not None and taken.any():
            costs = line.setup_costs[:, taken][..., taken], line.initial_setup_costs[:, taken]
            found += [(one.astype(object) * line.cost_unit).tolist() for one in costs]
    return found


def random_problem(seed):
    chance, numbers = random.Random(seed), np.random.default_rng(seed)
    n, products = chance.randint(2, 9), numbers.integers(4, size=9)
    products, amounts, packs = products[:n], numbers.integers(1, 5, n), numbers.integers(2, size=n)
    attributes = {"Item": [f"p{one}" for one in products], "Litres": 50 * amounts, "Pack": packs}
    attributes |= {"Due date": [None, *range(1, n)], "Mix": ["x"] * n, "Status": ["new"] * n}
    shared = {
        "job_names": [f"o{job}" for job in range(n)],
        "families": chance.choice([None, [f"f{one // 2}" for one in products]]),
        "attributes": {name: own for name, own in attributes.items() if chance.random() < 0.6},
        "release_dates": chance.choice([None, numbers.integers(50, size=n)]),
        "due_dates": chance.choice(
            [None, [None, *numbers.integers(-9, 3_000, n - 1)], [1_080] * n]
        ),
        "weights": chance.choice([None, numbers.integers(5, size=n) / 2]),
        "tick": chance.choice([1, Fraction(1, 4)]),
        "time_unit": (unit := chance.choice([None, "minutes", "hours"])),
        "start_time": unit and chance.choice([None, datetime.datetime(2026, 10, 23, 6)]),
    }
    shared["time_zone"] = shared["start_time"] and chance.choice([None, "Europe/Berlin"])

    def line():
        m, sizes = chance.randint(1, 3), chance.choice([1, amounts[:, None]])
        labels = chance.choice([products // 2, packs, 2 * (products // 2) + packs, np.arange(n)])
        table = numbers.integers(9, size=(m, 10, 10))
        banned = np.argwhere((labels[:, None] == 1) & (labels == chance.choice([0, 1, 99])))
        payers = chance.choice([np.ones(m), np.eye(m)[0], np.eye(m)[-1], np.zeros(m)])
        costs = numbers.integers(9_000, size=(chance.choice([1, m]), 10, 10))
        costs = costs * payers[:, None, None] / chance.choice([1, 8, 10**6])
        has_costs = chance.random() < 0.6
        instance = Instance(
            numbers.integers(9, size=(4, m))[products] * sizes,
            table[:, labels][..., labels] * ~np.eye(n, dtype=bool),
            initial_setups=chance.choice([None, table[:, 9, labels]]),
            machine_names=["Mix", "Due", "Fill"][:m],
            setup_mode=chance.choices(["anticipatory", "non-anticipatory"], k=m),
            available_from=chance.choice([None, numbers.integers(30, size=m)]),
            forbidden_pairs=[pair for pair in banned.tolist() if pair[0] != pair[1]],
            breaks=chance.choice([None, [[(4, 8), (160, 200)]] * m]),
            breaks_until=chance.choice([None, None, [9_000] * m]),
            uninterrupted=[chance.random() < 0.2 and unit != "hours"] * m,
            lags=numbers.integers(3, size=(10, m - 1))[chance.choice([products, labels])] * 7,
            setup_costs=costs[:, labels][..., labels] if has_costs else None,
            initial_setup_costs=chance.choice([None, costs[:, 9, labels]]) if has_costs else None,
            **shared,
        )
        if instance.start_time and chance.random() < 0.7:
            shifts = [
                chance.choice(SHIFTS),
                *["Mix=Mon-Sat 5-21", "2026-10-25 1-4"][: chance.randint(0, 2)],
            ]
            return with_calendar(
                instance, shifts=shifts, downtime=chance.choice([(), "every Tue 8-9"])
            )
        return instance

    if chance.random() < 0.6:
        pairs = {tuple(sorted(chance.sample(range(n), 2))) for _ in range(chance.randint(0, 4))}
        return line().replace(precedence=pairs)
    eligible = [[True, one != 0] for one in chance.choice([products, packs])]
    return Plant({"North": line(), "South": line()}, eligible=eligible)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("first_seed", [0, 40])
def test_it_holds_all_that_the_model_can(tmp_path, suffix, first_seed):
    for seed in range(first_seed, first_seed + 40):
        write(problem := random_problem(seed), path := tmp_path / f"shop{suffix}")
        assert content(read(path, strict=True)) == content(problem), seed


def test_a_week_keeps_its_products_and_families(tables, tmp_path):
    orders = "".join(f"|o{job},p{job % 7},{10 + job}" for job in range(70))
    master = "".join(f"|p{at},f{at % 3},{at + 1},0.{at + 2}" for at in range(7))
    instance = tables(
        "Order,Product,Qty" + orders,
        "Product,Family,Mix (min/unit),Fill (min/unit)" + master,
        "minutes,f0,f1,f2|f0,1,5,6|f1,7,2,8|f2,X,9,3",
    )
    write(instance, path := tmp_path / "week.xlsx")
    sizes = {
        sheet.title: (sheet.max_row, sheet.max_column) for sheet in openpyxl.load_workbook(path)
    }
    assert ([*sizes], sizes["Products"], sizes["Changeovers"]) == (SHEETS, (8, 5), (4, 5))
    assert content(read(path)) == content(instance)


@pytest.mark.parametrize(
    ("calendar", "options"),
    [
        (
            "Week,Days,Start,End|A,Mon-Fri,06:00,14:00|B,Sun-Thu,22:00,06:00",
            {"first_week": "2026-01-12"},
        ),
        ("Week,Days,Start,End|odd,Mon-Fri,06:00,14:00|even,Tue,08:00,12:00|,Sat,08:00,09:00", {}),
        (
            "Machine,Date,Shift start,End|Mix,2026-01-06,06:00,14:00|Fill,2026-01-07,22:00,06:00",
            {},
        ),
    ],
)
def test_turns_and_listed_shifts_come_back(tables, tmp_path, calendar, options):
    orders = "Order,Mix (h),Fill (h)|a,30,20|b,40,10"
    instance = tables(orders, calendar, start_time="2026-01-05 06:00", **options)
    write(instance, path := tmp_path / "week.xlsx")
    assert content(read(path)) == content(instance)


@pytest.mark.parametrize("flags", [(), ("--lines",)])
def test_the_template_is_ready_to_solve_and_explains_itself(sdst, with_reading, flags):
    assert sdst("template", "plan.xlsx", *flags).code == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == [*SHEETS[:-1], "Costs", SHEETS[-1]]
    assert all(any(cell.comment for cell in book[name][1]) for name in book.sheetnames[1:])
    noted = {cell.value for sheet in book for cell in sheet[1] if cell.comment}
    assert noted >= ({"Wait after North/Mix"} if flags else {"Wait after Mix", "Predecessors"})
    assert all(book[name].data_validations.count for name in ("Orders", "Machines", "Calendar"))
    assert book["Calendar"].max_row == 4  # the holiday of all machines has one row
    result = sdst("solve", "plan.xlsx", "--strict", "--json").json
    assert (result["status"], result["assumptions"]) == ("optimal", [])
    assert with_reading("plan.xlsx").num_jobs == 6


def test_it_overwrites_nothing(sdst):
    Path("plan.xlsx").write_text("my work")
    assert (sdst("template", "plan.xlsx").code, Path("plan.xlsx").read_text()) == (2, "my work")


@pytest.fixture
def edited(sdst):
    def run(*changes, **options):
        Path("plan.csv").unlink(missing_ok=True)
        sdst("template", "plan.csv")
        text = Path("plan.csv").read_text()
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        Path("plan.csv").write_text(text)
        return read("plan.csv", **options)

    return run


def test_what_a_planner_types(edited):
    instance = edited(
        *("A-103,Berry,2000", "Rush,berry ,50\nA-103,Berry,2000"),
        *(",Mix,,", ",Mix,Hazelnut,"),
        *("shift,all", "shift,all,Sat,,6,14\nclosed,Mix,Mon,,12:00,12:30\nshift,all"),
    )
    assert (instance.job_names[2], instance.processing[2].tolist()) == ("Rush", [5, 6])
    assert instance.initial_setups[:, :3].tolist() == [[90, 10, 75], [0, 0, 0]]
    assert instance.breaks[0][0].tolist() == [360, 390]


ODD_NAMES = ["A", "B", "A, B", '"A", "B"', "Smith, J; Co", "[1]", "none", "0", "-", "=A1", "a b"]
ODD_NAMES += ["1", "2", "1,2", 'say "hi"', "two\nlines", " padded ", "it's", "C (min)", "x|y"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_predecessors_come_back_whatever_their_names(tmp_path, suffix):
    groups = [*itertools.combinations(ODD_NAMES, 1), *itertools.combinations(ODD_NAMES, 2)]
    later = [f"o{at}" for at in range(len(groups))]
    pairs = [(one, job) for group, job in zip(groups, later, strict=True) for one in group]
    names = ODD_NAMES + later
    shop = Instance(np.ones((len(names), 1), int), job_names=names, precedence=pairs)
    write(shop, path := tmp_path / f"shop{suffix}")
    assert read(path).precedence.tolist() == shop.precedence.tolist()


def test_attributes_do_not_become_constraints(tmp_path):
    attributes = {"Predecessors": ["J1", None], "Wait after M0": [5, 5]}
    for lags in (None, [[1], [2]]):
        write(
            shop := Instance([[1, 2], [3, 4]], attributes=attributes, lags=lags), tmp_path / "s.csv"
        )
        assert content(read(tmp_path / "s.csv")) == content(shop)


def test_what_a_planner_types_about_waits_and_costs(edited):
    instance = edited(
        *("Wait after Mix", "Wait after Mix (h)"),
        *(",A-101,", ',"a-101; A-102",'),
        *(",Mix,,", ",Mix,Hazelnut,"),
        *("all,nut,150", "Fill,plain,0,7,0\nall,nut,150"),
    )
    assert instance.lags[:, 0].tolist() == [0, 0, 1_800, 1_200, 1_800, 0]
    assert instance.precedence.tolist() == [[0, 3], [1, 3]]
    assert instance.setup_costs[:, 0, :3].tolist() == [[0, 45, 30], [0, 7, 0]]
    assert instance.initial_setup_costs[:, :3].tolist() == [[150, 0, 120], [0, 0, 0]]


def test_they_can_be_left_out(edited):
    plant = edited(lines=2, leave_out=["Predecessors", "Wait after Mix", "Costs"])
    assert [*extras_of(plant.lines[0], with_breaks=False)] == ["due_dates"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (("all,nut,150", "all,nut,much"), "the cost from 'nut' to 'plain' is 'much'"),
        (("[Costs]\nMachine,From Family", "[Costs]\nMachine,From Colour"), "column 'Colour'"),
    ],
)
def test_a_slip_in_the_costs_leaves_the_rest(edited, changes, cause):
    instance = edited(*changes)
    assert (instance.setup_costs, instance.digest()) == (None, edited().digest())
    assert cause in instance.reading.unusable["setup_costs"]


def test_a_plain_matrix_may_be_added_as_costs(tmp_path):
    write(Instance([[1, 2], [3, 4]], job_names=["a", "b"]), path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet("costs")
    for row in (["from \\ to", "a", "b"], ["a", 0, 5], ["b", 7, 0]):
        sheet.append(row)
    book.save(path)
    assert read(path).setup_costs.sum(axis=0).tolist() == [[0, 5], [7, 0]]


def test_a_day_that_is_typed_over_a_time_is_asked_about(sdst):
    sdst("template", "plan.xlsx")
    book, before = openpyxl.load_workbook("plan.xlsx"), read("plan.xlsx")
    due = next(cell for cell in book["Orders"][2] if cell.is_date)
    assert "h" not in due.number_format
    due.number_format = "yyyy-mm-dd hh:mm"
    book.save("plan.xlsx")
    with pytest.raises(InputError, match=r"row 2, column E: .* may mean that whole day"):
        read("plan.xlsx")
    assert read("plan.xlsx", keep="days").due_dates.tolist() == before.due_dates.tolist()


def test_a_further_file_may_add_to_its_calendar(edited):
    Path("downtime.csv").write_text("Machine,Start (h),End (h)\nMix,1,2")
    assert edited(setups="downtime.csv").breaks[0][0].tolist() == [60, 120]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ((",A-101,", ",A-1O1,"), "row 18, column G: 'Predecessors' names 'A-1O1', which is no"),
        (("Wait after Mix", "Wait after Mixer"), "'Wait after Mixer' names no machine"),
        (("Wait after Mix", "Wait after Fill"), "after the last machine, 'Fill'"),
        (("A-101,Natural", "A-101,Naturel"), "row 15, column B: .* no 'Naturel'"),
        (("Customer", "Due date"), "column H: 'Due date' is none of"),
        (("Customer", "Status"), "column H: 'Status' is none of"),
        (
            ("after Mix\n", "after Mix,Wrap\n", "6,9,\n", "6,9,,4\n"),
            "'Wrap' is none of .* nor a machine",
        ),
        ((",Fill,,,", ",Filler,,,"), "the times have no column 'Filler'"),
        (("From Family", "From Colour"), "no order or product has a column 'Colour'"),
        (("Natural,plain", "Natural,soy"), "the family 'soy' is missing"),
        (("Mix,nut,90,10", "Mix,nut,90,?"), "'nut' to 'nut' on 'Mix' is '\\?'"),
        (("100,6,9", "100,0,9"), "a time of 0"),
        (("shift,all", "shift,all,Fri,,06:00,12:00\nshift,all"), "lies within row"),
        (("A-101,Natural,3000", "A-101,Natural,0"), "row 15, column C: a time of 0"),
        (("A-101,Natural", "Total,"), "row 15, column B: this row has nothing under 'Product'"),
        (("closed,Fill,", "closed,Fill,Mon-Fri"), "does not fit the dates"),
        (("closed,Fill", "shift,Fill"), "the kind 'overtime' adds hours"),
        (("shift,all", "open,all"), "'open' is none of 'shift'"),
        (("closed,Fill", "closed,Oven"), "'Oven' is no machine"),
        (("Time unit,minutes", "Time unit,moments"), "'Time unit' is 'moments'"),
        (("Time zone,", "Time zone,Mars"), "row 4, column B: the time zone 'Mars"),
        (("4,4,", "5,5,"), "version is '5'; this release reads 4"),
        (("[Machines]\n", ""), "lacks its sheet 'Machines'"),
    ],
)
def test_a_slip_is_named_with_its_place(edited, changes, cause):
    with pytest.raises(InputError, match=f"plan.csv.*{cause}"):
        edited(*changes)
