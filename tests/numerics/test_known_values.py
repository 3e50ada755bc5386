"""Known values, and the exact bound when nothing failed."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import analyse, cautions, load, plain_divergence, quiet_fit

import oneshot_core as oneshot
from oneshot_core import (
    BLife,
    Hazard,
    InputError,
    MeanLife,
    Model,
    NoEstimateError,
    OneShotData,
    Parameter,
    Reliability,
    interval,
)
from oneshot_core.model.distributions import DISTRIBUTIONS

USE, TEMP = {"temperature_C": 40}, "Temp (C)"
ARRHENIUS = {"relations": {TEMP: "arrhenius-c"}}
NEAR_THE_FIT = {"a0": 4.8, "a1": -0.04, "b0": 0.7, "b1": -0.015}


@pytest.mark.parametrize("symbols", ["a0", "a1", "b0", "b1", "a0 b0", "a1 b0 b1", "a0 a1", "a0 a1 b1"])
@pytest.mark.parametrize(("outliers", "beta"), [("devices", 0), ("groups", 0.3)])
def test_any_parameters_can_be_known_and_the_rest_minimise_and_profile_the_divergence(symbols, outliers, beta):
    data, known = load("electro_explosive"), {symbol: NEAR_THE_FIT[symbol] for symbol in symbols.split()}
    fit, free = quiet_fit(data, beta, outliers=outliers, known=known), [s for s in NEAR_THE_FIT if s not in known]
    errors = np.array([fit.standard_errors[symbol] for symbol in free])
    assert all((fit.parameters[s], fit.standard_errors[s]) == (value, 0) for s, value in known.items())
    assert errors.all()

    def theta(steps):
        moved = {symbol: fit.parameters[symbol] + step for symbol, step in zip(free, steps * errors, strict=True)}
        return np.array(list((fit.parameters | moved).values()))

    def loss(steps):
        return plain_divergence(theta(steps), data, beta, outliers=outliers)

    def z_at_use(steps):
        a0, a1, b0, b1 = theta(steps)
        return (np.log(12) - a0 - 40 * a1) / np.exp(b0 + 40 * b1)

    start, mission = np.zeros(len(free)), Reliability(12, USE)
    assert optimize.minimize(loss, start, method="Nelder-Mead", tol=1e-8).fun == pytest.approx(loss(start), abs=1e-7)
    gradient, estimates = mission.target(fit.design).working(fit.estimates.theta)[1][:, 0], fit.estimates
    scale = 2 * (gradient @ estimates.bread[..., 0] @ gradient) / (gradient @ estimates.covariance[..., 0] @ gradient)
    held = {"type": "eq", "fun": lambda steps: z_at_use(steps) - stats.norm.isf(interval_low)}
    interval_low = interval(fit, mission).low
    least = optimize.minimize(loss, start, constraints=held, method="SLSQP", tol=1e-10).fun
    assert scale * (least - loss(start)) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=5e-3)


@pytest.mark.parametrize("duds", [None, "estimate", 0.01])
@pytest.mark.parametrize("known", [{"a0": 2.9}, {"b0": -1.1}, {"a0": 2.9, "b0": -1.1}])
def test_every_quantity_has_bounds_around_its_estimate_whatever_is_known(known, duds):
    if len(known) == 2 and duds != "estimate":
        with pytest.raises(InputError, match="Every parameter"):
            quiet_fit("duds_then_wear_out", 0.5, known=known, duds=duds)
        return
    fit = quiet_fit("duds_then_wear_out", 0.5, known=known, duds=duds)
    for quantity in (Reliability(11), BLife(10), MeanLife()):
        profile, wald = interval(fit, quantity), interval(fit, quantity, "asymptotic")
        assert profile.low < profile.estimate < profile.high
        assert profile.high - profile.low == pytest.approx(wald.high - wald.low, rel=0.15)
    fixed = interval(fit, Parameter(next(iter(known))))
    assert fixed.low == fixed.high == next(iter(known.values()))


def test_an_engineers_names_are_the_symbols():
    by_symbol = quiet_fit("one_oven", 0.5, distribution="weibull", known={"a1": 0.8, "b0": -np.log(2)}, **ARRHENIUS)
    for known in ({"energy": 0.8, "shape": 2}, {"energy:temp": 0.8, "sigma": 0.5}):
        fit = quiet_fit("one_oven", 0.5, distribution="weibull", known=known, **ARRHENIUS)
        assert fit.parameters == pytest.approx(by_symbol.parameters)
    exponential = quiet_fit("electro_explosive", 0.5, distribution="exponential")
    weibull = quiet_fit("electro_explosive", 0.5, distribution="weibull", known={"shape": 1})
    assert weibull.parameters == pytest.approx(exponential.parameters | {"b0": 0})


def test_a_known_energy_carries_one_oven_over_by_the_textbook_factor():
    factor = np.exp(0.8 / 8.617333e-5 * (1 / 298.15 - 1 / 344.15))
    at_use = interval(quiet_fit("one_oven", 0.5, known={"energy": 0.8}, **ARRHENIUS), BLife(10, {TEMP: 25}))
    assert at_use.low == pytest.approx(factor * interval(quiet_fit("one_oven", 0.5), BLife(10)).low, rel=1e-5)


def test_a_symbol_keeps_its_stress_beside_one_that_never_varies():
    data = load("electro_explosive")
    both = OneShotData.from_columns(
        data.time, data.devices, data.failures, {"volts": [5] * 9, "heat": data.stresses[:, 0]}
    )
    assert quiet_fit(both, 0, known={"a1": -0.04}).design.data.stress_names == ("heat",)
    fit = quiet_fit(both, 0, known={"exponent": -2}, relations={"volts": "power"})
    assert fit.design.data.stress_names == ("volts", "heat")
    assert fit.parameters["a1"] == -2


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"known": {"energy": 0.8}}, "arrhenius-c"),
        ({"known": {"shape": 2}}, "Choose the Weibull"),
        ({"known": {"sigma": 1}, "distribution": "exponential"}, "has no shape"),
        ({"known": {"sigma": 0}}, "positive"),
        ({"known": {"sigma": 1e-20}}, "far beyond"),
        ({"known": {"sigma": 1, "b0": 0}}, "same parameter"),
        ({"known": {"a7": 1}}, "no parameter “a7”"),
        ({"known": {"a1": float("nan")}}, "ordinary number"),
        ({"known": {"c": 0.1}, "duds": "estimate"}, "twice"),
        ({"duds": 1}, "below 100%"),
        ({"duds": "some"}, "estimate"),
    ],
)
def test_what_makes_no_sense_is_refused_in_words(model, words):
    with pytest.raises(InputError, match=words):
        quiet_fit("one_oven", 0.5, **model)


@pytest.mark.parametrize(
    ("known", "code"),
    [
        ({"energy": 0.8, "sigma": 1.5}, "contradicted"),
        ({"energy": -0.8}, "known_sign"),
        ({"energy": 77}, "unusual_energy"),
    ],
)
def test_a_doubtful_known_value_is_stated_and_cautioned(known, code):
    codes = [caution.code for caution in cautions(analyse("one_oven", model=Model(known=known, **ARRHENIUS)))]
    assert code in codes
    assert "assumed" in codes
    sound = analyse("one_oven", model=Model(known={"energy": 0.8, "sigma": 0.5}, **ARRHENIUS))
    assert [caution.code for caution in cautions(sound)] == ["assumed"]


@pytest.mark.parametrize("name", ["one_inspection_time", "too_few_groups", "no_failures"])
def test_known_values_are_offered_where_they_give_an_answer(name):
    with pytest.raises(NoEstimateError) as refusal:
        quiet_fit(name, 0.5)
    (changes,) = (remedy.changes for remedy in refusal.value.offers if remedy.asks)
    answered = analyse(name, model=Model(relations=changes["relations"], known=dict.fromkeys(changes["known"], 0.5)))
    assert 0 < answered.lower_bound(answered.lead) < 1


def none_of(devices, **model):
    return oneshot.fit(OneShotData.from_columns([100], [devices], [0]), model=Model(**model))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("duds", [None, "estimate"])
def test_at_the_tested_age_the_exact_bound_is_the_success_run_formula(distribution, duds):
    run = none_of(
        22, distribution=distribution, duds=duds, known={} if distribution == "exponential" else {"sigma": 0.4}
    )
    found = interval(run, Reliability(100))
    assert (found.estimate, found.low, found.high, found.method) == (None, pytest.approx(0.1 ** (1 / 22)), 1, "exact")
    for required in (0.9, 0.91):
        verdict = oneshot.requirement_test(run, Reliability(100), required)
        assert verdict.met == (required == 0.9)
        assert verdict.pvalue == pytest.approx(required**22)


def test_the_exact_bound_is_weibayes_and_estimated_duds_cap_it_at_young_ages():
    run = none_of(22, distribution="weibull", known={"shape": 2})
    life = (22 * 100**2 / -np.log(0.1)) ** 0.5
    assert interval(run, Reliability(10)).low == pytest.approx(np.exp(-((10 / life) ** 2)))
    assert interval(run, BLife(50)).low == pytest.approx(life * np.log(2) ** 0.5)
    with_duds = none_of(22, distribution="weibull", known={"shape": 2}, duds="estimate")
    assert interval(with_duds, Reliability(10)).low == pytest.approx(0.1 ** (1 / 22))
    for refused in (
        lambda: interval(run, Hazard(10)),
        lambda: interval(run, BLife(), "profile"),
        lambda: oneshot.wald_test(run, []),
    ):
        with pytest.raises(InputError, match=r"no estimate|exact"):
            refused()


def test_known_duds_only_ever_lower_the_exact_bound_and_are_cautioned_if_they_never_showed():
    without = interval(none_of(229, known={"sigma": 0.5}), Reliability(300)).low
    for rate in (0.005, 0.01, 0.0101):
        assert interval(none_of(229, known={"sigma": 0.5}, duds=rate), Reliability(300)).low == pytest.approx(
            (1 - rate) * without
        )
    with pytest.warns(oneshot.FitWarning, match="contradict the assumed share of duds"):
        none_of(400, known={"sigma": 0.5}, duds=0.01)


def test_duds_seen_at_time_zero_test_a_known_rate_or_bound_an_estimated_one():
    data = OneShotData.from_columns([0, 100], [100, 50], [2, 0])
    with pytest.warns(oneshot.FitWarning, match="contradict the assumed share of duds"):
        oneshot.fit(data, model=Model(known={"sigma": 0.5}, duds=0.001))
    run = oneshot.fit(data, model=Model(known={"sigma": 0.5}, duds="estimate"))
    low = interval(run, Reliability(100)).low

    def likelihood(duds):
        return duds**2 * (1 - duds) ** 98 * min(low, 1 - duds) ** 50

    greatest = max(map(likelihood, np.linspace(0, 1 - low, 10_001)))
    assert greatest / ((2 / 150) ** 2 * (148 / 150) ** 148) == pytest.approx(0.1, rel=1e-3)
    assert oneshot.requirement_test(run, Reliability(100), low).pvalue == pytest.approx(0.1, rel=1e-4)


def test_a_wrong_known_value_is_blamed_in_place_of_duds_and_outliers():
    data = OneShotData.from_columns([200, 500, 1000], [30] * 3, [1, 6, 17])
    assert [caution.code for caution in cautions(analyse(data, model=Model(known={"sigma": 0.2})))] == [
        "contradicted",
        "bound_contradicted",
        "assumed",
    ]
