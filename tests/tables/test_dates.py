import pytest

from sdst_core import InputError

MONDAY = {"start_time": "2026-01-05 06:00", "time_unit": "hours"}


def due_in_hours(tables, *texts, **options):
    rows = "".join(f'|j{at},1,"{text}"' for at, text in enumerate(texts))
    instance = tables(f"job,Cut,due{rows}", **(MONDAY | options))
    return [instance.in_units(date) for date in instance.due_dates]


@pytest.mark.parametrize(
    "text",
    [
        "2026-01-06 Tue 14:30",
        "Tue Jan  6 14:30:00 2026",
        "Tuesday, 6th of January 2026 at 2.30 pm",
        "6 Jan 14.30",
        "2:30 PM Jan 6",
        "14:30 06.01.2026",
        "Di., 6.1.26 14.30 Uhr",
        "06/01/2026 14:30 (Tue)",
        "01/06/2026 Tue 14:30",
        "mar. 6 janv. 2026 14h30",
        "Tue 14.30",
        "2026-Jan-06 14:30",
        "20260106 14:30",
    ],
)
def test_every_part_of_a_date_counts(tables, text):
    assert due_in_hours(tables, text) == [32.5]


def test_a_weekday_after_the_date_leaves_its_order_to_the_flag(tables):
    assert due_in_hours(tables, "02/03/2026 Tue", date_order="mdy") == [30 * 24 - 6]
    assert due_in_hours(tables, "03/02/2026 Tue", date_order="dmy") == [30 * 24 - 6]


def test_a_weekday_is_never_in_the_past(tables):
    assert due_in_hours(tables, "Mon 05:00", "Mon 07:00", "Monday") == [167, 1, 18]


@pytest.mark.parametrize(
    "text",
    [
        "2026-01-06 Wed",
        "Jan 2026",
        "6 Jan 2026 or later",
        "6 Jan 7 Jan",
        "2026-01-06 14:30 CET",
        "2026-01-06 14:30 16:00",
        "30 Feb",
        "6 Jan 202",
        "6 Jan 25:00",
    ],
)
def test_a_date_with_a_part_left_over_is_refused(tables, text):
    with pytest.raises(InputError, match="row 2, column C: the due date of 'j0' is"):
        due_in_hours(tables, text)


def test_offsets_are_compared_as_offsets(tables):
    texts = (
        "2026-03-28T12:00Z",
        "2026-03-28 13:00+0100",
        "2026-03-29 14:00 +02:00",
        "2026-03-28 08:30-03:30",
    )
    assert due_in_hours(tables, *texts, start_time="2026-03-28 07:00+01:00") == [6, 6, 30, 6]
    with pytest.raises(InputError, match="--start-time lacks an offset"):
        due_in_hours(tables, texts[0])
