import hashlib
import json
import re
from fractions import Fraction

import pytest

from helpers import facts
from sdst_core import InputError, Instance, generate, read, write
from sdst_core.formats.benchmarks import best_known

SSD = "2 2\n0 3 1 2\n0 1 1 4\nSSD\nM0\n0 1\n2 0\nM1\n0 5\n6 0\n"
PLAIN = "2\n2\n3 2\n1 4\n0 1\n2 0\n0 5\n6 0\n"
TAILLARD = (
    "number of jobs, number of machines, seed :\n3 2 87365 9 8\nprocessing times :\n1 2 3\n4 5 6\n"
)
TIMES = [[1, 4], [2, 5], [3, 6]]


@pytest.fixture
def reading(tmp_path):
    def run(content, **options):
        path = tmp_path / "shop.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return run


def test_a_benchmark_matches_its_public_file():
    instance = read("sdst50_TA001")
    numbers = [20, 5, *instance.processing.ravel(), *instance.setups.ravel()]
    assert (
        hashlib.sha256(" ".join(map(str, numbers)).encode()).hexdigest()[:16] == "8c718d037cc546f4"
    )
    assert (instance.name, instance.setup_mode) == ("SDST50_ta001", "anticipatory")


def test_the_best_known_value_needs_the_right_mode_and_times():
    assert best_known(read("SDST50_ta001")) == 1567
    assert best_known(read("SDST50_ta001", setup_mode="non-anticipatory")) is None
    assert best_known(read("ta001", setup_mode="non-anticipatory")) == 1278
    assert best_known(Instance([[1]], name="ta001")) is None


@pytest.mark.parametrize("text", [SSD, PLAIN])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"),
        lambda text: "\ufeff# note\nMy shop\n" + text.lower().replace(" ", "\t "),
    ],
)
def test_layouts_with_setups(reading, text, change):
    instance = reading(change(text))
    assert instance.processing.tolist() == [[3, 2], [1, 4]]
    assert instance.setups.tolist() == [[[0, 1], [2, 0]], [[0, 5], [6, 0]]]
    assert instance.setup_mode == "anticipatory"


@pytest.mark.parametrize(
    "text",
    [
        TAILLARD,
        "3 2\n0 1 1 4\n0 2 1 5\n0 3 1 6",
        "instance car9\n+++\nCarlier 3x2\n 3 2\n0 1 1 4\n0 2 1 5\n0 3 1 6\n+++ END +++",
        "3 2\n1 2 3\n4 5 6",
        "3 2\n1 4\n2 5\n3 6",
    ],
)
def test_layouts_without_setups(reading, text):
    assert reading(text).processing.tolist() == TIMES


def test_the_trailer_of_dates(reading):
    shop = reading("1 2\n0 1 1 4\nReldue\n-1 20 -1 3\n")
    assert (shop.release_dates[0], shop.due_dates[0], shop.weights[0]) == (0, 20, 3)


def test_several_instances_in_one_file(reading):
    text = TAILLARD + TAILLARD.replace("4 5 6", "7 8 9")
    assert "holds 2 instances" in reading(text).notes[0]
    assert reading(text, index=2).processing[:, 1].tolist() == [7, 8, 9]


def test_the_diagonal(reading):
    text = PLAIN.replace("0 1\n", "7 1\n")
    assert "diagonal" in reading(text).notes[0]
    assert not reading(text).initial_setups.any()
    assert reading(text, diagonal="initial").initial_setups.tolist() == [[7, 0], [0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            SSD.replace("2 0\n", "2 x\n"),
            "line 7: the setups after job 1 on machine 0: 'x' in column 2",
        ),
        (
            SSD.replace("0 5", "0 -5"),
            "line 9: the setups after job 0 on machine 1: '-5' in column 2 is negative",
        ),
        (SSD.replace("0 5", "0 " + "9" * 25), "above the limit"),
        (SSD[:-4], "line 9: the file ends here"),
        (SSD.replace("M1", "M7"), "line 8: the mark M1"),
        (SSD.replace("0 1 1 4", "1 1 0 4"), "line 3: job 1 does not pass the machines in order"),
        (PLAIN + "1 2\n", "line 9: more numbers follow"),
        (PLAIN[:12], "the file ends here"),
        ("1000000 20\n1 2", "line 1: 1,000,000 jobs"),
        ("2 2\n5 6\n7 8", "--rows"),
        ("hello", "no known format"),
        (" ", "empty"),
        ('{"format_version": 5, "processing": [[1]]}', "format_version is 5"),
        ('{"format_version": 1, "processing": [[1, true]]}', "processing[0][1] is true"),
        ('{"format_version": 1, "processing": [[1]], "setup": []}', "unknown key 'setup'"),
        ('{"format_version": 1,\n"processing": [[1]', "line 2"),
    ],
)
def test_faults_name_the_file_the_place_and_the_cause(reading, text, message):
    with pytest.raises(InputError, match=rf"shop\.dat.*{re.escape(message)}"):
        reading(text)


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("size", [(4, 3), (1, 1), (2, 2), (3, 1)])
def test_full_formats_hold_everything(tmp_path, format, size):
    base = generate(*size, initial_setups=True)
    instance = Instance(
        base.processing,
        base.setups,
        initial_setups=base.initial_setups,
        setup_mode=["anticipatory", "non-anticipatory", "anticipatory"][: size[1]],
        job_names=["=1+1", "<b>", "작업, 3", "start"][: size[0]],
        machine_names=["Säge", "-x", "#3"][: size[1]],
        tick=Fraction(1, 60),
    )
    write(instance, tmp_path / f"shop.{format}")
    assert facts(read(tmp_path / f"shop.{format}")) == facts(instance)


@pytest.mark.parametrize("format", ["ssd", "plain", "taillard", "vrf", "matrix"])
def test_layouts_hold_an_instance_or_refuse_it(tmp_path, format):
    instance, path = (
        read("SDST10_ta001" if format in ("ssd", "plain") else "ta001"),
        tmp_path / "shop",
    )
    write(instance, path, format=format)
    assert read(path).digest() == instance.digest()
    with pytest.raises(InputError, match="cannot hold"):
        write(generate(3, 2), path, format=format)


def test_version_1_of_the_instance_format(reading):
    stored = {"format_version": 1, "name": "v1", "setup_mode": "anticipatory", "tick": "1/2"}
    stored |= {"job_names": ["a"], "machine_names": ["m"], "processing": [[3]]}
    instance = reading(json.dumps({**stored, "setups": [[[0]]], "initial_setups": [[1]]}))
    assert facts(instance) == ([[[1.5]], [[[0]]], [[0.5]]], ("a",), ("m",), ("anticipatory",))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2\n1 9999 3 2\n3 9999"),
        ("UPPER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("LOWER_COL", "1 2 3"),
    ],
)
def test_tsplib(reading, layout, numbers):
    text = f"NAME : t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    assert reading(f"{text}{numbers}\nEOF\n").setups.tolist() == [[[0, 1, 2], [1, 0, 3], [2, 3, 0]]]
    with pytest.raises(InputError, match="numbers, but there are"):
        reading(f"{text}{numbers} 4")


def test_decimals_in_json(reading):
    shop = reading('{"format_version": 2, "processing": [[1.5], [0.1]], "due_dates": [0.25, null]}')
    assert [*map(shop.in_units, (*shop.processing[:, 0], shop.due_dates[0]))] == [1.5, 0.1, 0.25]


def test_a_text_with_keywords_is_not_blamed_for_its_numbers(reading):
    with pytest.raises(InputError, match="line 1: no known format names its parts as in 'n = 2'"):
        reading("n = 2\ntimes =\n14 22\n31 8\n")


WTSDS = """Problem Instance: 1
Problem Size: 2
Begin Generator Parameters
Tau: 0.3
End Generator Parameters
Begin Problem Specification
Process Times:
8
5
Weights:
0
3
Duedates:
20
9
Setup Times:
-1\t0\t4
-1\t1\t2
0\t1\t7
1\t0\t6
End Problem Specification
"""


def test_cicirellos_layout(reading):
    shop = reading(WTSDS)
    assert (shop.setups.tolist(), shop.initial_setups.tolist()) == ([[[0, 7], [6, 0]]], [[4, 2]])
    assert (shop.weights.tolist(), shop.due_dates.tolist()) == ([0, 3], [20, 9])
    for old, new, message in (
        ("0\t1\t7\n", "", "line 20: the setup from 0 to 1 is missing"),
        ("1\t0\t6", "0\t1\t6", "line 20: this setup is given twice"),
        ("1\t0\t6", "2\t0\t6", "line 20: .*a job below 2"),
        ("\n5\n", "\n", "line 9: job 1 under 'Process Times:'"),
    ):
        with pytest.raises(InputError, match=message):
            reading(WTSDS.replace(old, new))
