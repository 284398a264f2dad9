"""Draw docs/records.png from docs/records.csv, and print the counts that the docs quote."""

from collections import defaultdict
from statistics import fmean

from common import SETS
from matplotlib.figure import Figure
from records import RECORDS, load

from sdst_core.formats.published import SIZES

figure = Figure(figsize=(9, 3.8), layout="constrained")
axes, by_size = figure.add_subplot(), defaultdict(list)
for index, family in enumerate(SETS):
    places, deviations = [], []
    for name, row in load().items():
        if name.startswith(f"{family}_"):
            size = (int(name[-3:]) - 1) // 10
            places.append(size + (index - 1.5) * 0.19)
            deviations.append(100 * (int(row["makespan"]) / int(row["best_2021"]) - 1))
            gap = 100 * (1 - int(row["lower_bound"]) / int(row["makespan"]))
            by_size[size].append((deviations[-1], int(row["proven"]), gap))
    axes.scatter(places, deviations, s=13, alpha=0.7, linewidths=0, label=family)
axes.axhline(0, color="#444444", linewidth=0.8)
axes.set_xticks(range(len(SIZES)), [f"{n}×{m}" for n, m in SIZES])
axes.set(xlabel="jobs × machines", ylabel="makespan against the 2021 table, %")
axes.spines[["top", "right"]].set_visible(False)
axes.legend(frameon=False, loc="lower left")
figure.savefig(RECORDS.with_suffix(".png"), dpi=110)

groups = {"{}×{}".format(*SIZES[size]): rows for size, rows in sorted(by_size.items())}
groups["all"] = [row for rows in by_size.values() for row in rows]
for title, rows in groups.items():
    deviations, proofs, gaps = zip(*rows, strict=True)
    counts = [sum((d > 0) - (d < 0) == sign for d in deviations) for sign in (-1, 0, 1)]
    cells = [title, *counts, sum(proofs), f"{fmean(deviations):+.2f}%", f"{fmean(gaps):.1f}%"]
    print("|", " | ".join(map(str, cells)), "|")
