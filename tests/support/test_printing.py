from sdst_core import Instance, Plant, Verdict, evaluate, solve
from sdst_core.cli.output import print_table

NAME = "\x1b[2J"


def test_no_object_prints_a_control_character_of_a_name():
    names = {"job_names": [NAME, "b"], "machine_names": [NAME], "families": [NAME, NAME]}
    line = Instance([[1], [2]], name=NAME, notes=[NAME], **names)
    plant = Plant({NAME: line, "b": line}, name=NAME)
    result, plan = solve(line), evaluate(plant, [[0], [1]])
    for one in (line, plant, result, result.schedule, plan, plan.lines[0], Verdict(False, NAME)):
        assert "\x1b" not in f"{one!s} {one!r}", type(one)
    assert str(result).startswith("\\x1b[2J (")


def test_nor_does_the_header_of_a_table(capsys):
    print_table([NAME], [[NAME]])
    assert capsys.readouterr().out.count("\\x1b[2J") == 2
