"""The programs and commands in a release's docs: finding them, and running them.

Run it in a release to record those of that release:

    python tests/programs.py . tests/release/vN/docs
"""

import doctest
import importlib
import json
import re
import shlex
import shutil
import sys
from pathlib import Path

FOR_FORMATS = ("sdst_core.calendars", "sdst_core.for_formats")
PUBLIC_MODULES = (
    "sdst_core",
    "sdst_core.kernel",
    "sdst_core.experiments",
    "sdst_core.testing",
    *FOR_FORMATS,
)
BLOCK = re.compile(r"```(\w+)\n(.*?)```", re.S)
NOT_RUN = ("CONTRIBUTING", "long-proofs")  # one installs, and one takes hours


def blocks_in(page):
    """Of a page or a notebook: each file, program or list of commands, with its language."""
    if page.suffix == ".ipynb":
        cells = json.loads(page.read_text("utf-8"))["cells"]
        return [
            ("python", "".join(one["source"]) + "\n") for one in cells if one["cell_type"] == "code"
        ]
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [one for one in blocks if one[0] in ("python", "sh") or file_named_in(one[1])]


def file_named_in(code):
    return (name := re.match(r"# (\w+\.\w+)\n", code)) and name[1]


def pages_with_code(root):
    pages = [*root.glob("*.md"), *root.glob("docs/*.md"), *root.glob("docs/notebooks/*.ipynb")]
    return {
        page.stem: page for page in sorted(pages) if page.stem not in NOT_RUN and blocks_in(page)
    }


def run_page(page, examples, sdst):
    """A block that begins with "# name.ext" is a file; other Python, and sdst commands, are run."""
    shutil.copytree(examples, "docs/examples")
    scope = {}
    for language, code in blocks_in(page):
        if name := file_named_in(code):
            Path(name).write_text(code, "utf-8")
        elif language == "python":
            exec(code, scope)
        else:
            for line in re.findall(r"^sdst (.*)", code.replace("\\\n", ""), re.M):
                words = shlex.split(line, comments=True)
                if words[:2] == ["plugins", "check"] and "--cases" not in words:
                    words += ["--cases", "17"]  # one of each kind; the kit has tests of its own
                outcome = sdst(*words)
                assert outcome.code == int("# fails" in line), (line, outcome.err)


def docstring_examples():
    """Of the public API, by name."""
    modules = map(importlib.import_module, PUBLIC_MODULES)
    owners = {name: getattr(module, name) for module in modules for name in module.__all__}
    tests = (
        test
        for name, owner in owners.items()
        if callable(owner)
        for test in doctest.DocTestFinder().find(owner, name, module=False, globs={})
    )
    return {test.name: text_of(test.examples) for test in tests if test.examples}


def text_of(examples):
    return "".join(
        ">>> " + one.source[:-1].replace("\n", "\n... ") + "\n" + one.want for one in examples
    )


def record(root, folder):
    from sdst_core.scaffold.writing import KINDS, write_plugin

    unused = shutil.ignore_patterns("*.png", "__pycache__", "*.toml")
    shutil.copytree(root / "docs" / "examples", folder / "examples", ignore=unused)
    for name, page in pages_with_code(root).items():
        fenced = (f"```{language}\n{code}```\n" for language, code in blocks_in(page))
        (folder / f"{name}.md").write_text("\n".join(fenced), "utf-8")
    (folder / "docstrings.json").write_text(json.dumps(docstring_examples(), indent=1) + "\n")
    for kind in KINDS:
        package = write_plugin(folder / f"new-{kind}", kind)
        shutil.copytree(package / "src", folder / "scaffold", dirs_exist_ok=True)
        shutil.rmtree(package)


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
