import numpy as np
import pytest
from scipy.stats import f_oneway

from sdst_paper.experiment import analysis_of_variance, model_size


def test_analysis_of_variance():
    values = np.random.default_rng(0).normal(size=(4, 3, 3, 10)) + np.arange(3)[:, None]
    effects = analysis_of_variance(values)
    assert [name for name, effect in effects.items() if effect[3] < 0.001] == ["N"]
    pooled = sum(freedom * ratio for freedom, _, ratio, _ in effects.values()) / 35
    assert pooled == pytest.approx(f_oneway(*values.reshape(36, 10)).statistic)


@pytest.mark.slow
def test_the_papers_tables(sdst):
    tables = sdst("paper", "--json").json["tables"]
    assert model_size(7, 10) == (84, 71, 884)
    assert [row[-1] for row in tables[0]["rows"]] == ["the same"] * 8 + ["71, 84, 884"]
    assert [len(table["rows"]) for table in tables] == [9, 4, 4, 3, 3, 12, 12, 9, 36, 7]
    bounded = [row[2] for row in tables[4]["rows"]]
    assert 2 * bounded[0] < bounded[1] < bounded[2] / 2
