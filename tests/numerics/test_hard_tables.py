"""Refusals, cautions, model checks and the β path on awkward tables."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import analyse, cautions, load, quiet_fit

import oneshot_core as oneshot
from benchmarks.random_tables import draw_table
from oneshot_core import FitWarning, Model, NoEstimateError, OneShotData
from oneshot_core.diagnostics.checks import find_outliers
from oneshot_core.diagnostics.goodness import goodness_of_fit
from oneshot_core.diagnostics.refusals import fit_or_refuse, prepare
from oneshot_core.diagnostics.remedies import REFERENCE_BETA
from oneshot_core.estimation.fitting import try_fit
from oneshot_core.estimation.path import beta_path
from oneshot_core.inference.binomial import exact_interval
from oneshot_core.presentation.figures.beta import efficiency_figure


def said(analysis):
    return {caution.code: caution for caution in cautions(analysis)}


@pytest.mark.parametrize("beta", [0, 0.5])
@pytest.mark.parametrize(
    ("name", "cause", "remedies"),
    [
        ("no_failures", "no_failures", ()),
        ("all_failed", "all_failed", ()),
        ("separated", "separation", ()),
        ("failures_fall_with_time", "falling", ()),
        ("one_inspection_time", "one_time", ("exponential",)),
        ("too_few_groups", "too_few_groups", ("exponential",)),
        ("stresses_move_together", "stresses_together", ("ignore:temperature", "ignore:voltage")),
    ],
)
def test_refusal_names_the_real_cause(name, cause, remedies, beta):
    with pytest.raises(NoEstimateError) as refusal:
        quiet_fit(name, beta)
    assert (refusal.value.cause, refusal.value.remedies) == (cause, remedies)


def test_stresses_that_move_together_are_refused_though_arrhenius_bends_one():
    with pytest.raises(NoEstimateError, match="“temperature” and “voltage”"):
        quiet_fit("stresses_move_together", 0, relations={"temperature": "arrhenius-c"})


def test_time_in_step_with_stress_is_named():
    data = OneShotData.from_columns([100, 50, 25], [20] * 3, [4, 9, 15], {"load": [1, 2, 3]})
    with pytest.raises(NoEstimateError, match="in step with “load”"):
        quiet_fit(data, 0, constant_shape=True)


def test_an_offered_remedy_gives_an_estimate():
    data = OneShotData.from_columns([8, 16, 24] * 2, [10] * 6, [3, 3, 2, 2, 6, 9], {"load": [1, 1, 1, 2, 2, 2]})
    with pytest.raises(NoEstimateError) as refusal:
        quiet_fit(data, 0)
    assert refusal.value.remedies == ("constant_shape",)
    assert len(quiet_fit(data, 0, constant_shape=True).parameters) == 3


def test_no_failures_still_gives_the_success_run_bound():
    with pytest.raises(NoEstimateError, match=r"0\.794") as refusal:  # 0.1^(1/10)
        oneshot.fit(load("no_failures"), model=Model())
    assert str(refusal.value).count("0.794") == 9


@pytest.mark.parametrize("name", ["electro_explosive", "electric_current", "turbine_wheels"])
@pytest.mark.parametrize("beta", [0, 0.2, 0.4, 0.6, 0.8])
def test_published_examples_draw_no_caution(name, beta):
    assert cautions(analyse(name, beta)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "beta", "code", "words"),
    [
        ("two_minima_2", 0.6, "unstable", "A rival minimum"),
        ("two_minima_4", 1, "unstable", "times as large"),
        ("lower_at_the_edge_1", 0.6, "unstable", "at the edge"),
        ("two_minima_2", 0, "life_grows", "“temperature”"),
        ("simulated_bad_group", 1, "estimators_disagree", "line 10"),
        ("as_many_groups_as_parameters", 0.4, "saturated", "as many parameters"),
        ("stress_never_varies", 0.4, "constant_stress", "“humidity”"),
        ("baseline_at_time_zero", 0.4, "baseline", "line 2"),
    ],
)
def test_caution_reaches_pages_and_python_alike(name, beta, code, words):
    assert words in said(analyse(name, beta, model=Model()))[code].text
    with pytest.warns(FitWarning, match=words):
        oneshot.fit(load(name), beta, Model())


def test_an_outlier_that_only_narrows_the_bound_is_still_a_disagreement():
    data, stress = load("igniters"), "Temperature (°C)"
    analysis = analyse(data, model=Model(relations={stress: "arrhenius-c"}), use={stress: 25}, time=520)
    assert "the 90% one-sided lower bound on reliability would be" in said(analysis)["estimators_disagree"].text


def test_failures_at_time_zero_are_warned_of_harder():
    data = load("baseline_at_time_zero")
    with_duds = replace(data, failures=data.failures + (data.time == 0))
    assert not said(analyse(data))["baseline"].serious
    assert "duds_shown" in said(analyse(with_duds))
    assert said(analyse(with_duds, model=Model()))["duds"].serious
    scattered = OneShotData.from_columns([0, 5, 5, 10, 10, 20], [200] * 6, [2, 4, 90, 12, 130, 170])
    assert said(analyse(scattered, model=Model()))["baseline"].serious


def test_extrapolation_is_named_by_stress_time_and_combination():
    text = said(analyse("electro_explosive", use={"temperature_C": 25}, time=100))["extrapolation"].text
    assert "25 °C is outside the tested 35 to 55" in text
    assert "time 100" in text
    corner_untested = load("electric_current").take(np.arange(12) % 4 != 0)
    analysis = analyse(corner_untested, use={"temperature": 55, "current": 70}, model=Model(constant_shape=True))
    assert "combination" in said(analysis)["extrapolation"].text
    assert "not at 20" in said(analyse("stress_never_varies", use={"temperature": 35, "humidity": 20}))["untested"].text


def test_scattered_groups_are_a_poor_fit_and_too_many_to_discount():
    data = OneShotData.from_columns([5, 10, 20] * 3, [200] * 9, [4, 12, 30, 50, 80, 120, 130, 170, 190])
    assert {"poor_fit", "too_many_discounted"} <= set(said(analyse(data, 0.3, model=Model(outliers="groups"))))


def test_whole_group_fit_discounts_the_bad_group_alone_and_needs_spare_groups():
    by_groups = Model(outliers="groups")
    analysis = analyse("simulated_bad_group", 0.4, model=by_groups)
    assert analysis.fit.weights[-1] < 1e-6
    assert analysis.fit.weights[:-1].min() > 0.8
    assert not any(caution.serious for caution in cautions(analysis))
    assert "no_spare_groups" in said(analyse("as_many_groups_as_parameters", 0.4, model=by_groups))


@pytest.mark.slow
def test_clean_tables_seldom_have_an_outlier_flagged():
    flagged = []
    for data, _, spoiled in map(draw_table, range(5000, 5800)):
        if not spoiled and (robust := try_fit(prepare(data, Model(outliers="groups")), REFERENCE_BETA)):
            flagged.append(len(find_outliers(robust, prepare(data, Model()))) > 0)
    assert len(flagged) > 250
    assert np.mean(flagged) <= 0.05


def test_goodness_statistics_match_scipy():
    fit = quiet_fit("simulated_bad_group", 0)
    observed = fit.design.counts.ravel()
    expected = 100 * np.concatenate([fit.probabilities, 1 - fit.probabilities])
    found, ddof = goodness_of_fit(fit), len(observed) - 1 - 5
    assert (found.method, found.df) == ("chi-squared", 5)
    assert (found.pearson, found.pearson_pvalue) == pytest.approx(
        stats.power_divergence(observed, expected, ddof, lambda_=1)
    )
    assert (found.deviance, found.deviance_pvalue) == pytest.approx(
        stats.power_divergence(observed, expected, ddof, lambda_=0)
    )
    small = goodness_of_fit(quiet_fit("electro_explosive", 0))
    assert small.method == "bootstrap"
    assert small.pearson_pvalue == pytest.approx(stats.chi2.sf(small.pearson, 5), abs=0.08)


def test_single_devices_are_pooled_for_the_test_which_then_sees_a_wrong_model():
    random = np.random.default_rng(0)
    time = np.exp(random.uniform(-2, 2, 3000))

    def rejected(chances):
        data = OneShotData.from_columns(time, np.ones(3000), random.random(3000) < chances)
        found = goodness_of_fit(quiet_fit(data, 0))
        assert found.method == "pooled"
        return found.pvalue < 0.01

    assert sum(rejected(stats.norm.cdf(np.log(time))) for _ in range(20)) <= 2
    assert rejected(np.where(time < 1, 0.2, 0.8))


@pytest.mark.parametrize("failures", [0, 3, 10])
def test_exact_interval_matches_scipy(failures):
    found = exact_interval(np.array(float(failures)), np.array(10.0), 0.05)
    assert np.array(found) == pytest.approx(stats.binomtest(failures, 10).proportion_ci(0.9))


@pytest.mark.parametrize(("name", "jumps"), [("electro_explosive", 0), ("two_minima_3", 1), ("two_minima_5", 1)])
def test_path_equals_separate_fits_and_its_chart_breaks_at_a_jump(name, jumps):
    design = prepare(load(name), Model())
    path = beta_path(design)
    for index in {*range(3, 101, 12), *np.flatnonzero(path.jumps), *np.flatnonzero(path.jumps) + 1}:
        np.testing.assert_allclose(
            path.estimates.theta[:, index], fit_or_refuse(design, path.betas[index]).theta, atol=1e-6
        )
    assert efficiency_figure(path, 0.5).data[0].y.count(None) == jumps


def test_rules_for_beta_match_their_definitions():
    data = load("simulated_stray_failures")
    standardised = replace(data, stresses=stats.zscore(data.stresses))
    path, pilot = beta_path(prepare(data, Model())), quiet_fit(standardised, 0.5)
    for index in (0, 30, 80):
        fit = quiet_fit(standardised, index / 100)
        bias = sum((fit.parameters[name] - value) ** 2 for name, value in pilot.parameters.items())
        assert path.mean_squared_error(0.5)[index] == pytest.approx(bias + np.trace(fit.covariance))
        assert path.errors["maxae"][index] == pytest.approx(np.abs(fit.probabilities - data.fractions).max())
    assert oneshot.fit(data, "auto", Model()).beta == path.betas[path.mean_squared_error(0.5).argmin()]
    assert path.choices["rmse"] == 1  # With equal groups, β = 1 is least squares.
    assert path.efficiency[0] == pytest.approx(1)
    assert (path.efficiency[1:] < 1).all()


def test_a_point_whose_variances_are_rounding_error_is_no_estimate():
    data, beta, _ = draw_table(35)
    with pytest.raises(NoEstimateError, match="keeps improving"):
        quiet_fit(data, beta)


@pytest.mark.parametrize("seed", [197, 330, 2732])
def test_the_covariance_is_positive_definite_close_to_the_edge(seed):
    data, beta, _ = draw_table(seed)
    assert np.linalg.eigvalsh(quiet_fit(data, beta).estimates.covariance[..., 0]).min() > 0
