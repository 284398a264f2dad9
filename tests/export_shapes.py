"""Random shops as the relational exports of a planning system, with the clutter that they carry."""

import itertools

from table_shapes import FAMILIES, MACHINES, Shop, Writer

ORDER_HEADS = ["Order", "Work order", "order_id", "Auftrag", "Prod. Order No."]
PRODUCT_HEADS = ["Product", "Item", "SKU", "Material", "Artikel"]
STATIONS = ["Cut", "Paint area", "Oven 180°C", "Saw 300 mm"]
PER_PIECE = ["{} (min/unit)", "{} (min per piece)", "{} minutes per unit", "{}_min_per_pc"]


class Export(Writer):
    """Orders name products, and products belong to the families that the setups go by."""

    def __init__(self, random):
        n, m = random.randint(5, 8), random.randint(1, 4)
        self.shape = random.choice(["master", "routing", "lookup", "days", "pairs", "clutter"])
        machines = random.choice([*MACHINES, *[STATIONS] * (self.shape == "clutter")])[:m]
        families = random.choice(FAMILIES)
        self.catalogue = {f"A{code}": families[code % 4] for code in range(700, 706)}
        self.products = [random.choice(list(self.catalogue)) for _ in range(n)]
        self.quantities = [random.randint(2, 9) for _ in range(n)]
        self.each = {one: [random.randint(4, 9) for _ in machines] for one in self.catalogue}
        processing = [
            [time * count for time in self.each[product]]
            for product, count in zip(self.products, self.quantities, strict=True)
        ]
        self.legend = dict(zip("ABC", random.sample(range(5, 60), 3), strict=True))
        self.codes = {pair: random.choice("ABC") for pair in itertools.permutations(families, 2)}
        setups = {
            (machine, *pair): self.legend.get(self.codes.get(pair), 0)
            for machine in machines
            for pair in itertools.product(families, repeat=2)
        }
        jobs, labels = (
            [f"W-{job + 31}" for job in range(n)],
            [*map(self.catalogue.get, self.products)],
        )
        self.own_setups = [[random.randint(1, 20) for _ in machines] for _ in jobs]
        if self.shape == "pairs":
            labels = jobs
            setups = {
                (machine, one, other): self.own_setups[job][at] * (one != other)
                for at, machine in enumerate(machines)
                for (one, (job, other)) in itertools.product(jobs, enumerate(jobs))
            }
        super().__init__(Shop(jobs, machines, labels, processing, setups, None, None), random)
        self.unit = self.setup_unit = "minutes"

    def write(self, folder):
        tables = getattr(self, self.shape)()
        if self.shape != "pairs":
            tables += self.coded_setups() if self.random.random() < 0.4 else self.labelled_setups()
        return self.place(tables, folder, self.random.choice(["files", "stacked", "sheets"]))

    def labelled_setups(self):
        families = list(dict.fromkeys(one for one, _ in self.codes))
        rows = [[self.shop.setups[self.shop.machines[0], a, b] for b in families] for a in families]
        return [self.matrix(families, "", rows)]

    def coded_setups(self):
        families = list(dict.fromkeys(one for one, _ in self.codes))
        diagonal = self.random.choice(["-", 0, ""])
        rows = [[a, *(self.codes.get((a, b), diagonal) for b in families)] for a in families]
        legend = [
            [self.random.choice(["Code", "Level"]), "Minutes"],
            *map(list, self.legend.items()),
        ]
        return [[["from \\ to", *families], *rows], legend]

    def orders(self, heads, columns):
        head = self.random.choice(ORDER_HEADS)
        return [[head, *heads], *map(list, zip(self.shop.jobs, *columns, strict=True))]

    def timed_orders(self, head, labels):
        heads = [f"{machine} (min)" for machine in self.shop.machines]
        return self.orders([head, *heads], [labels, *zip(*self.shop.processing, strict=True)])

    def master(self):
        head, form = self.random.choice(PRODUCT_HEADS), self.random.choice(PER_PIECE)
        rows = [[one, family, *self.each[one]] for one, family in self.catalogue.items()]
        master = [[head, "Family", *map(form.format, self.shop.machines)], *rows]
        return [self.orders([head, "Qty"], [self.products, self.quantities]), master]

    def routing(self):
        if len(self.shop.machines) == 1:
            return self.master()
        head = self.random.choice(PRODUCT_HEADS)
        rows = [
            [one, 10 * step + 10, machine, times[step]]
            for one, times in self.each.items()
            for step, machine in enumerate(self.shop.machines)
        ]
        self.random.shuffle(rows)
        return [
            self.orders([head, "Quantity"], [self.products, self.quantities]),
            [[head, "Step", "Work centre", "Minutes per piece"], *rows],
            [[head, "Group"], *map(list, self.catalogue.items())],
        ]

    def lookup(self):
        head = self.random.choice(PRODUCT_HEADS)
        items = [[self.random.choice(PRODUCT_HEADS), "Colour"], *map(list, self.catalogue.items())]
        return [self.timed_orders(head, self.products), items]

    def days(self):
        header, *rows = self.timed_orders("Family", self.shop.labels)
        cut = self.random.randint(2, len(rows) - 2)
        return [[["Monday"], header, *rows[:cut]], [["Tuesday"], header, *rows[cut:]]]

    def pairs(self):
        form = self.random.choice(["{0} {1}", "{1}_{0}"])
        heads = [form.format(one, kind) for one in self.shop.machines for kind in ("setup", "run")]
        times = (zip(*rows, strict=True) for rows in (self.own_setups, self.shop.processing))
        columns = [column for pair in zip(*times, strict=True) for column in pair]
        return [[["All times in minutes"], *self.orders(heads, columns)]]

    def clutter(self):
        shop, random = self.shop, self.random
        columns = [shop.labels, *zip(*shop.processing, strict=True)]
        extras = {"Viite": random.sample(range(880_000, 890_000), len(shop.jobs))}
        if len(shop.machines) > 2 and len(set(shop.labels)) > 3:
            extras["Työmäärä"] = map(sum, shop.processing)
        extras = dict(random.sample(list(extras.items()), 1))
        table = self.orders(["Family", *shop.machines, *extras], [*columns, *extras.values()])
        sums = [sum(row[at] for row in table[1:4]) for at in range(2, len(table[0]))]
        table.insert(4, [random.choice(["Monday total", "Välisumma"]), "", *sums])
        return [[["Times in minutes"], *table]]
