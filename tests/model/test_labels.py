"""An instance that is given DataFrames and Series, or has some fields replaced."""

import datetime
import inspect
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from sdst_core import InputError, Instance, Plant, evaluate, generate, read, with_calendar
from sdst_core.model.line import extras_of

JOBS, MACHINES = ["a", "b", "c"], ["Mix", "Fill"]
SHOP = generate(3, 2, seed=1)
TIMES = pd.DataFrame(SHOP.processing, index=JOBS, columns=MACHINES)
SETUPS = [pd.DataFrame(one, index=JOBS, columns=JOBS).iloc[[1, 2, 0], ::-1] for one in SHOP.setups]
MONDAY = datetime.datetime(2026, 1, 5, 6)


@pytest.mark.parametrize("setups", [SETUPS, {"Fill": SETUPS[1], "Mix": SETUPS[0]}])
def test_labels_become_names_and_put_everything_in_order(setups):
    instance = Instance(
        TIMES,
        [one.mask(one == 0) for one in setups] if isinstance(setups, list) else setups,
        due_dates=pd.Series({"c": 30, "a": 10, "b": None}),
        weights=pd.Series({"c": 3, "b": 2, "a": 1, "unused": 9}),
        available_from=pd.Series({"Fill": 5, "Mix": 0}),
        forbidden_pairs=pd.DataFrame({"from": ["c"], "to": ["a"]}),
    )
    assert (instance.job_names, instance.machine_names) == (tuple(JOBS), tuple(MACHINES))
    assert instance.digest() == SHOP.digest()
    assert instance.due_dates[::2].tolist() == [10, 30]
    assert (instance.weights.tolist(), instance.available_from.tolist()) == ([1, 2, 3], [0, 5])
    assert instance.forbidden_pairs.tolist() == [[2, 0]]


def test_names_reorder_the_labels_or_replace_them():
    assert Instance(TIMES, job_names="cba").processing.tolist() == SHOP.processing[::-1].tolist()
    renamed = Instance(TIMES, SETUPS, job_names="xyz")
    assert (renamed.job_names, renamed.digest()) == (("x", "y", "z"), SHOP.digest())


def test_row_numbers_are_no_names():
    bare = Instance(pd.DataFrame(SHOP.processing), weights=pd.Series([3, 1, 2], index=[2, 0, 1]))
    assert (bare.job_names, bare.weights.tolist()) == (SHOP.job_names, [1, 2, 3])
    weights = pd.Series({"J2": 3, "J0": 1, "J1": 2})
    assert Instance(SHOP.processing, weights=weights).weights.tolist() == [1, 2, 3]


def test_a_plant_matches_the_labels_of_what_is_eligible():
    flags = pd.DataFrame({"L1": [False, True, True], "L0": True}, index=["c", "b", "a"])
    assert Plant([Instance(TIMES)] * 2, eligible=flags).lines_for(2) == [0]


@pytest.mark.parametrize(
    ("times", "keywords", "message"),
    [
        (TIMES, {"weights": pd.Series({"a": 1, "b": 1, "x": 1})}, "weights has no job 'c'"),
        (TIMES, {"setups": [one.rename(str.upper) for one in SETUPS]}, r"setups\[0\] has no job"),
        (TIMES, {"setups": SETUPS[0]}, "one for each machine"),
        (TIMES.set_axis(["a", "a", "b"]), {}, "the job 'a' more than once"),
        (TIMES, {"weights": [1, pd.NA, 1]}, r"weights\[1\] is <NA>"),
        (TIMES.astype("Int64").mask(TIMES.Mix.eq(TIMES.Mix.b)), {}, r"processing\[1, 0\] is <NA>"),
        (TIMES + 0.5, {}, r"For decimals, pass DataFrames to read\(\)"),
        (TIMES, {"due_dates": [1.5, 2, 3]}, "For decimals"),
        (TIMES, {"due_dates": [MONDAY] * 3}, "For dates and durations"),
    ],
)
def test_what_cannot_be_matched_is_refused(times, keywords, message):
    with pytest.raises(InputError, match=message):
        Instance(times, **keywords)


@pytest.mark.parametrize("missing", [pd.NA, pd.NaT, np.nan])
def test_a_missing_date_is_none(missing):
    plain, own = (Instance(TIMES, due_dates=[5, one, 7]) for one in (None, missing))
    assert own.due_dates.tolist() == plain.due_dates.tolist()


def test_in_units_takes_arrays():
    instance = SHOP.replace(tick=Fraction(1, 10))
    assert instance.in_units(np.array([[3, 20]])).tolist() == [[0.3, 2]]
    assert SHOP.in_units([1, 2]).dtype == np.int64


FULL = {
    "processing": SHOP.processing,
    "setups": SHOP.setups,
    "initial_setups": SHOP.processing.T,
    "setup_mode": ["anticipatory", "non-anticipatory"],
    "job_names": JOBS,
    "machine_names": MACHINES,
    "name": "full",
    "tick": Fraction(1, 2),
    "notes": ["a note"],
    "release_dates": [1, 2, 3],
    "due_dates": [5, None, 9],
    "weights": [0.5, 1, 2],
    "available_from": [0, 4],
    "forbidden_pairs": [(0, 1)],
    "buffers": "unlimited",
    "families": ["x", "y", "x"],
    "time_unit": "minutes",
    "start_time": MONDAY,
    "breaks": [[(10, 20)], []],
    "uninterrupted": [True, False],
    "breaks_until": [500, None],
    "time_zone": "Europe/Berlin",
    "attributes": {"customer": ["Acme", None, 7]},
    "precedence": [(2, 0)],
    "lags": [[1], [0], [4]],
    "setup_costs": SHOP.setups / 4,
    "initial_setup_costs": SHOP.processing.T,
}


def test_replace_keeps_every_other_field():
    assert FULL.keys() == inspect.signature(Instance).parameters.keys()
    original = Instance(**FULL)
    copy = original.replace(weights=[3, 2, 1])
    for key in {*FULL, "machine_modes"} - {"weights", "breaks_until"}:
        assert repr(getattr(copy, key)) == repr(getattr(original, key)), key
    assert extras_of(copy)["breaks_until"] == [500, None]
    assert (copy.weights.tolist(), copy.weight_unit) == ([3, 2, 1], 1)


def test_replace_keeps_a_benchmarks_mode_and_takes_another_size():
    benchmark = read("SDST10_ta001")
    part = benchmark.replace(
        processing=benchmark.processing[:4, :2], setups=benchmark.setups[:2, :4, :4]
    )
    assert (part.setup_mode, part.num_jobs, part.num_machines) == ("anticipatory", 4, 2)
    with pytest.raises(InputError, match="no field 'deadlines'"):
        benchmark.replace(deadlines=[])
    with pytest.raises(InputError, match="processing has no job 'J0'"):
        SHOP.replace(processing=TIMES)


@pytest.mark.parametrize(
    "change",
    [{"processing": 500 * SHOP.processing}, {"start_time": MONDAY.replace(day=9, hour=13)}],
)
def test_replace_lays_the_shifts_out_again(change):
    clocked, shifts = SHOP.replace(time_unit="minutes", start_time=MONDAY), "Mon-Fri 06:00-14:00"
    after = with_calendar(clocked, shifts=shifts).replace(**change)
    before = with_calendar(clocked.replace(**change), shifts=shifts)
    assert evaluate(after, [0, 1, 2]).value == evaluate(before, [0, 1, 2]).value


def test_a_plant_replaces_on_every_line():
    plant = Plant([SHOP, SHOP], eligible=[[1, 0], [1, 1], [0, 1]], name="both")
    copy = plant.replace(due_dates=[5, 6, 7], name="dated")
    assert (copy.name, copy.lines[1].due_dates.tolist()) == ("dated", [5, 6, 7])
    assert np.array_equal(copy.eligible, plant.eligible)


def test_a_missing_weight_weighs_one():
    weights = pd.Series({"c": 4, "b": pd.NA, "a": 2}, dtype="Int64")
    assert Instance(TIMES, weights=weights).weights.tolist() == [2, 1, 4]


def test_a_new_tick_needs_all_times_anew():
    finer = {"processing": 10 * SHOP.processing, "tick": Fraction(1, 10)}
    with pytest.raises(InputError, match="these still count the old one: setups"):
        SHOP.replace(**finer)
    same = SHOP.replace(**finer, setups=10 * SHOP.setups)
    assert evaluate(same, range(3)).value == evaluate(SHOP, range(3)).value
