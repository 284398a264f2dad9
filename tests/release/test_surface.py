"""No name, parameter, flag, component or JSON key of any release has gone."""

import json
from pathlib import Path

import pytest

from release.surface import PARTS

RELEASES = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("v*/surface.json")]


def accepts_every_call(new, old):
    """Old parameters keep their places and defaults, and new ones are optional."""
    required = {one for one in old if "=" not in one}
    new = [name if (name := one.partition("=")[0]) in required else one for one in new]
    placed = [one for one in old if not one.startswith("*")]
    added = set(new) - set(old)
    is_optional = all("=" in one or one.startswith("**") for one in added)
    return new[: len(placed)] == placed and set(old) <= set(new) and is_optional


def test_python_names_keep_their_parameters():
    today = PARTS["python_names"]()
    assert len(RELEASES) > 1
    for release in RELEASES:
        for name, old in release["python_names"].items():
            assert name in today
            assert old is None or accepts_every_call(today[name], old), name


@pytest.mark.slow
@pytest.mark.parametrize("part", ["flags", "components", "json_keys"])
def test_nothing_is_taken_away(part):
    today = PARTS[part]()
    for release in RELEASES:
        for name, old in release[part].items():
            assert set(old) <= set(today[name]), name
