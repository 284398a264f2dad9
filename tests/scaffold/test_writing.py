import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import EXAMPLES, SDST
from sdst_core import read, solve
from sdst_core.scaffold.writing import KINDS
from sdst_core.testing import assert_conforms


def install(folder, target):
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
    ]
    subprocess.run([*command, "--target", target, folder], check=True)
    return {**os.environ, "PYTHONPATH": str(target)}


@pytest.mark.slow
def test_a_new_plugin_installs_and_passes_its_tests(sdst, tmp_path):
    assert sdst("plugins", "new", "my-idea", "--kind", "branching").code == 0
    assert sdst("plugins", "new", "my-idea", "--kind", "branching").code == 2
    environment = install(tmp_path / "my-idea", tmp_path / "site")
    subprocess.run([sys.executable, "-m", "pytest", "-q", "my-idea"], env=environment, check=True)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "branching"])
def test_each_other_kind_of_new_plugin_conforms(sdst, monkeypatch, kind):
    assert sdst("plugins", "new", f"my-{kind}", "--kind", kind).code == 0
    monkeypatch.syspath_prepend(source := Path(f"my-{kind}/src").resolve())
    package = source / f"sdst_plugin_my_{kind.replace('-', '_')}"
    assert_conforms(f"my-{kind}", plugin=package / "__init__.py", cases=17)
    generating, solving = Path(f"my-{kind}/README.md").read_text("utf-8").splitlines()[-3:-1]
    assert sdst(*generating.split()[1:]).code == 0
    limited = (*solving.split()[1:], "--node-limit", "100")
    assert sdst(*limited, "--plugin", package / "__init__.py").code == 0


@pytest.mark.slow
def test_the_example_package_is_the_papers_bound(tmp_path):
    environment = install(EXAMPLES / "workload-bound", tmp_path)
    command = [
        *SDST,
        "solve",
        "SDST50_ta001",
        "--bound",
        "workload",
        "--node-limit",
        "5000",
        "--json",
    ]
    theirs = json.loads(subprocess.check_output(command, env=environment))
    ours = solve(read("SDST50_ta001"), node_limit=5000).to_dict()
    for key in ("sequence", "lower_bound", "nodes_bounded"):
        assert theirs[key] == ours[key]
