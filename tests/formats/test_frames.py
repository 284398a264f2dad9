"""DataFrames through the reader of tables."""

import datetime
import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from sdst_core import InputError, generate, read, write

JOBS, MACHINES = ["red", "green", "blue", "white"], ["Mix", "Fill", "Wrap"]
SHOP = generate(4, 3, seed=2).replace(job_names=JOBS, machine_names=MACHINES)
TIMES = pd.DataFrame(SHOP.processing, index=JOBS, columns=MACHINES)
MATRICES = {
    name: pd.DataFrame(matrix, index=JOBS, columns=JOBS).iloc[[2, 0, 3, 1], ::-1]
    for name, matrix in reversed([*zip(MACHINES, SHOP.setups, strict=True)])
}
SETUP_LIST = pd.DataFrame(
    [
        (machine, one, other, MATRICES[machine].loc[one, other])
        for machine in MACHINES
        for one, other in itertools.permutations(JOBS, 2)
    ],
    columns=["machine", "from", "to", "time"],
)


def assert_is_the_shop(instance):
    assert (instance.job_names, instance.machine_names) == (SHOP.job_names, SHOP.machine_names)
    assert instance.digest() == SHOP.digest()


def pivoted(index, columns):
    own = SETUP_LIST.groupby("machine")
    return {name: rows.pivot(index=index, columns=columns, values="time") for name, rows in own}


SHAPES_OF_TIMES = {
    "index": TIMES,
    "named index": TIMES.rename_axis(index="job", columns="machine"),
    "column": TIMES.reset_index(names="order"),
    "filtered": TIMES.reset_index(names="order").set_axis([3, 17, 20, 90]),
    "nullable": TIMES.astype("Int64"),
    "floats": TIMES.astype("float32"),
    "texts": TIMES.astype(str),
    "turned": TIMES.T,
    "list": TIMES.reset_index(names="job").melt("job", var_name="machine", value_name="time"),
    "series": TIMES.rename_axis(index="job", columns="machine").stack(),
}
SHAPES_OF_SETUPS = {
    "dict": MATRICES,
    "list": SETUP_LIST,
    "shuffled list": SETUP_LIST.sample(frac=1, random_state=0),
    "series": SETUP_LIST.set_index(["machine", "from", "to"])["time"],
    "stacked": pd.concat(MATRICES, names=["machine", "from"]),
    "pivots": pivoted("from", "to"),
    "turned pivots": pivoted("to", "from"),
    "named matrices": [matrix.rename_axis(name) for name, matrix in MATRICES.items()],
    "bare matrices": [*map(pd.DataFrame, SHOP.setups)],
}


@pytest.mark.parametrize("shape", SHAPES_OF_TIMES)
def test_shapes_of_times(shape):
    assert_is_the_shop(read(SHAPES_OF_TIMES[shape], setups=MATRICES))


@pytest.mark.parametrize("shape", SHAPES_OF_SETUPS)
def test_shapes_of_setups(shape):
    assert_is_the_shop(read(TIMES, setups=SHAPES_OF_SETUPS[shape]))


def test_frames_and_files_mix_and_a_dict_is_a_workbook(tmp_path):
    TIMES.to_csv(times := tmp_path / "times.csv")
    SETUP_LIST.to_csv(setups := tmp_path / "setups.csv", index=False)
    assert_is_the_shop(read(times, setups=SETUP_LIST))
    assert read(TIMES, setups=setups).sources == (str(setups),)
    assert_is_the_shop(read({"times": TIMES, **MATRICES}))
    write(SHOP, book := tmp_path / "shop.xlsx")
    assert_is_the_shop(read(pd.read_excel(book, sheet_name=None, engine="openpyxl")))


@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [2, 0, 3, 1], [104, 101, 230, 17]])
def test_numbers_as_labels_are_matched_too(labels):
    number = dict(zip(JOBS, labels, strict=True))
    setups = {name: one.rename(index=number, columns=number) for name, one in MATRICES.items()}
    assert read(TIMES.rename(index=number), setups=setups).digest() == SHOP.digest()


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float64"])
def test_decimals_are_exact(dtype):
    instance = read((TIMES / 10).astype(dtype))
    assert instance.tick == Fraction(1, 10)
    assert np.array_equal(instance.processing, SHOP.processing)


def test_durations_and_missing_dates():
    times = TIMES.apply(pd.to_timedelta, unit="min")
    dues = pd.to_datetime(["2026-01-05 08:00", None, "2026-01-06 00:00", None])
    days = pd.to_datetime(["2026-01-05", None, "2026-01-06", None])
    start = datetime.datetime(2026, 1, 5, 6)
    for dates, hours in ((dues, [2, 18]), (days, [18, 42])):
        instance = read(times.assign(due=dates), start_time=start)
        assert instance.time_unit == "hours"
        assert np.allclose(instance.in_units(instance.processing), SHOP.processing / 60)
        assert instance.in_units(instance.due_dates[::2]).tolist() == hours
    instance = read(TIMES.assign(due=pd.array([50, pd.NA, 70, None], dtype="Int64")))
    assert np.array_equal(
        instance.due_dates, SHOP.replace(due_dates=[50, None, 70, None]).due_dates
    )


def test_lists_of_nothing_but_numbers():
    number = {name: place for names in (JOBS, MACHINES) for place, name in enumerate(names, 1)}
    times, setups = (
        one.map(lambda cell: number.get(cell, cell))
        for one in (SHAPES_OF_TIMES["list"], SETUP_LIST)
    )
    assert read(times, setups=setups).digest() == SHOP.digest()


def test_a_column_of_lines_makes_a_plant():
    both = pd.concat({"North": TIMES, "South": TIMES[:2]}, names=["line", "job"])
    assert read(both, lines="line").eligible.sum(axis=0).tolist() == [4, 2]


@pytest.mark.parametrize(
    ("times", "setups", "message"),
    [
        (TIMES, TIMES[:0], "setups: the frame is empty"),
        (TIMES.assign(Fill=[1, None, 2, 3]), None, "times, row 'green', column 'Fill': .* missing"),
        (TIMES.assign(Fill=[1, np.inf, 2, 3]), None, "row 'green', column 'Fill'"),
        (TIMES, {k: v.drop(index="red", columns="red") for k, v in MATRICES.items()}, "'red'"),
        (TIMES, {"Mix": SHOP.setups[0]}, r"setups\['Mix'\] must be a DataFrame"),
        (SHOP.processing, None, "times must be a file's name, a pandas DataFrame"),
        ("ta001", MATRICES, "is a benchmark"),
    ],
)
def test_faults_are_named_by_their_labels(times, setups, message):
    with pytest.raises(InputError, match=message):
        read(times, setups=setups)
