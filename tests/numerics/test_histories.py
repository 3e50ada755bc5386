"""Storage profiles, earlier ages and step stress, against a plain program and the cases that they reduce to."""

from dataclasses import replace

import numpy as np
import pytest
from plain_claim import heat
from plain_ovens import PlainOvens, age_at_25, own_ovens
from scipy import stats
from support import analyse, derivatives_match_finite_differences, load

import oneshot_core as oneshot
from oneshot_core import BLife, InputError, MeanLife, OneShotData, Reliability, StressProfile, standard_model
from oneshot_core.analysis.storage import ageing_in_use, device_age, mean_failure_rate
from oneshot_core.model.building import build_design

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")

OVEN = "Temp (C)"
OVENS = replace(load("three_ovens"), counts_confirmed=True)
DEPOT = StressProfile([10, 25, 45], [0.3, 0.5, 0.2])
EARLIER = np.resize([0, 150, 400], len(OVENS))
STORED = OVENS.with_earlier_storage(EARLIER, {OVEN: 30})
STEP_ENDS, STEP_HEAT = np.array([10.0, 20, 26, 32, 35, 38]), np.array([60.0, 60, 75, 75, 90, 90])
STEP_STARTS = np.append(0, STEP_ENDS[:-1])


def readouts(celsius):
    at_risk, failures = [120, 119, 114, 96, 75, 38], [1, 5, 18, 21, 37, 19]
    return OneShotData.from_columns(
        STEP_ENDS, at_risk, failures, {OVEN: celsius}, stress_units=["°C"], last_good=STEP_STARTS
    )


def stepped(celsius):
    return replace(readouts(np.full(6, 60.0)), stresses=celsius[:, None]).with_steps()


def steps_until(ages):
    return [
        (np.clip(ages, start, end) - start, at)
        for start, end, at in zip(STEP_STARTS, STEP_ENDS, STEP_HEAT, strict=True)
    ]


STEPPED = stepped(STEP_HEAT)
HISTORIES = {
    "constant": (OVENS, own_ovens(OVENS)),
    "stored": (STORED, ([(EARLIER, 30), *own_ovens(OVENS)[0]], own_ovens(OVENS)[1])),
    "stepped": (STEPPED, (steps_until(STEP_ENDS), steps_until(STEP_STARTS))),
}
USES = {"25 °C": (25, [(260, 25)]), "depot": (DEPOT, [(78, 10), (130, 25), (52, 45)])}
CASES = [("constant", "depot"), ("stored", "25 °C"), ("stored", "depot"), ("stepped", "25 °C"), ("stepped", "depot")]


def fitted(data, beta=0, **changes):
    return oneshot.fit(data, beta, standard_model(data, **{"duds": None} | changes), check=False)


@pytest.mark.parametrize(("history", "use"), CASES)
def test_the_models_own_bound_is_the_plain_likelihood_ratio_bound(history, use):
    (data, steps), (celsius, mission) = HISTORIES[history], USES[use]
    ours = oneshot.interval(fitted(data), Reliability(260, {OVEN: celsius}), one_sided=True)
    theirs = PlainOvens(data, mission, steps, duds=0.0, distributions=("lognormal",))
    assert ours.estimate == pytest.approx(theirs.estimate("lognormal", *theirs.fits[0][1:]), abs=1e-4)
    assert theirs.roots(ours.low)[0] == pytest.approx(stats.norm.ppf(0.9), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("history", "use"), CASES)
@pytest.mark.parametrize("energies", [(0.05, 3.0), (0.6, 1.0)])
def test_the_plain_equation_has_a_risk_of_ten_percent_at_the_claim(history, use, energies):
    (data, steps), (celsius, mission) = HISTORIES[history], USES[use]
    model = standard_model(data, known={"energy": energies} if energies[1] < 3 else {})
    low = oneshot.claim(data, Reliability(260, {OVEN: celsius}), model=model).lower_bound
    assert PlainOvens(data, mission, steps, energies=energies).risk(low) == pytest.approx(0.1, abs=3e-4)


@pytest.mark.parametrize("data", [STORED, STEPPED], ids=["stored", "stepped"])
@pytest.mark.parametrize("changes", [{}, {"duds": "estimate"}, {"outliers": "groups", "distribution": "weibull"}])
@pytest.mark.parametrize("beta", [0, 0.5])
def test_the_divergences_derivatives_match_finite_differences(data, changes, beta):
    design = build_design(data, standard_model(data, **changes))
    assert np.isfinite(derivatives_match_finite_differences(design, beta, np.linspace(0.3, 0.1, design.size)[:, None]))


@pytest.mark.parametrize("quantity", [lambda use: Reliability(520, use), lambda use: BLife(10, use), MeanLife])
@pytest.mark.parametrize("method", ["profile", "asymptotic", "bootstrap"])
def test_a_profile_of_one_level_is_that_level(quantity, method):
    fit = fitted(OVENS, 0.5)
    spread, constant = (
        oneshot.interval(fit, quantity({OVEN: use}), method) for use in (StressProfile([25, 25], [0.4, 0.6]), 25)
    )
    assert (spread.estimate, spread.low, spread.high) == pytest.approx((constant.estimate, constant.low, constant.high))


def test_a_profile_of_one_level_has_that_levels_claim():
    spread, constant = (oneshot.claim(OVENS, Reliability(520, {OVEN: use})) for use in (StressProfile([25], [1]), 25))
    assert spread.lower_bound == pytest.approx(constant.lower_bound)


def test_storage_at_the_ovens_own_temperature_adds_to_the_age():
    data = replace(load("one_oven"), counts_confirmed=True)
    oven, known = {data.stress_names[0]: data.stresses[0, 0]}, {"energy": 0.8}
    stored, older = data.with_earlier_storage(np.full(len(data), 3), oven), replace(data, time=data.time + 3)
    assert fitted(stored, 0.5, known=known).parameters == pytest.approx(fitted(older, 0.5, known=known).parameters)


def test_steps_at_one_stress_are_repeated_inspections():
    celsius, known = np.full(6, 60.0), {"energy": 0.8}
    steps, plain = (fitted(data, 0.5, known=known) for data in (stepped(celsius), readouts(celsius)))
    assert steps.parameters == pytest.approx(plain.parameters)


def test_the_service_life_under_a_profile_has_the_required_claim():
    life = oneshot.claim(OVENS, Reliability(260, {OVEN: DEPOT}), required=0.9).service_life
    assert oneshot.claim(OVENS, Reliability(life, {OVEN: DEPOT})).lower_bound == pytest.approx(0.9, abs=1e-5)


def test_the_exact_bound_with_no_failures_follows_the_profile():
    data = OneShotData.from_columns([50], [60], [0], {OVEN: [70]}, stress_units=["°C"])
    fit = fitted(data, distribution="weibull", known={"energy": 0.7, "shape": 2})
    ratio = age_at_25(USES["depot"][1], 0.7) / age_at_25([(50, 70)], 0.7)
    assert oneshot.interval(fit, Reliability(260, {OVEN: DEPOT})).low == pytest.approx(0.1 ** (ratio**2 / 60))


def test_the_equivalent_temperature_and_each_levels_share_of_the_ageing():
    celsius, shares = np.array([-40, 23, 40, 75, 80]), np.array([0.06, 0.2, 0.65, 0.08, 0.01])
    model = standard_model(OVENS, known={"energy": 0.7})
    ageing = ageing_in_use(analyse(OVENS, model=model, use={OVEN: StressProfile(celsius, shares)}, time=100))
    rates = shares * np.exp(-0.7 * heat(celsius))
    assert np.exp(-0.7 * heat(ageing.equivalent[OVEN])) == pytest.approx(rates.sum())
    np.testing.assert_allclose(ageing.shares, rates / rates.sum())
    assert ageing.in_harshest_tenth == pytest.approx((rates[3:].sum() + rates[2] / 65) / rates.sum())


def test_the_mean_failure_rate_is_in_failures_a_billion_hours():
    weeks = analyse(OVENS, model=standard_model(OVENS), use={OVEN: 25}, time=1000 / 168)
    assert mean_failure_rate(weeks, np.exp(-1e-4)) == pytest.approx(100)


@pytest.mark.parametrize(("time", "is_serious"), [(400, []), (900, [False])])
def test_time_in_store_counts_as_tested_and_a_life_extension_is_no_caution(time, is_serious):
    results = analyse(STORED, model=standard_model(STORED), use={OVEN: 30}, time=time)
    assert [each.serious for each in results.use_findings([results.reliability])] == is_serious


def test_the_remaining_life_is_for_the_oldest_stored_devices_unless_an_age_is_given():
    settings = {"model": standard_model(STORED), "use": {OVEN: 25}}
    assert device_age(analyse(STORED, **settings)) == 400
    assert device_age(analyse(STORED, device_age=52, **settings)) == 52


@pytest.mark.parametrize(("data", "use"), [(OVENS, DEPOT), (STORED, 25), (STEPPED, 25)])
def test_a_varying_shape_is_refused(data, use):
    with pytest.raises(oneshot.OneShotError, match="constant shape"):
        oneshot.interval(fitted(data, constant_shape=False), Reliability(260, {OVEN: use}))


@pytest.mark.parametrize(
    ("values", "shares", "message"),
    [
        ([10, 25], [0.3, 0.5], "add up to 80%"),
        ([10, 25], [1], "2 values and 1 share"),
        ([10, 25], [1.5, -0.5], "negative"),
    ],
)
def test_a_profile_that_makes_no_sense_is_refused(values, shares, message):
    with pytest.raises(InputError, match=message):
        StressProfile(values, shares)
