"""One small plant, as texts in which a "|" ends a line."""

from helpers import facts

ORDERS = "Order,Product,Mix,Fill|W-11,red,30,12|W-12,blue,18,25|W-13,gold,41,16|W-14,red,22,33|"
ORDERS += "W-15,blue,27,20|W-16,gold,35,14"
TIMES = [[30, 12], [18, 25], [41, 16], [22, 33], [27, 20], [35, 14]]
COLOURS = ["red", "blue", "gold"] * 2
CHANGES = {("red", "blue"): 10, ("red", "gold"): 25, ("blue", "red"): 25}
CHANGES |= {("blue", "gold"): 10, ("gold", "red"): 60, ("gold", "blue"): 25}
MATRIX = "from \\ to,red,blue,gold|red,0,10,25|blue,25,0,10|gold,60,25,0"
SETUPS = [[CHANGES.get((one, other), 0) for other in COLOURS] for one in COLOURS]
PAIRS = "".join(f"|{one},{other},{time}" for (one, other), time in CHANGES.items())


def with_column(heading, *cells, table=ORDERS, at=None):
    rows = [row.split(",") for row in table.split("|")]
    for row, cell in zip(rows, [heading, *cells], strict=True):
        row.insert(len(row) if at is None else at, str(cell))
    return "|".join(map(",".join, rows))


def operations(head, row):
    """The times as a list, with a row for each job and machine."""
    lines = [
        row.format(order=f"W-1{job + 1}", product=COLOURS[job], machine=machine, **keys)
        for job, times in enumerate(TIMES)
        for step, (machine, time) in enumerate(zip(["Mix", "Fill"], times, strict=True), 1)
        for keys in [{"time": time, "step": step, "job": job}]
    ]
    return "|".join([head, *lines])


def processing(instance):
    return facts(instance)[0][0]


def setups(instance):
    return facts(instance)[0][1]
