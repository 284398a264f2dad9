"""Builds the site from these pages: sphinx-build -W docs site."""

import importlib.metadata
import subprocess
import sys
from pathlib import Path

from pygments.lexers import TextLexer
from sphinx.util.nodes import make_refnode

project = "sdst-flowshop"
release = importlib.metadata.version(project)
copyright = "The sdst-flowshop contributors"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
exclude_patterns = ["examples", "**/.ipynb_checkpoints"]
html_theme = "furo"
html_title = project
html_static_path = ["style"]
html_css_files = ["notebooks.css"]
smartquotes = False  # it would turn the two hyphens of a flag into a dash

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # the same anchors as on GitHub
nb_execution_mode = "off"  # the tests run the notebooks

default_role = "py:obj"
autodoc_member_order = "groupwise"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"


def _output_of(*words: str) -> str:
    command = [sys.executable, "-X", "utf8", "-m", *words]
    return subprocess.check_output(command, encoding="utf-8")


def _commands() -> str:
    typer = ["typer", "--app", "app", "sdst_core.cli.application", "utils", "docs"]
    return _output_of(*typer, "--name", "sdst").partition("\n")[2]


def _components() -> str:
    return f"```text\n{_output_of('sdst_core', 'plugins')}```"


def _changelog() -> str:
    return Path(__file__).parents[1].joinpath("CHANGELOG.md").read_text("utf-8").partition("\n")[2]


def _add_generated_text(_app: object, page: str, source: list[str]) -> None:
    generators = {
        "reference/commands": _commands,
        "reference/components": _components,
        "reference/changelog": _changelog,
    }
    if page in generators:
        source[0] += "\n" + generators[page]()


def _find_public_name(app, env, node, text):
    """Docstrings name what their own module sees, which may be public in another."""
    name, python = node["reftarget"].rpartition(".")[2], env.get_domain("py")
    if node["refdomain"] != "py" or not name[:1].isupper():
        return None
    for target, entry in python.objects.items():
        if target.endswith(f".{name}") and not entry.aliased:
            return make_refnode(app.builder, node["refdoc"], entry.docname, entry.node_id, text)
    return None


def setup(app):
    app.connect("missing-reference", _find_public_name)
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _add_generated_text)
