import re
from unittest import mock

import pytest

from sdst_core import Progress
from sdst_core.cli import progress


@pytest.fixture(params=["terminal", "log"])
def rates_shown(request, monkeypatch):
    """A function of pairs of seconds and nodes. Each call goes on with the same progress line."""
    texts = []
    live = mock.Mock(update=texts.append) if request.param == "terminal" else None
    monkeypatch.setattr(progress, "_live_line", lambda: live)
    monkeypatch.setattr(progress, "tell", texts.append)
    line = progress.ProgressLine()

    def show(pulses):
        texts.clear()
        for seconds, nodes in pulses:
            line.show(Progress(seconds, 90, 45, nodes))
        return {re.search(r"(\S+) nodes/s", str(text))[1] for text in texts}

    return show


@pytest.mark.parametrize("pause", [0, 20], ids=["a tie-break", "a certificate after a cross-check"])
def test_the_rate_is_that_of_the_present_run(rates_shown, pause):
    assert rates_shown((at / 8, 1000 * at) for at in range(1, 81)) == {"8,000"}
    assert rates_shown((10 + pause + at / 8, 10 * at) for at in range(1, 161)) == {"80"}


def test_nodes_that_are_reported_late_count_for_all_the_time_that_they_took(rates_shown):
    assert rates_shown((at / 8, 0) for at in range(1, 400)) == {"0"}
    assert rates_shown([(100, 5000)]) == {"50"}
