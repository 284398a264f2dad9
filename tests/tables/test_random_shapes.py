"""Random shops in random shapes: the same instance or a refusal, never another instance."""

import random
import re

import pytest

from export_shapes import Export
from helpers import facts
from sdst_core import InputError, Instance, read, write
from table_shapes import Writer, expected, observed, random_shop

QUESTIONS = "may be no machine|rows may be jobs or machines|have no names"


@pytest.mark.slow
@pytest.mark.parametrize("first_seed", [0, 200])
def test_a_shop_reads_back(tmp_path, with_reading, first_seed):
    refusals = []
    for seed in range(first_seed, first_seed + 200):
        chance = random.Random(seed)
        writer = Writer(shop := random_shop(chance), chance)
        source, options = writer.write(tmp_path)
        try:
            instance = with_reading(source, **options, keep="zeros")
        except InputError as error:
            refusals.append(str(error))
            continue
        assert observed(instance) == expected(shop, writer.unit), seed
        assert not instance.initial_setups.any()
        assert not writer.has_job_names or list(instance.job_names) == shop.jobs, seed
    assert len(refusals) < 30
    assert [message for message in refusals if not re.search(QUESTIONS, message)] == []


@pytest.mark.parametrize("first_seed", range(0, 180, 60))
def test_an_export_reads_back(tmp_path, with_reading, first_seed):
    for seed in range(first_seed, first_seed + 60):
        export = Export(random.Random(seed))
        source, options = export.write(tmp_path)
        instance = with_reading(source, **options, keep=["tables", "zeros"])
        assert observed(instance) == expected(export.shop, "minutes"), seed
        assert list(instance.job_names) == export.shop.jobs, seed


ODD_NAMES = "A,a 1,To,From,Due,Weight,Cost,Rate,Qty,Size,Start,Total,Time,Job,Machine,Line S,X,Part"
ODD_NAMES += ",Setup,Arrival,Any,1,2,10,007,2026-01-05,Family,=1+1,Next,min,h,Buffers,Code,Day"


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_our_own_files_read_back_whatever_the_names(tmp_path, suffix):
    for seed in range(80):
        chance = random.Random(seed)
        n, m = chance.randint(2, 5), chance.randint(1, 3)

        def times(*shape, high=None, chance=chance):
            high = high or chance.choice([1, 9, 5_000])
            return (
                [times(*shape[1:], high=high) for _ in range(shape[0])]
                if shape
                else chance.randint(0, high)
            )

        names = chance.sample(ODD_NAMES.split(","), n + m)
        shop = Instance(
            times(n, m),
            times(m, n, n),
            initial_setups=times(m, n),
            job_names=names[:n],
            machine_names=names[n:],
        )
        write(shop, tmp_path / f"shop.{suffix}")
        assert facts(read(tmp_path / f"shop.{suffix}")) == facts(shop), seed
