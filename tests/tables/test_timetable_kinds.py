"""A saved timetable gives its order, whatever kinds of rows it has."""

import csv
from pathlib import Path

import pytest

from sdst_core import Instance, write


@pytest.mark.parametrize("kind", ["wait", "cleaning", "full buffer", "anything else"])
def test_further_rows_leave_the_order(sdst, kind):
    write(Instance([[3, 2], [1, 4], [2, 2]], job_names=[*"abc"]), "shop.json")
    assert sdst("evaluate", "shop.json", "--sequence", "c,a,b", "--out", "plan.csv").code == 0
    rows = [*csv.DictReader(Path("plan.csv").read_text().splitlines())]
    of_a_job, of_a_machine = rows[-1] | {"kind": kind}, {"machine": "M0", "kind": kind}
    with Path("plan.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows([of_a_job, of_a_machine, *rows])
    result = sdst("evaluate", "shop.json", "--sequence", "plan.csv", "--json").json
    assert result["sequence"] == [2, 0, 1]
