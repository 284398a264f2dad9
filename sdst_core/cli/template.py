"""``sdst template``."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sdst_core.cli.output import tell
from sdst_core.support.errors import InputError

if TYPE_CHECKING:
    from sdst_core.model.instance import Instance

# Each product's family, and its minutes for 100 litres on Mix and on Fill.
_PRODUCTS = {
    "Natural": ("plain", 6, 9),
    "Vanilla": ("plain", 8, 9),
    "Berry": ("fruit", 10, 12),
    "Hazelnut": ("nut", 14, 11),
}
# Each order's product, hundreds of litres, customer, and the day of the week on which it is due.
_ORDERS = {
    "A-101": ("Natural", 30, "Corner shop", 1),
    "A-102": ("Hazelnut", 12, "Hotel", 2),
    "A-103": ("Berry", 20, "School", 1),
    "A-104": ("Vanilla", 25, "Corner shop", 2),
    "A-105": ("Berry", 15, "Market", 2),
    "A-106": ("Hazelnut", 20, "Hotel", 3),
}
_FAMILIES = ["plain", "fruit", "nut"]
_CHANGEOVERS = [[5, 15, 20], [40, 5, 25], [90, 75, 10]]
_COSTS = [[0, 30, 45], [80, 0, 60], [150, 120, 0]]
_MINUTES_TO_SET = {"Vanilla": 20, "Berry": 30}  # between Mix and Fill
_PRECEDENCE = [("A-101", "A-104")]


def template(
    target: Annotated[Path, Argument(help="The file to write: .xlsx or .csv.")],
    lines: Annotated[bool, Option("--lines", help="Show two lines side by side.")] = False,
) -> None:
    """Write a small workbook to fill in with your own orders, products and machines."""
    from sdst_core.formats.dispatch import write
    from sdst_core.model.plant import Plant
    from sdst_core.model.shifts import with_calendar

    if target.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{target}: the name of a template ends in .xlsx or .csv")
    if target.is_file():
        raise InputError(f"{target}: it exists, and may hold your work; choose another name")
    today = datetime.date.today()
    monday = today + datetime.timedelta(days=7 - today.weekday())
    north = _line(datetime.datetime.combine(monday, datetime.time(6)))
    shop = (
        Plant({"North": north, "South": north.replace(processing=2 * north.processing)})
        if lines
        else north.replace(precedence=_PRECEDENCE)
    )
    tuesday, friday = (monday + datetime.timedelta(days=days) for days in (1, 4))
    closed = [f"Fill={tuesday} 06:00..09:00", str(friday)]
    write(with_calendar(shop, shifts="Mon-Fri 06:00-22:00", downtime=closed), target)
    tell(f"Fill in {target}, and then run: sdst solve {target} --objective tardiness")


def _line(start: datetime.datetime) -> "Instance":
    import numpy as np

    from sdst_core.calendars.zones import computers_zone_name
    from sdst_core.model.instance import Instance

    products, amounts, customers, due = zip(*_ORDERS.values(), strict=True)
    families = [_PRODUCTS[product][0] for product in products]
    codes = [*map(_FAMILIES.index, families)]
    mix = np.array(_CHANGEOVERS)[codes][:, codes] * ~np.eye(len(codes), dtype=bool)
    costs = np.array(_COSTS)[codes][:, codes]
    return Instance(
        np.array([_PRODUCTS[product][1:] for product in products]) * np.array(amounts)[:, None],
        [mix, (mix + 10) * (mix > 0)],
        job_names=[*_ORDERS],
        machine_names=["Mix", "Fill"],
        families=families,
        due_dates=[60 * (24 * day - start.hour) for day in due],
        lags=[[_MINUTES_TO_SET.get(product, 0)] for product in products],
        setup_costs=[costs, 0 * costs],
        time_unit="minutes",
        start_time=start,
        time_zone=computers_zone_name(),
        attributes={
            "Product": products,
            "Quantity": [100 * amount for amount in amounts],
            "Customer": customers,
        },
    )
