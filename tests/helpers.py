import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np

from sdst_core import Instance, generate
from sdst_core.model.rules import CONSTRAINTS, RULES, STATED_CONSTRAINTS
from sdst_core.plugin.registry import load_registry
from sdst_core.testing import awkward_instances
from sdst_core.testing.goals import with_goals
from sdst_core.testing.plants import plants_from

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "docs" / "examples"
SDST = [sys.executable, "-m", "sdst_core"]
OBJECTIVES = [name for kind, name in load_registry().entries if kind == "objective"]
OBJECTIVES += ["setup-time:cyclic=on"]
NO_CONSTRAINTS = [rule for rule in RULES if rule not in (*STATED_CONSTRAINTS, CONSTRAINTS)]
LONG = generate(15, 6, seed=2)  # several seconds for the paper's method


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def facts(instance):
    """All that determines an instance, in the user's units."""
    times = (instance.processing, instance.setups, instance.initial_setups)
    scaled = [(array.astype(object) * instance.tick).tolist() for array in times]
    return scaled, instance.job_names, instance.machine_names, instance.machine_modes


def families(count, size, machines, seed):
    """Identical jobs within each family, and no setups between them."""
    random = np.random.default_rng(seed)
    family = random.permutation(np.repeat(np.arange(count), size))
    setups = random.integers(10, 100, (machines, count, count))
    setups[:, range(count), range(count)] = 0
    processing = random.integers(1, 100, (count, machines))[family]
    return Instance(processing, setups[:, family][:, :, family], setup_mode="anticipatory")


def plugin_source(kind, body, name="mine"):
    """A plugin file whose component is the function `f` in `body`."""
    hook = {"search": "searches"}.get(kind, f"{kind}s")
    return (
        f"from sdst_core import *\n{body}\n@hookimpl\n"
        f"def sdst_{hook}():\n    return [{kind.capitalize()}({name!r}, f)]\n"
    )


def python(script, folder, **environment):
    """The words that a script prints when it is run as a file, with a cache of its own."""
    (folder / "script.py").write_text(textwrap.dedent(script))
    done = subprocess.run(
        [sys.executable, "-B", "script.py"],
        cwd=folder,
        env={**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache"), **environment},
        capture_output=True,
        text=True,
    )
    expected = ("sdst is compiling its", "a kernel cannot be cached")
    complaints = [line for line in done.stderr.splitlines() if not line.startswith(expected)]
    assert (done.returncode, complaints) == (0, [])
    return done.stdout.split()


def constrained_instances(count, seed, max_jobs, rules=RULES):
    """Awkward instances with goals: every objective, and any of the rules."""
    instances = awkward_instances(count, seed=seed, max_jobs=max_jobs)
    return with_goals(load_registry(), instances, OBJECTIVES, rules, seed, OBJECTIVES)


def with_costs(problem):
    """For the objective setup-cost."""
    n, m = problem.lines[0].processing.shape
    return problem.replace(setup_costs=np.random.default_rng(0).integers(30, size=(m, n, n)))


def clustered(jobs, machines, seed, mode="anticipatory", ticks=1):
    """Different jobs in families of about four, with small setups within each."""
    random, count = np.random.default_rng(seed), max(2, jobs // 4)
    family = random.integers(count, size=jobs)
    changes = random.integers(30 * ticks, 120 * ticks, (machines, count, count))
    changes[:, range(count), range(count)] = 0
    setups = changes[:, family][:, :, family] + random.integers(
        4 * ticks, size=(machines, jobs, jobs)
    )
    setups[:, range(jobs), range(jobs)] = 0
    return Instance(random.integers(1, 99 * ticks, (jobs, machines)), setups, setup_mode=mode)


def installed(folder, module):
    """An environment in which a module of the folder is a distribution's plugin."""
    (info := folder / f"aaa_{module}-1.2.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: aaa-{module}\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text(f"[sdst]\n{module} = {module}\n")
    return {**os.environ, "PYTHONPATH": str(folder)}


def constrained_plants(count, seed, max_jobs):
    return plants_from(constrained_instances(count, seed, max_jobs), seed)


def root_bound_of(plant):
    from sdst_core.kernel import shops_of
    from sdst_fast.lines.bound import plant_bound
    from sdst_fast.lines.loads import loads_of

    return plant_bound(loads_of(shops_of(plant), plant.is_open))
