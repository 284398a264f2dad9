"""A constraint of the user's own: what its steps may do, and what the kit finds in it."""

import itertools
from datetime import datetime

import attrs
import pytest

from sdst_core import (
    Constraint,
    Evaluator,
    InputError,
    Instance,
    Plant,
    PluginError,
    evaluate,
    find_component,
    generate,
    solve,
    with_calendar,
)
from sdst_core.testing import assert_conforms, check

SHOP = Instance([[3, 2], [1, 4], [2, 2]], name="shop")


def nothing(instance):
    return 0, []


def one_word(instance):
    return 0, [0]


def hurry(op, state, data):
    op.arrival, op.free, op.setup, op.time = 0, 0, -5, 0


def test_a_constraint_cannot_make_anything_earlier():
    hurried = evaluate(SHOP, [0, 1, 2], constraint=Constraint("hurry", nothing, hold=hurry))
    assert (hurried.end == evaluate(SHOP, [0, 1, 2]).end).all()
    assert not hurried.holds


def slower(op, state, data):
    op.time += op.time


def test_what_two_constraints_add_is_summed():
    both = [Constraint(name, nothing, hold=slower) for name in ("one", "other")]
    assert evaluate(Instance([[5]]), [0], constraint=both).makespan == 15


def note_lengths(op, seen, data):
    seen[0] = op.setup + op.time


def wait_as_long(op, seen, data):
    op.free += seen[0]


@pytest.mark.slow
def test_update_sees_what_other_constraints_have_added():
    mine = Constraint("rest", one_word, hold=wait_as_long, update=note_lengths)
    asked = {"constraint": [mine, "cleaning:every=1,takes=7"], "heuristic": "none"}
    assert solve(Instance([[1]] * 3), **asked).makespan == 1 + (1 + 7 + 1) + (8 + 7 + 1)


def fresh(op, left_at, longest):
    op.is_refused = op.machine > 0 and op.start - left_at[0] > longest
    left_at[0] = op.end


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [True, False])
def test_a_job_can_be_refused_for_its_times(compiled):
    mine = Constraint("fresh", lambda instance: (90, [0]), update=fresh, compiled=compiled)
    shop, kept = generate(6, 3, seed=3), []
    for order in itertools.permutations(range(6)):
        plain = evaluate(shop, order)
        kept += [plain.makespan] * bool((plain.start[:, 1:] - plain.end[:, :-1] <= 90).all())
    result = solve(shop, constraint=mine)
    assert result.makespan == result.lower_bound == min(kept) > solve(shop).makespan


def allergens(instance):
    return instance.attributes["Nuts"], [0]


def nuts_last(candidate, seen, has_nuts):
    seen[0] |= has_nuts[candidate.job]
    return has_nuts[candidate.job] == seen[0]


NUTS = Constraint("nuts", allergens, allows=nuts_last, attributes="Nuts")


@pytest.mark.slow
def test_a_share_sees_its_jobs_by_their_numbers_in_the_plant():
    nuts = [1, 0, 1, 0, 0, 1, 0]
    line = generate(7, 2).replace(attributes={"Nuts": nuts})
    for search in ("subsets", "line-by-line"):
        result = solve(Plant({"A": line, "B": line}), constraint=NUTS, search=search)
        assert result.status == "optimal"
        for own in result.to_dict()["lines"]:
            assert sorted(own["sequence"], key=nuts.__getitem__) == own["sequence"]


def test_an_attribute_that_is_missing_is_named():
    with pytest.raises(InputError, match="no attribute 'Nuts', which the constraint 'nuts' reads"):
        solve(SHOP, constraint=NUTS)
    with pytest.raises(InputError, match="read as a machine, so give the true ones to --machines"):
        solve(SHOP.replace(machine_names=["Mix", "Nuts"]), constraint=NUTS)


def test_evaluate_names_the_job_that_is_refused():
    with pytest.raises(InputError, match="nuts does not allow J1 in place 2"):
        evaluate(SHOP.replace(attributes={"Nuts": [1, 0, 0]}), [0, 1, 2], constraint=NUTS)


def never_last(candidate, state, data):
    return candidate.to_come.any()


@pytest.mark.slow
def test_no_order_exists_or_none_was_found():
    endless = Constraint("endless", nothing, allows=never_last)
    with pytest.raises(InputError, match="no allowed order exists"):
        solve(generate(5, 2), constraint=endless)
    with pytest.raises(InputError, match="no allowed order was found"):
        solve(generate(30, 2), constraint=endless, node_limit=100)


def is_in_turn(candidate, state, data):
    return candidate.job == candidate.position


def long_for_one_arc(op, state, data):
    op.setup += 10**6 * (op.position == 3 and op.previous == 2 and op.job == 3)


@pytest.mark.slow
def test_a_rare_long_hold_still_meets_the_breaks():
    mine = Constraint("mine", nothing, allows=is_in_turn, hold=long_for_one_arc)
    shop = Instance([[1]] * 6, breaks=[[[10**6, 10**6 + 50]]])
    result = solve(shop, constraint=mine, heuristic="none")
    assert result.makespan == result.lower_bound == 10**6 + 56


def wear_without_end(op, state, data):
    op.time += op.position


def test_shifts_are_laid_out_for_a_long_plan_that_slows_down():
    shop = Instance([[1] * 10] * 600, time_unit="minutes", start_time=datetime(2026, 1, 5))
    shop = with_calendar(shop, shifts="Mon-Fri 06:00-14:00")
    mine = Constraint("mine", nothing, hold=wear_without_end)
    weeks = evaluate(shop, range(600), constraint=mine).makespan / (7 * 24 * 60)
    assert int(weeks) == (600 * 601 // 2 + 9 * 600) // (5 * 8 * 60)


def returns_the_time(op, state, data):
    return op.time + 1


def reads_too_far(op, state, data):
    op.time += state[op.position // 2]


def writes_data(op, state, data):
    data[0] += 1


def starts_later(op, state, data):
    op.start += 1


def misspells(op, state, data):
    op.arival += 1


def answers_nothing(candidate, state, data):
    state[0] = 1


@pytest.mark.parametrize(
    ("function", "steps", "message"),
    [
        (lambda instance: [0], {"hold": slower}, "must return a pair"),
        (lambda instance: (0, [0.5]), {"hold": slower}, "whole numbers"),
        (lambda instance: (0, [[0], [0]]), {"hold": slower}, "flat list"),
        (nothing, {"update": slower}, "do that in hold"),
        (nothing, {"hold": starts_later}, "start only in update"),
        (nothing, {"hold": misspells}, "no 'arival': it has job, previous"),
        (lambda instance: ("text", []), {"hold": slower}, "data must be numbers"),
        (nothing, {"hold": returns_the_time}, "return nothing"),
        (one_word, {"hold": reads_too_far}, "out of bounds"),
        (lambda instance: ([0], []), {"hold": writes_data}, "read-only"),
        (one_word, {"allows": answers_nothing}, "not True or False"),
    ],
)
def test_a_slip_names_the_constraint(function, steps, message):
    with pytest.raises(PluginError, match=f"constraint 'mine'.*{message}"):
        evaluate(SHOP, [0, 1, 2], constraint=Constraint("mine", function, **steps))


def fails_in_one_order(op, state, data):
    op.time += 10 // (1 - (op.position == 3 and op.job == 4 and op.previous == 2))


@pytest.mark.slow
def test_a_step_that_fails_within_a_search_gives_no_proof():
    mine = Constraint("mine", nothing, hold=fails_in_one_order)
    with pytest.raises(PluginError, match="constraint 'mine'"):
        solve(generate(6, 2), constraint=mine, heuristic="none", bound="front")


def test_an_evaluator_of_ones_own_takes_no_constraint():
    class Mine(Evaluator):
        def extend(self, front, last, job):
            return [end + 1 for end in front]

    with pytest.raises(InputError, match="constraint"):
        solve(SHOP, evaluator=Mine, constraint="buffer:size=1")


CALLS = [0]


def counts_in_a_global(op, state, data):
    CALLS[0] += 1
    op.setup += CALLS[0] % 3


def test_the_kit_finds_hidden_state():
    mine = Constraint("mine", nothing, hold=counts_in_a_global, compiled=False)
    assert "hidden state" in check(mine, cases=20).failure.message


def test_the_kit_finds_data_that_changes():
    numbers = itertools.count(1)
    mine = Constraint("mine", lambda instance: (next(numbers), []), hold=slower, compiled=False)
    assert "when it is called again" in check(mine, cases=20).failure.message


def has_worked_less(worked, other, data):
    return (worked <= other).all()


def always(state, other, data):
    return True


@pytest.mark.slow
@pytest.mark.parametrize(("claim", "size"), [(always, 1), (has_worked_less, 400), (always, 0.01)])
def test_the_kit_finds_a_false_dominance_whatever_the_unit(claim, size):
    def cleaning(instance, *, every=60 * size, takes=30 * size):
        return (every, takes), [0] * instance.num_machines

    built_in = find_component("constraint", "cleaning")
    failure = check(attrs.evolve(built_in, name="mine", function=cleaning, no_worse=claim)).failure
    assert "dominance that is false" in failure.message
    assert {"precedence", "lags", "pins"}.isdisjoint(failure.instance.rules)


def loses_its_fraction(op, worn, data):
    op.time += worn[0]
    worn[0] += 0.6


@pytest.mark.slow
def test_the_kit_finds_a_constraint_that_never_acts():
    mine = Constraint("mine", one_word, hold=loses_its_fraction, compiled=False)
    assert "never holds or refuses" in check(mine, cases=4).failure.message


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    ["precedence", "lags", "buffer", "cleaning:every=60,takes=30", "campaign:most=2", "groups"],
)
def test_a_built_in_constraint_conforms(spec):
    assert_conforms(spec, kind="constraint", cases=34)


@pytest.mark.slow
def test_a_bound_is_checked_under_the_constraint_that_it_is_for():
    assert_conforms("cleanings", constraint="cleaning:every=60,takes=30", cases=51)

    def one_for_each_job(shop, node):
        return node.front[0] + (shop.processing[node.free_jobs, 0] + 30).sum()

    report = check(one_for_each_job, kind="bound", constraint="cleaning:every=60,takes=30")
    assert report.failure.instance.constraint_specs[-1] == "cleaning:every=60,takes=30"
