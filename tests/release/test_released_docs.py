"""A program that follows the docs of the last release keeps working.

`programs.record` made v3/docs from commit ca78bac, and it is never edited. What today's docs still
have word for word is run by their own tests, and not again here.
"""

import doctest
import filecmp
import json
import runpy
from pathlib import Path

import pytest

from helpers import EXAMPLES, ROOT
from programs import blocks_in, docstring_examples, pages_with_code, run_page
from sdst_core.testing import assert_conforms

RELEASED = Path(__file__).with_name("v3") / "docs"
TODAY = pages_with_code(ROOT)


def has_changed(page):
    """In its code, or in an example's file that it reads."""
    files = (one.relative_to(RELEASED) for one in RELEASED.glob("examples/**/*.*"))
    read = [one for one in files if one.as_posix() in page.read_text("utf-8")]
    same = filecmp.cmpfiles(RELEASED, EXAMPLES.parent, read, shallow=False)[0]
    return same != read or page.stem not in TODAY or blocks_in(TODAY[page.stem]) != blocks_in(page)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [*filter(has_changed, sorted(RELEASED.glob("*.md")))], ids=lambda page: page.stem
)
def test_the_code_of_a_page_runs(sdst, page):
    run_page(page, RELEASED / "examples", sdst)


def test_a_page_whose_code_or_data_has_changed_is_not_taken_for_todays(tmp_path, monkeypatch):
    (edited := tmp_path / "lines.md").write_text("```sh\nsdst plugins\n```\n")
    assert has_changed(edited)
    monkeypatch.setitem(TODAY, "lines", RELEASED / "lines.md")
    monkeypatch.setitem(globals(), "EXAMPLES", RELEASED / "examples")
    assert not has_changed(RELEASED / "lines.md")
    monkeypatch.setitem(globals(), "EXAMPLES", tmp_path / "examples")
    assert has_changed(RELEASED / "lines.md")


def test_the_examples_of_the_docstrings_give_what_they_showed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released, runner = (
        json.loads((RELEASED / "docstrings.json").read_text()),
        doctest.DocTestRunner(),
    )
    for name, text in released.items() - docstring_examples().items():
        runner.run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert (len(released) > 30, runner.failures) == (True, 0)


@pytest.mark.slow
@pytest.mark.parametrize("package", sorted(RELEASED.glob("scaffold/*")), ids=lambda one: one.name)
def test_a_plugin_from_the_scaffold_conforms(monkeypatch, package):
    monkeypatch.syspath_prepend(package.parent)
    name = package.name.removeprefix("sdst_plugin_").replace("_", "-")
    assert_conforms(name, plugin=package / "__init__.py", cases=5)


@pytest.mark.slow
def test_the_example_package_conforms(monkeypatch):
    monkeypatch.syspath_prepend(source := RELEASED / "examples" / "workload-bound" / "src")
    assert_conforms("workload", plugin=source / "sdst_workload" / "__init__.py", cases=5)


@pytest.mark.parametrize("example", ["no_idle.py", "no_wait.py"])
def test_an_example_runs(example, capsys):
    runpy.run_path(RELEASED / "examples" / example, run_name="__main__")
    assert "optimal" in capsys.readouterr().out
