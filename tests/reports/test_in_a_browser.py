"""The HTML pages, driven in Chromium."""

import datetime
import shutil

import pytest

from sdst_core import Instance, generate, solve
from sdst_core.experiments import compare

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
MARKUP = "</script><img src=x onerror=alert(1)>"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium or google-chrome is on the PATH")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser):
    """A page must raise no error, open no dialog, and ask for no other file."""
    faults, page = [], browser.new_page(viewport={"width": 1200, "height": 800}, offline=True)
    page.set_default_timeout(120_000)
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def open_page(path):
        own = (path.as_uri(), "data:")
        page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert faults == []


def test_the_chart_describes_zooms_and_pans(opened, tmp_path):
    shop = Instance(
        [[3, 2], [1, 4], [2, 2]],
        job_names=["Red", MARKUP, "Blue"],
        machine_names=["Mix", MARKUP],
        due_dates=[4, 9, 500],
        time_unit="hours",
        start_time=datetime.datetime(2026, 1, 5, 6),
    )
    solve(shop, start=range(3), heuristic="none", search="none", gantt=tmp_path / "plan.html")
    page = opened(tmp_path / "plan.html")
    bars, tip = page.locator("#chart [data-bar]"), page.locator("#tip")
    assert (
        bars.count(),
        page.locator("#chart circle").count(),
        page.locator("#chart polygon").count(),
    ) == (6, 2, 1)
    bars.nth(0).hover(position={"x": 5, "y": 5})
    assert all(words in tip.inner_text() for words in ("Red on Mix", "06:00", "(3 h", "late"))
    bars.nth(3).hover(position={"x": 5, "y": 5})
    assert tip.inner_text().startswith(f"{MARKUP} on {MARKUP}")

    def second_job():
        return page.locator('#chart [data-bar="2"]').bounding_box()

    whole = second_job()
    page.click("#in")
    zoomed = second_job()
    assert zoomed["width"] == pytest.approx(2 * whole["width"], abs=3)
    page.mouse.move(600, zoomed["y"])
    page.mouse.down()
    page.mouse.move(700, zoomed["y"])
    page.mouse.up()
    assert second_job()["x"] == pytest.approx(zoomed["x"] + 100, abs=2)
    page.click("#reset")
    assert second_job() == pytest.approx(whole, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "first", "pictures"),
    [
        ({"heuristic": ["neh", "none"], "search": "none"}, "Deviation from the best", 2),
        ({"search": ["depth-first", "best-first"]}, "Summary", 2),
    ],
    ids=["heuristics", "searches"],
)
def test_the_report_opens_with_what_was_studied(opened, tmp_path, options, first, pictures):
    drawn = (generate(6, 3, seed=seed) for seed in range(3))
    compare(
        [Instance(one.processing, one.setups, name=MARKUP) for one in drawn],
        out=tmp_path,
        **options,
    )
    page = opened(tmp_path / "report.html")
    assert page.locator("body > h2").first.inner_text() == first
    widths = page.eval_on_selector_all("img", "images => images.map(one => one.naturalWidth)")
    assert (len(widths), min(widths) > 0) == (pictures, True)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.click("summary")
    assert page.locator("details td").first.inner_text() == MARKUP


def test_the_chart_shows_closed_hours_pieces_and_the_status(opened, tmp_path):
    solve(Instance([[3, 4]], breaks=[[], [(5, 8)]]), gantt=tmp_path / "plan.html")
    page = opened(tmp_path / "plan.html")
    assert page.inner_text("#status") == "Status: optimal, lower bound 10, gap 0.00%"
    assert (page.locator(".closed").count(), page.locator("[data-bar]").count()) == (1, 3)
    page.hover("[data-bar='2']")
    assert "piece 2 of 2\n8 to 10" in page.inner_text("#tip")


def test_the_chart_describes_a_wait_and_a_cleaning(opened, tmp_path):
    shop, path = Instance([[3, 2], [3, 1]], lags=[[4], [0]]), tmp_path / "plan.html"
    solve(shop, first=[0], constraint="cleaning:every=5,takes=2", gantt=path)
    page = opened(path)
    page.locator("#chart line[data-bar]").hover(force=True)
    assert page.locator("#tip").inner_text() == "wait before J0 on M1\n3 to 7 (4)"
    page.locator('#chart [data-bar="3"]').hover()
    assert page.locator("#tip").inner_text() == "cleaning before J1 on M0\n3 to 5 (2)"
