import os

import pytest

from helpers import python
from sdst_core.compiler import cache

SCRIPT = """
    from sdst_core.kernel import bind
    from sdst_core.runtime.clock import Clock

    with (clock := Clock()).timing():
        print(bind(lambda x: x + {}, 0)(), clock.compile_seconds > 0)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbc", lambda data: data[:100]),
        ("*.nbc", lambda data: data.replace((123_456).to_bytes(4, "little"), bytes(4))),
        ("*.nbi", lambda data: b"junk"),
    ],
)
def test_a_damaged_file_is_replaced(tmp_path, pattern, damage):
    script = SCRIPT.format(123_456)
    python(script, tmp_path)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert python(script, tmp_path) == ["123456", "True"]
    assert python(script, tmp_path) == ["123456", "False"]


@pytest.mark.slow
def test_edits_do_not_pile_up(tmp_path):
    for value in range(cache.VERSIONS_KEPT + 2):
        python(SCRIPT.format(value), tmp_path)
    assert len([*tmp_path.glob("*/*/*kernel_*")]) == 3 * cache.VERSIONS_KEPT
    assert python(SCRIPT.format(value - 1), tmp_path) == [str(value - 1), "False"]


def test_the_kernels_longest_unused_go_first(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_KERNELS", 2)
    (left_over := tmp_path / "native.kernel_0123-1.nbc").touch()
    os.utime(left_over, (0, 0))
    for moment, lineage in enumerate("abac"):
        with cache.sealed(tmp_path, name := cache.cache_name(lineage, "0")):
            (tmp_path / f"native.{name}-1.nbc").touch()
        os.utime(tmp_path / f"{name}.seal", (moment, moment))
    kept = sorted(file.name for file in tmp_path.glob("*.nbc"))
    assert kept == ["native.kernel_a_0-1.nbc", "native.kernel_c_0-1.nbc"]
