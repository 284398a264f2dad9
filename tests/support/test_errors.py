import pickle
import traceback

import pytest

from sdst_core import InputError, PluginError, read


@pytest.mark.parametrize("kind", [InputError, PluginError])
def test_python_prints_no_control_character_of_a_message(kind):
    error = pickle.loads(pickle.dumps(kind("a\x1b[2J\rb")))
    assert str(error) == "a\\x1b[2J\\rb"
    assert "\x1b" not in repr(error) + "".join(traceback.format_exception(error))


def test_the_name_of_a_file_in_a_message():
    with pytest.raises(InputError, match=r"^\\x1b\[2J.csv: "):
        read("\x1b[2J.csv")
