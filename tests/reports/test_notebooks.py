"""What a notebook gets from a result: frames, charts on its own axes, and small tables."""

import datetime
from fractions import Fraction

import pytest
from matplotlib.figure import Figure

from sdst_core import InputError, Instance, Plant, evaluate, generate, solve
from sdst_core.experiments import compare
from sdst_core.reports.palette import colours_of

HOSTILE = "<b>$x$</b>"
SHOP = Instance(
    [[30, 10], [10, 45]],
    [[[0, 5], [5, 0]]] * 2,
    job_names=["007", HOSTILE],
    due_dates=[None, 40],
    tick=Fraction(1, 10),
    time_unit="hours",
    start_time=datetime.datetime(2026, 1, 5, 6),
)


def test_the_frame_has_a_row_for_each_operation_in_the_users_unit():
    frame = solve(SHOP).to_frame()
    assert frame.job.tolist() == [HOSTILE, HOSTILE, "007", "007"]
    assert frame.setup_start.tolist() == [0, 1, 1, 5.5]
    assert frame.end.tolist() == [1, 5.5, 4.5, 7]
    assert (frame.due[0], frame.due.isna().sum()) == (4, 2)
    assert frame.end_at[3] == datetime.datetime(2026, 1, 5, 13)


def test_a_plants_frame_names_the_lines():
    result = solve(Plant({"North": SHOP, "South": SHOP, "Idle": SHOP}))
    frame = result.to_frame()
    assert (len(frame), frame.line.nunique(), frame.end.max()) == (4, 2, result.makespan)


def test_charts_go_on_the_axes_given():
    result, (left, right) = solve(generate(7, 3)), Figure().subplots(1, 2)
    assert result.plot(ax=left) is left
    assert result.plot_progress(ax=right) is right
    assert left.get_xlim()[1] == pytest.approx(result.makespan, rel=0.01)
    assert [line.get_ydata()[-1] for line in right.lines] == [result.makespan] * 2
    assert result.plot_progress()._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="not both"):
        result.plot("plan.png", ax=left)


def test_progress_without_a_bound():
    result = solve(generate(7, 3), search="none")
    assert result.plot_progress().axes[0].lines[0].get_ydata()[-1] == result.makespan


@pytest.mark.parametrize("make", [lambda: SHOP, lambda: Plant([SHOP] * 2), lambda: solve(SHOP)])
def test_names_stay_text_in_a_notebooks_table(make):
    page = make()._repr_html_()
    assert "&lt;b&gt;$x$" in page
    assert "<b>" not in page


def test_a_large_instance_shows_a_small_table():
    page = generate(300, 40)._repr_html_()
    assert ("J299" in page, "M39" in page, len(page) < 3000) == (True, True, True)


def test_an_experiment_gives_a_row_for_each_run(tmp_path):
    outcome = compare([generate(5, 2)], bound=["paper", "machine"], out=tmp_path)
    frame = outcome.to_frame()
    assert (sorted(frame.bound), frame.value.nunique()) == (["machine", "paper"], 1)
    assert "Means over 2 runs" in outcome._repr_html_()


def test_a_job_has_the_same_colour_in_every_plan():
    one, other = (colours_of(evaluate(SHOP, order)) for order in ([0, 1], [1, 0]))
    assert one == other
    assert len(set(one.values())) == 2
