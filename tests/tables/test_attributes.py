"""Columns that the solver does not use stay with their jobs."""

import json

import openpyxl
import pandas as pd
import pytest

from plant_tables import MATRIX, ORDERS, operations, with_column
from sdst_core import InputError, Instance, Objective, Plant, read, solve, write

CUSTOMERS = ("Acme", None, "=1+1", "Bolt", "Acme", "Core")
WITH_CUSTOMERS = with_column("Customer", *(one or "" for one in CUSTOMERS))


def test_texts_numbers_and_codes(tables):
    text = with_column("Price", 2.5, 3, 1, 1, 1, 1, table=WITH_CUSTOMERS)
    instance = tables(with_column("Recipe no", "007", *range(5), table=text), MATRIX)
    assert dict(instance.attributes) == {
        "Customer": CUSTOMERS,
        "Price": (2.5, 3, 1, 1, 1, 1),
        "Recipe no": ("007", "0", "1", "2", "3", "4"),
    }


def test_a_master_and_a_list_give_theirs_too(tables):
    master = "Product,Description,Mix (min/unit)|red,Barn red,2|blue,Sky,3|gold,Sun,1"
    joined = tables("Order,Product,Qty|a,blue,10|b,red,5|c,blue,7", master)
    assert (joined.attributes["Description"], joined.attributes["Qty"]) == (
        ("Sky", "Barn red", "Sky"),
        (10, 5, 7),
    )
    listed = operations(
        "Order,Machine,Minutes,Customer,Note", "{order},{machine},{time},c{job},n{step}"
    )
    assert dict(tables(listed).attributes) == {"Customer": tuple(f"c{job}" for job in range(6))}


def test_a_job_on_several_lines_needs_them_in_one_row_only(tables):
    plant = tables("Order,Line,Mix,Customer|a,N,3,|a,S,4,Acme|b,S,5,Bolt", lines="Line")
    assert dict(plant.attributes) == {"Customer": ("Acme", "Bolt")}


def test_a_column_that_is_left_out_is_none(tables):
    assert not tables(WITH_CUSTOMERS, MATRIX, leave_out="Customer").attributes


def test_lists_and_frames_show_them_as_text(tables, tmp_path):
    result = solve(tables(WITH_CUSTOMERS, MATRIX), out=tmp_path / "plan.xlsx")
    expected = dict(zip(result.instance.job_names, CUSTOMERS, strict=True))
    for sheet in (
        openpyxl.load_workbook(tmp_path / "plan.xlsx")[name] for name in ("jobs", "1 Mix")
    ):
        rows = pd.DataFrame([*sheet.values][1:], columns=next(sheet.values), dtype=object)
        assert dict(zip(rows["job"], rows["Customer"], strict=True)) == expected
        assert "f" not in {cell.data_type for row in sheet for cell in row}
    assert set(result.to_frame().query("job == 'W-14'")["Customer"]) == {"Bolt"}


def test_json_keeps_them_in_version_4(tables, tmp_path):
    line = tables(WITH_CUSTOMERS, MATRIX)
    for problem in (line, Plant([line, line])):
        write(problem, path := tmp_path / "shop.json")
        stored = json.loads(path.read_text())
        assert (stored["format_version"], stored["attributes"]) == (4, {"Customer": [*CUSTOMERS]})
        assert read(path).attributes == line.attributes
    write(tables(ORDERS, MATRIX), path)
    assert json.loads(path.read_text())["format_version"] < 4


def by_value(cost, job, end):
    return cost + job.attribute * end


@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_objective_reads_one(compiled):
    times, values = [[3, 2], [1, 4], [2, 2], [5, 1]], [1, 2, 9, 4]
    objective = Objective("by-value", by_value, form="sum", attribute="value", compiled=compiled)
    expected = solve(Instance(times, weights=values), objective="weighted-flow-time")
    found = solve(Instance(times, attributes={"value": values}), objective=objective)
    assert (found.value, found.status, found.format_version) == (expected.value, "optimal", 4)
    for attributes, cause in (({}, "no attribute 'value'"), ({"value": [1, 2, "a", 4]}, "whole")):
        with pytest.raises(InputError, match=cause):
            solve(Instance(times, attributes=attributes), objective=objective)
