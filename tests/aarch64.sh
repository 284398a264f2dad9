#!/bin/sh
# Solve on an emulated aarch64, and compare the answers with the known optima.
# It needs Debian's packages qemu-user and mmdebstrap, and keeps what it fetches in the folder given.
set -eu
folder=${1:?name a folder to work in}
project=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$folder" && cd "$folder"

[ -d root ] || mmdebstrap --variant=extract --architectures=arm64 --skip=check/qemu \
    --include=python3,libstdc++6,libgomp1 bookworm root
rm -rf wheel packages
python3 -m pip wheel --quiet --no-deps --wheel-dir wheel "$project"
python3 -m pip install --quiet --target packages --only-binary :all: --python-version 3.11 \
    --platform manylinux_2_28_aarch64 --platform manylinux_2_27_aarch64 \
    --platform manylinux2014_aarch64 wheel/*.whl

PYTHONPATH=packages NUMBA_CACHE_DIR=cache qemu-aarch64 -L root root/usr/bin/python3.11 - <<'END'
import itertools
import platform

from sdst_core import evaluate, generate, read, solve


def check(title, result, optimum):
    print(f"{title}: {result}", flush=True)
    assert result.value == optimum, optimum


def brute_force(instance, objective):
    orders = itertools.permutations(range(instance.num_jobs))
    return min(evaluate(instance, order, objective=objective).value for order in orders)


assert platform.machine() == "aarch64"
small, late = generate(6, 4, due_dates=True, weights=True), "weighted-tardiness"
check("paper", solve(small, heuristic="none"), brute_force(small, "makespan"))
check("fast", solve(read("SDST50_ta001"), preset="fast"), 1567)
annealed = solve(small, objective=late, heuristic="anneal", search="none", time_limit=10)
check("tardiness", annealed, brute_force(small, late))
END
