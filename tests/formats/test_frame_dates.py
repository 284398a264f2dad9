"""The kinds of date and number that DataFrames have."""

import datetime

import pandas as pd
import pytest

from sdst_core import InputError, Instance, read

START = "2026-01-05 06:00"
TIMES = pd.DataFrame({"order": ["A", "B"], "Mix (h)": [3.0, 2.0]})
NO_DATE = 2**48


@pytest.mark.parametrize(
    ("due", "start", "hours"),
    [
        (pd.to_timedelta([8, 12], unit="h"), START, [8, 12]),
        (pd.to_datetime(["2026-01-06", "2026-01-07"]), START, [42, 66]),
        (pd.to_datetime(["2026-01-06", "2026-01-07"], utc=True), f"{START}-05:00", [13, 37]),
        (pd.array([datetime.date(2026, 1, 6), None], "date32[pyarrow]"), START, [42, NO_DATE]),
        ([datetime.datetime(2026, 1, 5, 9), datetime.datetime.max], START, [3, NO_DATE]),
    ],
)
def test_due_dates(due, start, hours):
    assert read(TIMES.assign(due=due), start_time=start).due_dates.tolist() == hours


def test_the_last_moment_of_pandas_and_sparse_numbers():
    frame = TIMES.astype({"Mix (h)": pd.SparseDtype("float64")})
    shop = read(frame.assign(due=[pd.Timestamp.max, pd.NaT]), start_time=START)
    assert shop.in_units(shop.processing).tolist() == [[3], [2]]


@pytest.mark.parametrize(
    ("begin", "closed"), [("2026-01-05 22:00", [16, 18]), ("2026-01-05", [0, 42])]
)
def test_midnight_ends_a_stop_that_begins_at_a_time_of_day(begin, closed):
    stop = pd.DataFrame({"Start": pd.to_datetime([begin]), "End": pd.to_datetime(["2026-01-06"])})
    shop = read({"orders": TIMES, "maintenance": stop}, start_time=START)
    assert shop.breaks[0].tolist() == [closed]


def test_a_later_start_does_not_move_a_holiday():
    shop = read(TIMES, start_time=START, downtime="2026-01-08")
    with pytest.raises(InputError, match="its dates count from 2026-01-05"):
        shop.replace(start_time=datetime.datetime(2026, 1, 7, 6))


def test_order_numbers_in_an_index_are_labels():
    shop = Instance(
        pd.DataFrame({"Mix": [3, 2, 4]}, index=[3, 1, 2]), forbidden_pairs=pd.DataFrame([[1, 2]])
    )
    assert shop.replace(weights=pd.Series({1: 5, 2: 1, 3: 2})).weights.tolist() == [2, 5, 1]
    assert shop.forbidden_pairs.tolist() == [[1, 2]]
    with pytest.raises(InputError, match="weights has no job '3'"):
        shop.replace(weights=pd.Series({1: 5, 2: 1, 4: 2}))
