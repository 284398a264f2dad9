"""The checker accepts true claims, and no false one however it is dressed up.

A certificate has no digest but gzip's own, which `save` makes anew.
"""

import ast
import gzip
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import EXAMPLES, clustered, families
from sdst_core import FlowshopEvaluator, InputError, Instance, generate, read, solve, verify, write
from sdst_core.certificates import checker
from sdst_core.testing import awkward_instances
from sdst_core.testing.line_oracle import LineOracle


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.gz"


def certified(instance, path, **options):
    """The header, and a row for each hint."""
    assert solve(instance, preset="fast", certificate=path, **options).certificate == str(path)
    header, *lines, _ = gzip.decompress(path.read_bytes()).splitlines()
    return json.loads(header), np.array([line.split() for line in lines], dtype=np.int64)


def save(path, header, hints):
    lines = [json.dumps(header), *(" ".join(map(str, row)) for row in hints), "end", ""]
    path.write_bytes(gzip.compress("\n".join(lines).encode()))


def claiming(header, instance, sequence):
    return header | {
        "sequence": sequence,
        "makespan": FlowshopEvaluator(instance).makespan(sequence),
    }


def altered(hints, machines, random):
    """Within the ranges that the checker takes, from slightly to wildly."""
    hints, duals = hints.copy(), checker.WEIGHTS + machines
    chosen, scale = random.random(len(hints)) < random.random(), 2 ** random.integers(1, 49)
    hints[chosen, duals:] += random.integers(-scale, scale, hints[chosen, duals:].shape)
    for column, values in (
        (checker.AT_BACK, [0, 1]),
        (checker.LOOK, range(-1, 9)),
        (checker.JOB, range(-1, 9)),
        (checker.GUESSES, [-scale, 0, checker.MOST_DUAL]),
        (checker.GUESSES + 1, [-scale, 0, checker.MOST_DUAL]),
        (checker.WEIGHTS + random.integers(machines), range(2048)),
    ):
        chosen = random.random(len(hints)) < 0.2
        hints[chosen, column] = random.choice(values, chosen.sum())
    return hints


@pytest.mark.slow
def test_awkward_instances_verify_and_their_runners_up_do_not(path):
    random, refuted = np.random.default_rng(0), 0
    for instance in awkward_instances(78, seed=2, max_jobs=7):
        (header, hints), oracle = certified(instance, path, threads=1), LineOracle(instance)
        assert verify(instance, path).makespan == oracle.optimum, instance.name
        false = claiming(header, instance, oracle.runner_up())
        for tampered in (
            [hints, *(altered(hints, instance.num_machines, random) for _ in range(6))]
            if false["makespan"] > oracle.optimum
            else ()
        ):
            save(path, false, tampered)
            assert "the claim is false" in verify(instance, path).detail, instance.name
            refuted += 1
    assert refuted > 400


@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory", "mixed"])
def test_no_hint_cuts_the_way_to_a_good_sequence(mode):
    """The claim is one tick above the sequence, on 14 jobs."""
    modes = ["anticipatory", "non-anticipatory"] * 2 if mode == "mixed" else [mode] * 4
    for seed in range(6):
        instance = generate(
            14, 4, seed=seed, max_setup=9 + 40 * (seed % 3), initial_setups=True
        ).with_setup_mode(modes)
        best, random = solve(instance, preset="fast"), np.random.default_rng(seed)
        tables = {
            key: getattr(instance, key).tolist()
            for key in ("processing", "setups", "initial_setups")
        }
        shop, order = (
            checker.shop_of({"format_version": 1, "setup_mode": modes, **tables}),
            np.array(best.sequence),
        )
        for _ in range(300):
            begin, end = np.sort(random.choice(14, 2, replace=False))
            weights, at_back = (
                random.multinomial(64, random.dirichlet([0.3] * 4)),
                random.integers(2),
            )
            duals = random.integers(0, 64 * random.integers(1, 20), 14)
            hint = np.array(
                [0, 0, at_back, random.integers(8), *[checker.MOST_DUAL] * 2, *weights, *duals]
            )
            node = (order[:begin], order[:end:-1].copy(), order[begin : end + 1])
            is_open = checker.open_children(shop, *node, hint, best.makespan + 1)
            assert is_open[order[end if at_back else begin]]


@pytest.mark.parametrize(
    "instance",
    [
        read("SDST50_ta002"),
        generate(18, 4, seed=1),
        generate(12, 4, max_processing=99_000, max_setup=49_000),
        families(4, 4, 3, seed=0),
        clustered(12, 3, 0),
    ],
    ids=["benchmark", "non-anticipatory", "seconds", "twins", "clusters"],
)
def test_the_hints_suffice_on_any_number_of_threads(instance, path):
    for threads in (1, 3):
        _, hints = certified(instance, path, threads=threads)
        verdict = verify(instance, path)
        assert verdict
        assert verdict.nodes < 1.1 * len(hints) + 10


@pytest.mark.parametrize("seed", range(4))
def test_easier_times_are_noticed(path, seed):
    """A setup that the certified sequence does not use is dropped, so only the search can tell."""
    instance = generate(
        8, 3, seed=seed, max_setup=99, setup_mode=["anticipatory", "non-anticipatory"][seed % 2]
    )
    header, _ = certified(instance, path)
    order, outcomes = header["sequence"], set()
    for job, other in zip(order * 2, order[2:] + order[:2] + order[-1:] + order[:-1], strict=True):
        setups = instance.setups.copy()
        setups[:, job, other] = 0
        easier = Instance(instance.processing, setups, setup_mode=instance.setup_mode)
        outcomes.add(is_true := LineOracle(easier).optimum == header["makespan"])
        assert bool(verify(easier, path)) == is_true
    assert False in outcomes


def test_a_truncated_file_is_never_accepted(path):
    instance = generate(10, 4)
    certified(instance, path)
    whole, text = path.read_bytes(), gzip.decompress(path.read_bytes())
    for share in np.linspace(0, 0.99, 30):
        for content in (
            whole[: int(share * len(whole))],
            gzip.compress(text[: int(share * len(text))]),
        ):
            path.write_bytes(content)
            with pytest.raises(InputError, match=r"proof\.gz: "):
                verify(instance, path)


def test_without_hints_it_gives_up(monkeypatch, path):
    monkeypatch.setattr(checker, "MOST_UNHINTED_NODES", 50)
    header, hints = certified(instance := generate(14, 5), path)
    save(path, header, hints[:2])
    assert "the hints do not prove" in verify(instance, path).detail


@pytest.mark.parametrize(
    ("column", "value"),
    [(checker.WEIGHTS, -1), (checker.WEIGHTS, 2**13), (-1, 2**62), (checker.AT_BACK, 2)],
)
def test_numbers_that_could_overflow_or_mislead_are_refused(path, tiny, column, value):
    header, hints = certified(tiny, path)
    hints[0, column] = value
    save(path, header, hints)
    with pytest.raises(InputError, match="line 2: a number is out of range"):
        verify(tiny, path)


def test_the_command_line(sdst, tiny):
    write(tiny, "tiny.json")
    assert sdst("solve", "tiny.json", "--preset", "fast", "--certificate", "p.gz").code == 0
    assert (
        sdst("verify", "tiny.json", "p.gz", "--json").json["makespan"] == LineOracle(tiny).optimum
    )
    other_mode = sdst("verify", "tiny.json", "p.gz", "--setup-mode", "anticipatory")
    assert (other_mode.code, "another setup mode" in other_mode.err) == (1, True)
    assert (
        sdst("verify", "ta001", "p.gz").code,
        sdst("verify", "tiny.json", "tiny.json").code,
    ) == (1, 2)
    for flags, cause in (
        ((), "give --preset fast"),
        (("--preset", "fast", "--objective", "flow-time"), "makespan alone"),
        (("--preset", "fast", "--buffers", "blocking"), "the rule blocking"),
    ):
        refused = sdst("solve", "ta021", "--certificate", "q.gz", *flags)
        assert (refused.code, refused.out, cause in refused.err) == (2, "", True)
    stopped = sdst(
        "solve", "SDST50_ta021", "--preset", "fast", "--node-limit", 5, "--certificate", "q.gz"
    )
    assert (stopped.code, "no certificate was written" in stopped.err) == (1, True)
    assert sorted(file.name for file in Path().iterdir()) == ["p.gz", "tiny.json"]


def test_the_checker_runs_alone_on_the_stored_example(tmp_path):
    source = Path(shutil.copy(checker.__file__, tmp_path))
    imported = {
        (node.module if isinstance(node, ast.ImportFrom) else node.names[0].name).split(".")[0]
        for node in ast.walk(ast.parse(source.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert imported - sys.stdlib_module_names == {"numpy", "numba"}
    without_numba = "import runpy, sys; sys.modules['numba'] = None; "
    without_numba += "runpy.run_path('checker.py', run_name='__main__')"
    files = (EXAMPLES / "proof" / name for name in ("shop.json", "proof.gz"))
    done = subprocess.run(
        [sys.executable, "-c", without_numba, *files], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split(":")[0]) == (0, "verified"), done.stderr


@pytest.mark.parametrize("content", [b"", b'{"name": "Zo\xeb"}', b"[" * 100_000], ids=len)
def test_the_checker_alone_names_an_instance_that_is_not_json(content, tmp_path, capsys):
    (broken := tmp_path / "shop.json").write_bytes(content)
    assert checker.main([str(broken), str(EXAMPLES / "proof" / "proof.gz")]) == 2
    assert f"{broken}: it is no instance in JSON" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("addition", "cause"),
    [
        ('"release_date": [9]', "the key 'release_date'"),
        ('"breaks": []', "the key 'breaks'"),
        ('"setups": null', "'setups' appears twice"),
        ('"forbidden_pairs": [[0, 0]]', "dates or rules"),
        ('"release_dates": {"": 5}', "dates or rules"),
        ('"available_from": 0', "dates or rules"),
    ],
)
def test_the_checker_alone_refuses_what_it_does_not_know(addition, cause, tmp_path, capsys):
    text = (EXAMPLES / "proof" / "shop.json").read_text()
    (changed := tmp_path / "shop.json").write_text(text.replace("{", f"{{{addition},", 1))
    assert checker.main([str(changed), str(EXAMPLES / "proof" / "proof.gz")]) == 2
    assert cause in capsys.readouterr().err


def test_an_unknown_key_in_the_first_line_is_refused(path, tiny):
    header, hints = certified(tiny, path)
    save(path, header | {"objective": "tardiness"}, hints)
    with pytest.raises(InputError, match="line 1 has the key 'objective'"):
        verify(tiny, path)
