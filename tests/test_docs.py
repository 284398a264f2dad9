"""The docs' code runs, their links lead somewhere, and the records are true."""

import csv
import re
import runpy

import pytest

import sdst_core
import sdst_core.experiments
import sdst_core.kernel
import sdst_core.testing
from helpers import EXAMPLES, ROOT
from programs import pages_with_code, run_page
from sdst_core.formats.benchmarks import best_known

PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")])
PAGES_THAT_RUN = [page for page in pages_with_code(ROOT).values() if page.suffix == ".md"]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES_THAT_RUN, ids=lambda page: page.stem)
def test_the_code_of_a_page_runs(sdst, page):
    run_page(page, EXAMPLES, sdst)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plant", "heuristic", "trade-off"])
def test_a_notebook_runs(name, tmp_path, monkeypatch):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "notebooks" / f"{name}.ipynb", as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    monkeypatch.chdir(tmp_path)
    nbclient.execute(notebook, timeout=None, startup_timeout=600)
    assert notebook.cells[-1].outputs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert target.startswith("https://") or (page.parent / target).exists(), target


@pytest.mark.parametrize(
    "module", [sdst_core, sdst_core.kernel, sdst_core.experiments, sdst_core.testing]
)
def test_every_public_name_is_documented(module):
    text = "".join(page.read_text("utf-8") for page in PAGES)
    for name in module.__all__:
        assert getattr(module, name) is not None
        assert re.search(rf"`@?{name}\b", text), name


def test_the_scaffolds_heuristic_is_the_one_in_the_docs():
    template = ROOT / "sdst_core" / "scaffold" / "templates" / "greedy.py.in"
    assert template.read_text() in (ROOT / "docs" / "kernels.md").read_text("utf-8")


@pytest.mark.parametrize("example", ["no_idle.py", "no_wait.py"])
def test_an_example_runs(example, capsys):
    runpy.run_path(ROOT / "docs" / "examples" / example, run_name="__main__")
    assert "optimal" in capsys.readouterr().out


@pytest.mark.slow
def test_the_records_are_true():
    rows = list(csv.DictReader((ROOT / "docs" / "records.csv").read_text().splitlines()))
    assert len({row["instance"] for row in rows}) == 480
    for row in rows:
        instance = sdst_core.read(row["instance"])
        schedule = sdst_core.FlowshopEvaluator(instance).schedule(map(int, row["sequence"].split()))
        assert int(row["makespan"]) == schedule.makespan
        assert int(row["best_2021"]) == best_known(instance)
        assert int(row["lower_bound"]) <= min(schedule.makespan, best_known(instance))
        assert int(row["checked"]) <= int(row["proven"]) == (row["lower_bound"] == row["makespan"])
    improved = sum(int(row["makespan"]) < int(row["best_2021"]) for row in rows)
    proven = sum(int(row["proven"]) for row in rows)
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"**{proven} proven optimal**" in readme
    assert f"**{improved} better than the 2021 table**" in readme


@pytest.mark.slow
def test_the_records_on_identical_lines_are_true():
    """Those of unrelated machines need their published files."""
    rows = list(csv.DictReader((ROOT / "docs" / "lines-records.csv").read_text().splitlines()))
    distributed = [row for row in rows if row["instance"].startswith("ta")]
    for row in distributed:
        plant = sdst_core.read(row["instance"], lines=row["lines"])
        sequences = [map(int, one.split()) for one in row["sequences"].split(";")]
        assert int(row["makespan"]) == sdst_core.evaluate(plant, sequences).makespan
        assert int(row["lower_bound"]) <= int(row["published"]) == best_known(plant)
    small = [row for row in distributed if row["instance"] <= "ta030"]
    assert [row["lower_bound"] == row["makespan"] for row in small] == [True] * 180


def test_no_bound_for_due_dates_lies_above_the_published_optimum():
    rows = list(csv.DictReader((ROOT / "docs" / "due-dates.csv").read_text().splitlines()))
    assert len(rows) == 60
    for row in rows:
        assert int(row["lower_bound"]) <= int(row["optimum"]) <= int(row["value"])
