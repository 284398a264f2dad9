"""The public surface of the installed package. Run it in a release to record that release.

python tests/release/surface.py > tests/release/vN/surface.json
"""

import importlib
import inspect
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MODULES = ("sdst_core", "sdst_core.kernel", "sdst_core.experiments", "sdst_core.testing")
COMMANDS = ("", "solve", "evaluate", "generate", "convert", "compare", "paper", "plugins")
COMMANDS += ("plugins new", "plugins check", "verify", "inspect", "report")
JSON_COMMANDS = (
    "solve ta001 --node-limit 9 --time-limit 5 --cross-check",
    "evaluate ta001 --sequence " + ",".join(map(str, range(20))),
    "compare random:jobs=4,machines=2",
    "inspect week.xlsx",
    "verify proof.json proof.gz",
    "plugins",
    "paper",
)
FILES = Path(__file__).with_name("v2") / "stored"


def sdst(command):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(FILES, folder, dirs_exist_ok=True)
        words = [sys.executable, "-m", "sdst_core", *command.split()]
        return subprocess.check_output(words, cwd=folder, text=True, stderr=subprocess.DEVNULL)


def parameters(function):
    """Each as "name", "name=default", or with a leading * if it is given only by keyword."""
    described = []
    for name, parameter in inspect.signature(function).parameters.items():
        default = parameter.default
        is_plain = isinstance(default, int | float | str | tuple | None)
        suffix = "" if default is parameter.empty else f"={default!r}" if is_plain else "=..."
        marks = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}
        if not name.startswith("_"):
            described.append(marks.get(parameter.kind, "") + name + suffix)
    return described


def members(owner):
    """The parameters of each public method; None for other attributes."""
    inherited = {*dir(tuple), *dir(Exception)}
    found = {name: getattr(owner, name) for name in dir(owner) if name not in inherited}
    return {
        name: parameters(value) if inspect.isfunction(value) or inspect.ismethod(value) else None
        for name, value in found.items()
        if not name.startswith("_")
    }


def python_names():
    names = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            has_signature = inspect.isfunction(value) or (
                is_class and not issubclass(value, Exception)
            )
            names[path] = parameters(value) if has_signature else None
            if is_class:
                names |= {f"{path}.{member}": kept for member, kept in members(value).items()}
    return names | handed_to_plugins()


def handed_to_plugins():
    """Attributes that only the objects have, and those of a class that is not exported."""
    import sdst_core

    found = {}

    def look(run, tree):
        goal = run.instance.goal
        handed = {"run": run, "tree": tree, "explorer": tree.explorer()}
        for title, value in (handed | {"goal": goal, "objective": goal.objective}).items():
            found.update({f"{title}.{name}": kept for name, kept in members(value).items()})
        return 0

    sdst_core.solve(sdst_core.generate(3, 2), search=look)
    return found


def flags():
    return {
        command: re.findall(r"^  (?:-\w, )?(--[\w-]+)", sdst(f"{command} --help"), re.M)
        for command in COMMANDS
    }


def components():
    listed = json.loads(sdst("plugins --json"))["components"]
    return {f"{one['kind']} {one['name']}": list(one["options"]) for one in listed}


def json_keys():
    def paths(value, path):
        if isinstance(value, list):
            return paths(value[0], path) if value else []
        if not isinstance(value, dict) or path.endswith("options."):
            return []
        return [one for key in value for one in (path + key, *paths(value[key], f"{path}{key}."))]

    return {
        command.split()[0]: paths(json.loads(sdst(f"{command} --json")), "")
        for command in JSON_COMMANDS
    }


PARTS = {part.__name__: part for part in (python_names, flags, components, json_keys)}

if __name__ == "__main__":
    sections = (
        f' "{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items())
        + "\n }"
        for title, part in PARTS.items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
