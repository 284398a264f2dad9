"""The built-in constraints against a timing that is written from their definitions."""

import itertools

import numpy as np
import pytest

from helpers import clustered
from sdst_core import InputError, Instance, Plant, Run, bound_at, evaluate, solve, with_constraints
from sdst_core.kernel import UNBOUNDED, insertion_values, pricer_for, sequence_value

CASES = {
    "precedence": {"precedence": True},
    "lags": {"lags": True},
    "buffer": {"size": True},
    "cleaning": {"every": True},
    "campaign": {"most": True},
    "groups": {"groups": True},
    "all but groups": dict.fromkeys(("precedence", "lags", "size", "every", "most"), True),
}
OBJECTIVES = ("makespan", "flow-time", "weighted-tardiness", "max-tardiness", "setup-cost")


def drawn(case, seed, n, m):
    """A shop and its options. Times may be zeros, ties, or tiny beside huge."""
    random, wanted = np.random.default_rng([seed, len(case)]), CASES[case]
    top = int(random.choice([3, 30, 30, 10**6]))

    def times(*shape):
        return random.integers(top, size=shape) // random.choice([1, 1, top // 2], size=shape)

    kinds = random.integers(n, size=n) if seed % 4 == 0 else np.arange(n)
    pairs = np.argwhere(np.triu(random.random((n, n)) < 1.5 / n, 1))
    shop = Instance(
        times(n, m)[kinds],
        times(m, n, n)[:, kinds][:, :, kinds] * (1 - np.eye(n, dtype=int)),
        initial_setups=times(m, n)[:, kinds] * (seed % 3 == 0),
        setup_mode=random.choice(["anticipatory", "non-anticipatory"], m).tolist(),
        release_dates=times(n) * (seed % 5 == 0),
        due_dates=times(n) * n,
        weights=random.integers(4, size=n),
        families=random.integers(3, size=n).astype(str),
        setup_costs=random.integers(9, size=(m, n, n)),
        precedence=random.permutation(n)[pairs] if "precedence" in wanted else (),
        lags=times(n, m - 1) if "lags" in wanted else None,
    )
    options = {"size": random.integers(3), "every": 1 + random.integers(2 * top), "groups": True}
    options |= {"most": random.integers(1, 3), "takes": random.integers(top)}
    return shop, {key: options[key] for key in options if key in wanted or key == "takes"}


def specs(options):
    forms = {"size": "buffer:size={size}", "every": "cleaning:every={every},takes={takes}"}
    forms |= {"most": "campaign:most={most}", "groups": "groups"}
    return [form.format(**options) for key, form in forms.items() if key in options]


def is_allowed(shop, options, order):
    runs = [(one, len([*run])) for one, run in itertools.groupby(shop.families[j] for j in order)]
    return (
        all(order.index(a) < order.index(b) for a, b in shop.precedence.tolist())
        and all(length <= options.get("most", length) for _, length in runs)
        and ("groups" not in options or len(runs) == len(dict(runs)))
    )


def ends_of(shop, options, order):
    m, size = shop.num_machines, options.get("size", len(order))
    free, worked, entries, ends = [0] * m, [0] * m, [], {}
    for place, job in enumerate(order):
        now, entered = int(shop.release_dates[job]), []
        for k in range(m):
            time = int(shop.processing[job, k])
            setup = shop.setups[k, order[place - 1], job] if place else shop.initial_setups[k, job]
            if worked[k] and worked[k] + time > options.get("every", np.inf):
                setup, worked[k] = setup + options["takes"], 0
            worked[k] += time
            if k + 1 < m and place > size:
                free[k] = max(free[k], entries[place - 1 - size][k + 1])
            now += int(shop.lags[job, k - 1]) if k else 0
            if shop.machine_modes[k] == "anticipatory":
                entry = start = max(now, free[k] + int(setup))
            else:
                start = (entry := max(now, free[k])) + int(setup)
            now = free[k] = start + time
            entered.append(entry)
        entries.append(entered)
        ends[job] = now
    return ends


def value_of(shop, options, order, objective):
    ends = ends_of(shop, options, order)
    late = {job: max(0, end - int(shop.due_dates[job])) for job, end in ends.items()}
    return {
        "makespan": max(ends.values(), default=0),
        "flow-time": sum(end - int(shop.release_dates[job]) for job, end in ends.items()),
        "weighted-tardiness": sum(int(shop.weights[job]) * late[job] for job in late),
        "max-tardiness": max(late.values(), default=0),
        "setup-cost": sum(
            int(shop.setup_costs[:, a, b].sum()) for a, b in itertools.pairwise(order)
        ),
    }[objective]


def values_of(shop, options, objective, jobs):
    orders = (one for one in itertools.permutations(jobs) if is_allowed(shop, options, one))
    return {order: value_of(shop, options, order, objective) for order in orders}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_both_presets_prove_the_optimum_from_any_start(case):
    for seed in range(30):
        shop, options = drawn(case, seed, n=2 + seed % 5, m=1 + seed % 4)
        asked = {"constraint": specs(options), "objective": OBJECTIVES[seed // 2 % 5]}
        values = values_of(shop, options, asked["objective"], range(shop.num_jobs))
        if not values:
            with pytest.raises(InputError, match="no allowed order exists"):
                solve(shop, **asked)
            continue
        worst = max(values, key=values.get)
        assert evaluate(shop, worst, **asked).value == values[worst]
        starts = [{}, {"heuristic": "none"}, {"heuristic": "none", "start": worst}]
        for preset in ("fast", "paper"):
            result = solve(shop, preset=preset, **starts[seed % 3], **asked)
            assert result.value == result.lower_bound == min(values.values()), (seed, preset)
            assert values[tuple(result.sequence)] == result.value


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_pricer_gives_each_place_its_value_or_refuses_it(case):
    for seed in range(12):
        shop, options = drawn(case, seed, n=7, m=3)
        pricer = pricer_for(Run(with_constraints(shop, specs(options))))
        for order in itertools.islice(values_of(shop, options, "makespan", range(7)), 0, 90, 30):
            assert sequence_value(pricer, order) == value_of(shop, options, order, "makespan")
            for place, value in enumerate(insertion_values(pricer, order[1:], order[0])):
                trial = (*order[1 : place + 1], order[0], *order[place + 1 :])
                truth = value_of(shop, options, trial, "makespan")
                assert value == truth if is_allowed(shop, options, trial) else value >= UNBOUNDED


@pytest.mark.slow
@pytest.mark.parametrize("case", ["lags", "cleaning", "groups"])
@pytest.mark.parametrize("search", ["subsets", "line-by-line"])
def test_each_of_two_lines_obeys_on_its_own(case, search):
    for seed in range(1, 9):
        (one, options), objective = drawn(case, seed, n=5, m=2), OBJECTIVES[seed % 5]
        lines = [one, one.replace(processing=one.processing[::-1]) if seed % 2 else one]
        join, best = max if objective in ("makespan", "max-tardiness") else sum, []
        for line_of in itertools.product((0, 1), repeat=5):
            shares = ([job for job in range(5) if line_of[job] == k] for k in (0, 1))
            found = [values_of(one, options, objective, jobs) for one, jobs in zip(lines, shares)]  # noqa: B905
            best.append(join(min(values.values()) for values in found))
        start = {"heuristic": "none"} if seed % 3 else {}
        asked = {"constraint": specs(options), "objective": objective, "search": search, **start}
        result = solve(Plant(dict(zip("AB", lines, strict=True))), **asked)
        assert result.value == result.lower_bound == min(best), seed


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_no_bound_cuts_a_good_sequence_of_many_jobs(case):
    for seed, n in enumerate((14, 18, 40), start=1):
        shop, options = drawn(case, seed, n, m=4)
        shop = with_constraints(
            shop, specs(options | {"most": 4} if "most" in options else options)
        )
        found = solve(shop, heuristic="neh+anneal", search="none", threads=1)
        assert is_allowed(shop, options | {"most": 4 if "most" in options else n}, found.sequence)
        bounds = ["auto", "positions", "paper", *["cleanings"] * ("every" in options)]
        for bound, size in itertools.product(bounds, range(0, n, 3)):
            assert bound_at(shop, bound, found.sequence[:size]) <= found.makespan


@pytest.mark.slow
@pytest.mark.parametrize("heuristic", ["neh", "iterated-greedy", "anneal", "beam", "hybrid"])
def test_a_heuristic_finds_an_allowed_order_and_a_short_one(heuristic):
    shop, options = drawn("all but groups", 2, n=24, m=3)
    options["most"] = 3
    result = solve(shop, constraint=specs(options), heuristic=heuristic, search="none")
    assert is_allowed(shop, options, result.sequence)
    assert result.makespan == value_of(shop, options, result.sequence, "makespan")
    random = np.random.default_rng(0)
    chance = [value_of(shop, options, random.permutation(24), "makespan") for _ in range(20)]
    assert result.makespan < np.median(chance)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["precedence", "lags"])
def test_cpsat_agrees_and_confirms(case):
    for seed in range(10):
        (shop, options), objective = drawn(case, seed, n=5, m=3), OBJECTIVES[seed % 5]
        best = min(values_of(shop, options, objective, range(5)).values())
        result = solve(shop, objective=objective, backend="cpsat", heuristic="none", threads=1)
        assert result.value == result.lower_bound == best
    assert solve(shop, cross_check=True).cross_check.verdict == "agree"


@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory"])
def test_a_buffer_of_nothing_is_blocking(mode):
    shop = clustered(9, 4, seed=1, mode=mode)
    for order in np.random.default_rng(0).permuted(np.tile(np.arange(9), (5, 1)), axis=1):
        blocked = evaluate(shop, order, buffers="blocking")
        assert (evaluate(shop, order, constraint="buffer:size=0").end == blocked.end).all()


def test_a_wait_goes_on_through_a_break_and_a_cleaning_pauses():
    shop = Instance([[4, 3], [4, 3]], lags=[[6], [0]], breaks=[[[5, 9]], [[5, 9]]])
    schedule = evaluate(shop, [0, 1], constraint="cleaning:every=6,takes=2")
    assert schedule.end.tolist() == [[4, 13], [14, 17]]
    assert [hold[2:] for hold in schedule.holds] == [
        ("wait", 4, 10, False),
        ("cleaning", 4, 10, True),
    ]


def test_under_no_wait_a_job_waits_exactly_its_lag():
    schedule = evaluate(Instance([[1, 9], [1, 1]], lags=[[2], [3]]), [0, 1], buffers="no-wait")
    assert schedule.start.tolist() == [[0, 3], [8, 12]]


def test_under_blocking_a_job_spends_its_lag_on_its_machine():
    schedule = evaluate(Instance([[1, 1], [1, 1]], lags=[[5], [0]]), [0, 1], buffers="blocking")
    assert schedule.start.tolist() == [[0, 6], [6, 7]]


def test_options_are_in_the_users_unit_and_may_be_finer_than_the_times():
    schedule = evaluate(Instance([[2], [2]]), [0, 1], constraint="cleaning:every=3,takes=0.25")
    assert schedule.value == 4.25


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("cleaning", "give its two times"),
        ("cleaning:every=-1,takes=2", "every must be a time"),
        ("cleaning:every=nan,takes=2", "every"),
        ("cleaning:every=1e-30,takes=2", "round them"),
        ("buffer:size=-1", "0 or more"),
        ("buffer:places=1", "places"),
        ("groups", "no families"),
        ("lags", "has no lags"),
        ("cleanse", "cleaning"),
    ],
)
def test_a_wrong_request_is_refused_before_the_run(tiny, constraint, message):
    with pytest.raises(InputError, match=message):
        solve(tiny, constraint=constraint)
