"""The model with duds, against its definition, finite differences and SciPy's optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import (
    SCIPY,
    analyse,
    cautions,
    derivatives_match_finite_differences,
    load,
    plain_divergence,
    quiet_fit,
    vector,
)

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
from oneshot_core.analysis import entry
from oneshot_core.api.fitted_model import FittedModel
from oneshot_core.diagnostics.duds import check_duds
from oneshot_core.inference import influence
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.model.building import build_design
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.simulation.scenarios import paper_scenario

QUANTILE = stats.chi2.ppf(0.9, 1)
OVENS_USE = {"Temp (C)": 50}


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(("outliers", "beta"), [("devices", 0), ("devices", 0.6), ("groups", 0.3)])
@pytest.mark.parametrize("duds", ["estimate", 0.04])
def test_loss_matches_its_definition_and_derivatives_match_finite_differences(distribution, outliers, beta, duds):
    data = load("baseline_at_time_zero")
    data = replace(data, failures=data.failures + (data.time == 0))
    design = build_design(data, Model(distribution=distribution, outliers=outliers, duds=duds))
    points = np.random.default_rng(0).normal(0, 0.2, (2, design.size, 1))
    if duds == "estimate":
        points[:, -1, 0] = 0.03, 0.2
    ours = [derivatives_match_finite_differences(design, beta, theta) for theta in points]
    reported = [design.to_user[0] @ theta[:, 0] + design.to_user[1] for theta in points]
    plain = [plain_divergence(each[:-1], data, beta, distribution, outliers, each[-1]) for each in reported]
    assert ours[0] - ours[1] == pytest.approx(plain[0] - plain[1], rel=1e-8)


@pytest.mark.parametrize(("outliers", "beta"), [("devices", 0.5), ("groups", 0.3)])
def test_no_duds_known_gives_the_papers_numbers_and_a_vanishing_rate_tends_to_them(outliers, beta):
    mission = Reliability(12, {"temperature_C": 40})
    paper, none, few = (quiet_fit("electro_explosive", beta, outliers=outliers, duds=rate) for rate in (None, 0, 1e-10))
    assert none.parameters == paper.parameters | {"c": 0}
    assert interval(none, mission) == interval(paper, mission)
    np.testing.assert_allclose(few.covariance[:4, :4], paper.covariance, rtol=1e-6)
    for method in ("profile", "logit", "arsech"):
        assert interval(few, mission, method).low == pytest.approx(interval(paper, mission, method).low, rel=1e-6)


def a0_for(quantity, value, sigma, duds, family):
    if isinstance(quantity, MeanLife):
        return np.log(value / (1 - duds)) - sigma**2 / 2
    time, reliability = (
        (quantity.time, value) if isinstance(quantity, Reliability) else (value, 1 - quantity.percent / 100)
    )
    return np.log(time) - sigma * family.isf(reliability / (1 - duds))


@pytest.mark.parametrize("name", ["duds_then_wear_out", "no_duds_seen"])
@pytest.mark.parametrize(
    ("distribution", "quantity"),
    [("lognormal", Reliability(9)), ("weibull", Reliability(9)), ("loglogistic", BLife(5)), ("lognormal", MeanLife())],
)
@pytest.mark.parametrize(("outliers", "beta"), [("devices", 0), ("devices", 0.5), ("groups", 0.3)])
def test_profile_bounds_are_where_the_scaled_divergence_reaches_the_quantile(
    name, distribution, quantity, outliers, beta
):
    data = load(name)
    fit = quiet_fit(data, beta, distribution=distribution, outliers=outliers, duds="estimate")
    gradient, estimates = quantity.target(fit.design).working(fit.estimates.theta)[1][:, 0], fit.estimates
    scale = 2 * (gradient @ estimates.bread[..., 0] @ gradient) / (gradient @ estimates.covariance[..., 0] @ gradient)
    a0, b0, c = vector(fit)

    def loss(a0, b0, duds):
        return plain_divergence([a0, b0], data, beta, distribution, outliers, max(duds, 1e-300))

    found = interval(fit, quantity)
    for bound in (found.low, found.high):

        def held(free, bound=bound):
            value = loss(
                a0_for(quantity, bound, np.exp(free[0]), free[1] ** 2, SCIPY[distribution]), free[0], free[1] ** 2
            )
            return value if np.isfinite(value) else 1e9

        least = optimize.minimize(held, [b0, max(0.7 * np.sqrt(c), 0.02)], method="Nelder-Mead", tol=1e-5).fun
        assert scale * (least - loss(a0, b0, c)) == pytest.approx(QUANTILE, abs=5e-3)


@pytest.mark.parametrize("name", ["duds_then_wear_out", "no_duds_seen"])
def test_the_share_of_duds_and_its_test_follow_the_likelihood_ratio(name):
    data = load(name).take(load(name).time > 0)
    analysis = analyse(data, 0, model=Model(duds="estimate"))

    def least(duds):
        return optimize.minimize(
            plain_divergence, [2.9, -1], (data, 0, "lognormal", "devices", duds), "Nelder-Mead", tol=1e-8
        ).fun

    best, test = least(analysis.fit.duds), analysis.study.dud_check.test
    found = interval(FittedModel(analysis.own), Parameter("c"))
    assert 2 * (least(found.high) - best) == pytest.approx(QUANTILE, abs=2e-3)
    assert test.statistic == pytest.approx(2 * (least(0) - best), abs=1e-5)
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)


def test_no_duds_seen_is_an_ordinary_result_that_claims_no_certainty():
    fit, without = quiet_fit("no_duds_seen", 0.5, duds="estimate"), quiet_fit("no_duds_seen", 0.5)
    assert fit.parameters["c"] == 0
    assert fit.covariance[:2, :2] == pytest.approx(without.covariance)
    assert interval(fit, Reliability(3)).low < 0.9995 < interval(without, Reliability(3)).low
    assert interval(fit, Parameter("c"), "asymptotic").high == 1 > interval(fit, Parameter("c")).high > 0
    with pytest.raises(InputError, match="Are there duds"):
        oneshot.wald_test(fit, [({"c": 1}, 0)])


@pytest.mark.parametrize("duds", ["estimate", 0.05])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_life_characteristics_agree_with_one_another_and_with_their_gradients(distribution, duds):
    fit = quiet_fit("duds_in_every_oven", 0.3, distribution=distribution, constant_shape=True, duds=duds)

    def reliability(time):
        return Reliability(time, OVENS_USE).value(fit)

    assert fit.duds > 0.01
    assert reliability(1e-9) == pytest.approx(1 - fit.duds)
    assert reliability(BLife(20, OVENS_USE).value(fit)) == pytest.approx(0.8)
    assert BLife(1, OVENS_USE).value(fit) == 0
    area = integrate.quad(lambda log_time: reliability(np.exp(log_time)) * np.exp(log_time), -30, 30, points=[3])[0]
    assert MeanLife(OVENS_USE).value(fit) == pytest.approx(area, rel=1e-6)
    assert Hazard(15, OVENS_USE).value(fit) == pytest.approx(np.log(reliability(14.999) / reliability(15.001)) / 0.002)
    theta, nudges = fit.estimates.theta, 1e-6 * np.eye(fit.design.size)
    for quantity in (Reliability(15, OVENS_USE), BLife(20, OVENS_USE), MeanLife(OVENS_USE), Hazard(15, OVENS_USE)):
        working = quantity.target(fit.design).working
        slopes = (working(theta + nudges)[0] - working(theta - nudges)[0]) / 2e-6
        np.testing.assert_allclose(working(theta)[1][:, 0], slopes, atol=1e-6)


def test_influence_is_the_derivative_of_a_refit():
    data = load("duds_then_wear_out")
    chances = quiet_fit(data, 0, duds="estimate").probabilities
    large = replace(data, devices=np.full(8, 1e7), failures=np.round(1e7 * chances))
    fit = quiet_fit(large, 0.5, duds="estimate")
    for group in (0, 5):
        moved = quiet_fit(replace(large, failures=large.failures + 100 * (np.arange(8) == group)), 0.5, duds="estimate")
        np.testing.assert_allclose(100 * influence.device_influence(fit)[group], moved.theta - fit.theta, rtol=5e-3)


def test_answer_is_the_same_in_any_row_order_and_units_whatever_stress_the_new_devices_carry():
    data = load("duds_in_every_oven")
    answers = []
    for ambient, unit, step in ((0, 1, 1), (25, 168, -1)):
        columns = [
            np.append(values, extra)[::step]
            for values, extra in (
                (data.time * unit, 0),
                (data.devices, 200),
                (data.failures, 9),
                (data.stresses, ambient),
            )
        ]
        table = OneShotData.from_columns(*columns[:3], {"load": columns[3]})
        fit = quiet_fit(table, 0.5, duds="estimate", relations={"load": "power"})
        found = [
            interval(fit, Reliability(9 * unit, {"load": 50}), method, runs=100) for method in ("profile", "bootstrap")
        ]
        answers.append([found[0].estimate, found[0].low, found[1].low])
    assert answers[0] == pytest.approx(answers[1], rel=1e-6)


def test_duds_alone_are_named_as_the_cause_when_nothing_wears_out():
    flat = OneShotData.from_columns([0, 2, 4, 6, 8], [200] * 5, [3, 3, 2, 2, 1])
    with pytest.raises(NoEstimateError, match=r"(?s)Duds alone.*Exact binomial") as refusal:
        oneshot.fit(flat, 0.5, Model(duds="estimate"))
    assert refusal.value.cause == "no_wear_out"


def test_a_requirement_that_the_known_duds_rule_out_is_not_met():
    result = oneshot.requirement_test(quiet_fit("duds_then_wear_out", 0.5, duds=0.01), Reliability(1), 0.995)
    assert (result.met, result.pvalue) == (False, 1)
    assert result.lower_bound <= 0.99


@pytest.mark.parametrize(
    ("name", "beta", "model"),
    [
        ("duds_then_wear_out", 0.5, Model()),
        ("simulated_stockpile", 0, Model(distribution="weibull")),
        ("duds_in_every_oven", 0.5, Model()),
        ("duds_in_every_oven", 0.3, Model(constant_shape=True, outliers="groups")),
    ],
)
def test_duds_take_the_place_of_their_symptoms_and_the_remedy_clears_them(name, beta, model):
    analysis = analyse(name, beta, model=model, one_sided=True)
    (finding,) = (each for each in analysis.fit_findings if each.code != "unstable")
    assert finding.code == "duds"
    assert finding.serious
    mended = entry.analyse(analysis.data, analysis.settings.changed(finding.remedies[0].changes))
    assert mended.fit_findings == []
    assert mended.lower_bound(mended.lead) == pytest.approx(finding.lows.theirs)


def test_wear_out_at_the_hot_end_is_never_put_down_to_the_labs_records():
    analysis = analyse("duds_in_every_oven", 0.3, model=Model(constant_shape=True, outliers="groups", duds=0.001))
    said = {caution.code: caution.text for caution in cautions(analysis)}
    assert "5.8%" in said["contradicted"]
    assert "records" not in " ".join(said.values())


def test_clean_tables_are_seldom_said_to_have_duds():
    scenario = paper_scenario("high", 50)
    tables = draw_counts(scenario.design, scenario.chances, 100, np.random.default_rng(0))[0].T
    checks = [check_duds(replace(scenario.design.data, failures=row), Model()) for row in tables]
    assert sum(check.explanation is not None for check in checks) <= 5


@pytest.mark.parametrize("beta", [0.45, 0.5, 0.7])
def test_a_trace_of_duds_does_not_make_the_robust_bound_surer_than_the_likelihoods(beta):
    data = OneShotData.from_columns([0, 2, 4, 8, 12, 16, 20], [50] * 7, [0, 0, 0, 3, 9, 26, 32])
    robust, likelihood = (quiet_fit(data, at, duds="estimate") for at in (beta, 0))
    allowed = [1 - interval(fit, Reliability(1), one_sided=True).low for fit in (robust, likelihood)]
    assert 0 < robust.duds < 1 / 350
    assert allowed[0] > 0.8 * allowed[1]
