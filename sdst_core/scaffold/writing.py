"""Writing a new plugin package."""

import re
import shutil
import tempfile
from importlib import resources
from pathlib import Path
from string import Template

from sdst_core.plugin.registry import load_registry
from sdst_core.support.errors import InputError

KINDS = (
    "bound",
    "heuristic",
    "search",
    "backend",
    "objective",
    "constraint",
    "dominance",
    "branching",
    "plant-bound",
    "plant-heuristic",
)


def write_plugin(folder: Path, kind: str) -> Path:
    """The folder appears whole or not at all."""
    name = folder.name
    if kind not in KINDS:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(KINDS)}")
    if not re.fullmatch(r"[A-Za-z]([-_]?[A-Za-z0-9])*", name) or name == "none":
        raise InputError(
            f"{name!r} cannot be a name: use a letter, then letters, digits, '-' and '_'"
        )
    if folder.exists():
        raise InputError(f"{folder}: it exists already")
    component = kind.removeprefix("plant-")
    if taken := load_registry().entries.get((component, name)):
        raise InputError(f"the {component} name {name!r} is taken by {taken.origin}")
    # The prefix keeps a name such as "random" or "fast" from hiding another module.
    package = "sdst_plugin_" + name.replace("-", "_").lower()
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"src/{package}/__init__.py": f"{kind}.py",
        f"tests/test_{package}.py": "constraint-test.py" if kind == "constraint" else "test.py",
    }
    if component == "heuristic":
        files[f"src/{package}/greedy.py"] = kind.replace("heuristic", "greedy.py")
    words = {"name": name, "kind": component, "package": package}
    words["lines"] = " --lines 2" * (kind != component)
    try:
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            for target, template in files.items():
                text = (resources.files(__package__) / "templates" / f"{template}.in").read_text(
                    "utf-8"
                )
                path = Path(scratch, name, target)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(Template(text).substitute(words), "utf-8")
            shutil.move(Path(scratch, name), folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return folder
