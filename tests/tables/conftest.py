import json

import numpy as np
import openpyxl
import pytest

from sdst_core import read
from sdst_core.model.line import extras_of


def rows_of(text):
    """A "|" ends a line."""
    return text.replace("|", "\n")


@pytest.fixture
def with_reading(tmp_path):
    """Read with a reading given as text. With none, check that the saved guess reads the same."""

    def run(source, setups=(), reading=None, **options):
        path = tmp_path / "reading.toml"
        if reading is not None:
            path.write_text(f"format_version = 1\n{reading}", "utf-8")
            return read(source, setups=setups, reading=path, **options)
        guessed = read(source, setups=setups, **options)
        path.write_text(guessed.reading.text, "utf-8")
        of_this_plan = {
            name: options[name] for name in ("start_time", "current") if name in options
        }
        again = read(source, setups=setups, reading=path, strict=True, **of_this_plan)
        assert everything(again) == everything(guessed)
        return guessed

    return run


def everything(instance):
    names = (instance.job_names, instance.machine_names, instance.families, instance.time_unit)
    names += (instance.time_zone, dict(instance.attributes))
    extras = json.dumps([*map(extras_of, instance.lines)], default=np.ndarray.tolist)
    return instance.digest(), instance.machine_modes, extras, names


@pytest.fixture
def tables(tmp_path, with_reading):
    """Read texts as the times and their files of setups."""

    def run(times, *setups, codec="utf-8", **options):
        paths = [tmp_path / f"table{index}.csv" for index in range(1 + len(setups))]
        for path, text in zip(paths, (times, *setups), strict=True):
            path.write_bytes(rows_of(text).encode(codec))
        return with_reading(paths[0], paths[1:], **options)

    return run


@pytest.fixture
def sheets(tmp_path, with_reading):
    """Read a workbook that has a sheet for each of the texts, by their names."""

    def run(texts, **options):
        book = openpyxl.Workbook()
        for name, text in texts.items():
            sheet = book.create_sheet(name)
            for line in text.split("|"):
                sheet.append(
                    [int(one) if one.isdecimal() else one or None for one in line.split(",")]
                )
        book.save(tmp_path / "plan.xlsx")
        return with_reading(tmp_path / "plan.xlsx", **options)

    return run
