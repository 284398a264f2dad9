import pytest

from sdst_core import read


@pytest.fixture
def tables(tmp_path):
    """Read texts as the times and their files of setups. A "|" ends a line."""

    def run(times, *setups, codec="utf-8", **options):
        paths = [tmp_path / f"table{index}.csv" for index in range(1 + len(setups))]
        for path, text in zip(paths, (times, *setups), strict=True):
            path.write_bytes(text.replace("|", "\n").encode(codec))
        return read(paths[0], setups=paths[1:], **options)

    return run
