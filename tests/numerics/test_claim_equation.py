"""The claim's equation, against separate programs, a plain one and exact results."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from plain_claim import PlainClaim, heat
from scipy import stats
from support import FILES, load, path_of, run_json

import oneshot_core as oneshot
from benchmarks.claim_speed import large_table
from benchmarks.claim_trials import FRESH, TRUTHS, TUNED_ON, simulate
from oneshot_core import BLife, Model, OneShotData, ReadOptions, Reliability, standard_model
from oneshot_core.claims.bases import Basis, bounds_from
from oneshot_core.claims.scatter import NO_SCATTER
from oneshot_core.estimation.solver import Contest

REFERENCES = json.loads((FILES / "claim_references.json").read_text(encoding="utf-8"))
OVEN = "Temp (C)"
AT_25 = Reliability(520, {OVEN: 25})


def bound(data, quantity, level=0.9, **changes):
    return Basis(data, standard_model(data, **changes)).bound(quantity, level).value


def colder(data, use=25):
    return heat(data.stresses) - heat(use)


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: f"{case['name']} {case['args']}")
def test_the_command_matches_the_separate_programs(case, capsys):
    result = run_json(capsys, "claim", path_of(case["name"]), *shlex.split(case["args"]))
    assert case["claim"][0] <= result["claim"]["lower_bound"] <= case["claim"][1]
    if "service_life" in case:
        assert case["service_life"][0] <= result["service_life"]["claim"] <= case["service_life"][1]


def test_good_igniters_pass_with_no_modelling_choice():
    assert bound(load("good_igniters"), Reliability(87_660, {"Oven (°C)": 25})) == pytest.approx(0.93, abs=0.005)


@pytest.mark.parametrize(
    ("name", "changes", "plain"),
    [
        # In these two, the least deviance with reliability held has nearly all the duds that it can.
        ("three_ovens", {}, {}),
        ("three_ovens_with_duds", {}, {}),
        ("at_risk", {}, {}),
        ("three_ovens_with_duds", {"duds": 0.02}, {"duds": 0.02}),
        ("three_ovens", {"known": {"sigma": 0.7}}, {"sigma": 0.7, "distributions": ("lognormal",)}),
        (
            "three_ovens",
            {"distribution": "weibull", "known": {"shape": 2}},
            {"sigma": 0.5, "distributions": ("weibull",)},
        ),
        ("three_ovens", {"distribution": "exponential"}, {"sigma": 1.0, "distributions": ("weibull",)}),
        pytest.param("three_ovens", {"constant_shape": False}, {"shape_varies": True}, marks=pytest.mark.slow),
    ],
)
def test_the_plain_equation_has_a_risk_of_ten_percent_at_the_claim(name, changes, plain):
    data = load(name)
    low = bound(data, AT_25, **changes)
    assert PlainClaim(data, 520, colder(data), **plain).risk(low) == pytest.approx(0.1, abs=1e-4)


def test_the_plain_equation_agrees_with_a_varying_shape():
    data = load("three_ovens")
    basis = Basis(data, standard_model(data, constant_shape=False, duds=0.0))
    plain = PlainClaim(data, 520, colder(data), duds=0.0, shape_varies=True)
    assert plain.risk(basis.bound(AT_25, 0.9).value) == pytest.approx(0.1, abs=1e-4)


def test_the_plain_equation_agrees_with_a_known_activation_energy():
    data = load("three_ovens")
    plain = PlainClaim(data, 520, data.stresses[:, :0], known_life=0.75 * colder(data)[:, 0])
    assert plain.risk(bound(data, AT_25, 0.95, known={"energy": 0.75})) == pytest.approx(0.05, abs=1e-4)


def test_the_plain_equation_agrees_on_a_level_of_a_factor():
    data = oneshot.read_data(path_of("three_suppliers"), ReadOptions(roles=(("Supplier", "factor"),)))
    asked, *others = (supplier := data.factor("Supplier")).levels
    x = np.column_stack([colder(data, 35), *map(supplier.is_level, others)])
    low = bound(data, Reliability(52, {OVEN: 35, "Supplier": asked}))
    assert PlainClaim(data, 52, x).risk(low) == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize(
    ("times", "failures", "mission"),
    [
        pytest.param([2, 4, 6, 8], [6, 5, 3, 2], 5, id="no estimate: failures fall with time"),
        pytest.param([2, 4, 6, 8], [0, 0, 0, 2], 5, id="no estimate: only the last group has failures"),
        pytest.param([0, 4, 6, 8], [1, 2, 9, 22], 3, id="a failure at time zero"),
        pytest.param([2, 4, 6], [0, 0, 14], 4.8, id="wear-out may be a step"),
        pytest.param([2, 4, 6, 8], [1, 19, 4, 31], 3, id="scatter"),
        pytest.param([2, 4, 6, 8], [9, 30, 44, 49], 7, id="few survivors"),
        pytest.param([4, 8], [3, 20], 5, id="no degrees of freedom"),
    ],
)
def test_the_plain_equation_agrees_on_awkward_stockpiles(times, failures, mission):
    data = OneShotData.from_columns(times, [50] * len(times), failures)
    low = bound(data, Reliability(mission))
    assert PlainClaim(data, mission, data.stresses, one_lot=False).risk(low) == pytest.approx(0.1, abs=1e-4)


def test_the_plain_equation_has_the_same_risk_at_a_b_life():
    data = load("unequal_lots")
    assert PlainClaim(data, bound(data, BLife(5)), data.stresses, one_lot=False).risk(0.95) == pytest.approx(
        0.1, abs=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize("truth", [TRUTHS[1], TRUTHS[3], TRUTHS[6]], ids=lambda truth: truth.name)
@pytest.mark.parametrize("layout", [*TUNED_ON, *FRESH[5:9]], ids=lambda layout: layout.name)
def test_the_plain_equation_agrees_on_simulated_tests(layout, truth):
    trials = simulate(layout, truth, 5)
    tables = [data for data in trials.tables() if data.failures.any()]
    data, low = next((data, low) for data in tables if (low := bound(data, trials.mission)) > 0)
    assert PlainClaim(data, trials.mission.time, colder(data), one_lot=bool(layout.ovens)).risk(low) == pytest.approx(
        0.1, abs=1e-4
    )


@pytest.mark.parametrize("failures", [1, 2, 5, 10, 20])
def test_one_group_gets_clopper_and_pearsons_bound(failures):
    low = bound(OneShotData.from_columns([10], [100], [failures]), Reliability(10), duds=0.0, known={"sigma": 0.5})
    assert low == pytest.approx(stats.beta.ppf(0.1, 100 - failures, failures + 1), abs=4e-4)


def test_a_batch_gives_what_its_tables_give_one_by_one():
    data = load("three_ovens")
    failures = np.random.default_rng(0).binomial(25, data.fractions, (5, len(data))).T.astype(float)
    # Tables with no regular estimate must not spoil the others.
    failures[:, 1], failures[:, 3] = 25, np.arange(len(data)) == 0
    basis = Basis(data, standard_model(data))
    batch = replace(basis.weighing, counts=basis.design.counts_for(failures))
    tables = [replace(data, failures=each.copy()) for each in failures.T]
    lows, lives = batch.reliability_bounds([AT_25.use], 520, 0.9)[0], batch.life_bounds([AT_25.use], 0.8, 0.9)[0]
    assert lows == pytest.approx([bound(each, AT_25) for each in tables], abs=1e-6)
    assert lives == pytest.approx([bound(each, BLife(20, AT_25.use)) for each in tables], rel=1e-5)


@pytest.mark.parametrize("constant_shape", [True, False])
def test_units_and_the_order_of_rows_do_not_matter(constant_shape):
    data = load("three_ovens_with_duds")
    turned = data.take(np.random.default_rng(0).permutation(len(data)))
    other = OneShotData.from_columns(
        604_800 * turned.time, turned.devices, turned.failures, {"Temp (°F)": 1.8 * turned.stress(OVEN) + 32}
    )
    low = bound(other, Reliability(604_800 * 520, {"Temp (°F)": 77}), constant_shape=constant_shape)
    assert low == pytest.approx(bound(data, AT_25, constant_shape=constant_shape), abs=1e-6)


def test_the_forms_of_repeated_inspections_agree():
    assert bound(load("running_totals"), AT_25) == pytest.approx(bound(load("at_risk"), AT_25))


def test_survivors_at_time_zero_raise_the_claim_on_a_short_mission():
    data = OneShotData.from_columns([0, 4, 6, 8], [500, 50, 50, 50], [0, 2, 9, 22])
    assert bound(data, Reliability(1)) > bound(data.take(data.time > 0), Reliability(1)) + 0.01


def test_one_inspection_time_gives_no_bound_on_a_longer_mission():
    assert bound(OneShotData.from_columns([10], [100], [3]), Reliability(11)) == 0


def test_a_level_with_no_failures_gets_the_exact_bound_of_its_own_devices():
    data = OneShotData.from_columns([5, 10, 10], [50, 50, 22], [4, 15, 0], factors={"Lot": ["A", "A", "B"]})
    weighing = Basis(data, standard_model(data, duds=0.0, known={"sigma": 0.9})).weighing
    alike = replace(weighing, prior=NO_SCATTER).reliability_bounds([{"Lot": "B"}], 10, 0.9)
    assert alike.item() == pytest.approx(0.1 ** (1 / 22), abs=1e-5)
    assert weighing.reliability_bounds([{"Lot": "B"}], 10, 0.9) < alike


def test_with_no_level_named_the_claim_is_that_of_the_worst():
    data = oneshot.read_data(path_of("three_suppliers"), ReadOptions(roles=(("Supplier", "factor"),)))
    lows = [bound(data, Reliability(52, {OVEN: 35, "Supplier": each})) for each in data.factor("Supplier").levels]
    assert bound(data, Reliability(52, {OVEN: 35})) == pytest.approx(min(lows))


@pytest.mark.parametrize("quantity", [Reliability(500, {"Oven": 40}), BLife(10, {"Oven": 40})])
def test_screening_many_levels_finds_the_lowest_bound_although_its_estimate_is_not_the_lowest(quantity):
    data = large_table(36, 6, 1)
    # Too few devices to show much, and none of them failed.
    is_small = data.factor("Lot").is_level("L3")
    data = replace(data, devices=np.where(is_small, 1, data.devices), failures=np.where(is_small, 0, data.failures))
    data = data.take(~is_small | (data.lines == data.lines[is_small][data.time[is_small].argmin()]))
    basis = Basis(data, standard_model(data))
    lows = bounds_from(basis.weighing, quantity, [{"Oven": 40, "Lot": f"L{each}"} for each in range(6)], 0.9)
    found = basis.bound(quantity, 0.9)
    assert (found.quantity.use["Lot"], found.value) == ("L3", pytest.approx(lows.min()))


@pytest.mark.parametrize("constant_shape", [True, False])
def test_a_large_table_loses_nothing_by_following_equal_fits_once(constant_shape, monkeypatch):
    data, mission = large_table(110, 1, 1), Reliability(500, {"Oven": 40})
    once = bound(data, mission, constant_shape=constant_shape)
    monkeypatch.setattr("oneshot_core.inference.free_fits._MANY_GROUPS", np.inf)
    assert once == pytest.approx(bound(data, mission, constant_shape=constant_shape), abs=1e-7)


def test_one_failure_more_moves_the_claim_little():
    mission, relations = Reliability(160, {"Temp": 35}), {"Temp": "arrhenius-c"}
    fewer, more = (bound(load(f"one_failure_{each}"), mission, relations=relations) for each in ("fewer", "more"))
    assert more == pytest.approx(fewer, abs=0.01)


def test_descents_that_give_up_would_not_have_changed_the_claim(monkeypatch):
    # The log-logistic's least deviance here lies at the end of a long, even slope.
    data = OneShotData.from_columns(35.385 * np.arange(1, 9), np.full(8, 150), [0, 1, 0, 1, 0, 0, 0, 4])
    claimed = bound(data, Reliability(223.35))
    monkeypatch.setattr(Contest, "could_win", lambda self, value, reach: np.isfinite(value))
    assert claimed == pytest.approx(bound(data, Reliability(223.35)), abs=1e-6)


@pytest.mark.parametrize(
    ("times", "mission", "devices"), [([10], 10, 50), ([5, 10], 10, 50), ([5, 10], 5, 100), ([5, 10], 1, 100)]
)
def test_a_perfect_record_gets_the_binomial_bound_of_the_devices_that_are_old_enough(times, mission, devices):
    data = OneShotData.from_columns(times, [50] * len(times), [0] * len(times))
    assert oneshot.claim(data, Reliability(mission)).lower_bound == pytest.approx(0.1 ** (1 / devices), abs=1e-4)


def test_a_perfect_record_in_ovens_needs_an_acceleration_and_still_allows_for_duds():
    data = load("nothing_failed_in_ovens")
    assert bound(data, AT_25) == 0
    assert bound(data, AT_25, known={"energy": 0.8, "sigma": 0.6}) == pytest.approx(0.1 ** (1 / 312), abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_a_life_test_with_no_overlap_has_the_plain_likelihood_ratio_bound(seed):
    random = np.random.default_rng(seed)
    times, devices = np.sort(random.uniform(1, 30, 6)), random.integers(1, 12, 6)
    data = OneShotData.from_columns(times, devices, devices * (np.arange(6) >= random.integers(2, 5)))
    basis = Basis(data, Model(duds=0.0), has_allowance=False).alone("lognormal")
    life = replace(basis.weighing, prior=NO_SCATTER).life_bounds([{}], 0.9, 0.9).item()
    # The root jumps where the life passes the last age that all survived, so it is bracketed.
    before, after = (
        PlainClaim(data, life * ratio, data.stresses, duds=0.0, distributions=("lognormal",)).roots(0.9)[0]
        for ratio in (0.999, 1.001)
    )
    assert before > stats.norm.ppf(0.9) > after


def test_the_worst_of_several_factors_is_the_lowest_of_the_combinations_tested():
    data = oneshot.read_data(path_of("two_factors"), ReadOptions(roles=(("Lot", "factor"), ("Site", "factor"))))
    lows = [bound(data, Reliability(4, data.condition(group))) for group in range(len(data))]
    assert bound(data, Reliability(4)) == pytest.approx(min(lows))


@pytest.mark.parametrize("seed", range(3))
def test_among_very_many_combinations_the_lowest_is_still_found(seed):
    random = np.random.default_rng(seed)
    lot, site = random.integers(6, size=(2, 40))
    times, devices = random.uniform(2, 12, 40), random.integers(3, 40, 40)
    chances = stats.norm.cdf(np.log(times / 15) / 0.6 + random.normal(0, 0.3, 6)[lot] + random.normal(0, 0.3, 6)[site])
    data = OneShotData.from_columns(
        times, devices, random.binomial(devices, chances), factors={"Lot": lot, "Site": site}
    )
    basis, mission = Basis(data, standard_model(data)), Reliability(5)
    assert len(uses := basis.questions({})[0]) > 20
    assert basis.bound(mission, 0.9).value == pytest.approx(bounds_from(basis.weighing, mission, uses, 0.9).min())
