"""Intervals, tests and influence, against SciPy's optimiser and real refits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from support import analyse, load, plain_divergence, quiet_fit, vector

from oneshot_core import (
    BLife,
    FitWarning,
    Hazard,
    InputError,
    MeanLife,
    Parameter,
    Reliability,
    interval,
    requirement_test,
    wald_test,
)
from oneshot_core.api.fitted_model import FittedModel
from oneshot_core.estimation.fitting import Estimates
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import minimise
from oneshot_core.inference import influence
from oneshot_core.inference.bootstrap import Resamples
from oneshot_core.inference.power import power_curve
from oneshot_core.inference.quantities import AccelerationFactor, Shape
from oneshot_core.inference.wald import linear_hypothesis
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.jet import Jet

USE = {"temperature_C": 40}
# For each quantity at USE: a0 as a function of its value and of a1 and σ there.
A0_FOR = {
    "reliability": (Reliability(12, USE), lambda r, a1, sigma: np.log(12) + sigma * stats.norm.ppf(r) - 40 * a1),
    "b10": (BLife(10, USE), lambda life, a1, sigma: np.log(life) - sigma * stats.norm.ppf(0.1) - 40 * a1),
    "mean": (MeanLife(USE), lambda life, a1, sigma: np.log(life) - sigma**2 / 2 - 40 * a1),
    "a0": (Parameter("a0"), lambda a0, a1, sigma: a0),
}


@pytest.mark.parametrize("name", A0_FOR)
def test_profile_at_beta_zero_is_the_likelihood_ratio_interval(name):
    data, (quantity, a0_for) = load("electro_explosive"), A0_FOR[name]
    fit = quiet_fit(data, 0)
    found = interval(fit, quantity)
    for bound in (found.low, found.high):

        def loss(free, bound=bound):
            a1, log_sigma, b1 = free
            return plain_divergence([a0_for(bound, a1, np.exp(log_sigma)), a1, log_sigma - 40 * b1, b1], data, 0)

        least = optimize.minimize(loss, [-0.04, 0, 0], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}).fun
        assert 2 * (least - plain_divergence(vector(fit), data, 0)) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic"])
@pytest.mark.parametrize("outliers", ["devices", "groups"])
def test_robust_profile_bound_is_where_the_scaled_divergence_reaches_the_quantile(distribution, outliers):
    data = load("turbine_wheels")
    fit = quiet_fit(data, 0.4, distribution=distribution, outliers=outliers)
    scale = 2 * fit.estimates.bread[1, 1, 0] / fit.covariance[1, 1]
    found = interval(fit, Parameter("b0"))
    for b0 in (found.low, found.high):

        def loss(a0, b0=b0):
            return plain_divergence([a0, b0], data, 0.4, distribution, outliers)

        rise = optimize.minimize_scalar(loss, bounds=(8, 8.7)).fun - loss(*vector(fit))
        assert scale * rise == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_every_method_agrees_in_a_large_test(distribution):
    data = load("electro_explosive")
    chances = quiet_fit(data, 0, distribution=distribution).probabilities
    large = replace(data, devices=np.full(9, 50_000.0), failures=np.round(50_000 * chances))
    fit = quiet_fit(large, 0.4, distribution=distribution)
    for quantity in (Reliability(12, USE), BLife(10, USE), MeanLife(USE), Parameter("a1"), Hazard(12, USE)):
        wald = interval(fit, quantity, "asymptotic")
        for method in quantity.target(fit.design).methods:
            other = interval(fit, quantity, method)
            assert (other.low, other.high) == pytest.approx((wald.low, wald.high), abs=0.07 * (wald.high - wald.low))


@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic"])
def test_gradients_of_quantities_match_finite_differences(distribution):
    fit = quiet_fit("electro_explosive", 0.3, distribution=distribution)
    factor = AccelerationFactor({"temperature_C": 55}, USE, 10)
    for quantity in (Reliability(12, USE), BLife(5, USE), MeanLife(USE), Hazard(12, USE), Shape(USE), factor):
        working, theta = quantity.target(fit.design).working, fit.estimates.theta
        slopes = (working(theta + 1e-6 * np.eye(4))[0] - working(theta - 1e-6 * np.eye(4))[0]) / 2e-6
        np.testing.assert_allclose(working(theta)[1][:, 0], slopes, atol=1e-7)


@pytest.mark.parametrize("method", ["profile", "asymptotic", "logit", "arsech", "bootstrap"])
def test_one_sided_bound_is_the_two_sided_one_with_the_same_tail(method):
    fit, quantity = quiet_fit("electro_explosive", 0.5), Reliability(12, USE)
    lower = interval(fit, quantity, method, 0.95, one_sided=True)
    assert (lower.low, lower.high) == pytest.approx((interval(fit, quantity, method, 0.9).low, 1))


def test_a_profile_that_never_closes_is_unbounded():
    found = interval(quiet_fit("electro_explosive", 0), BLife(10, {"temperature_C": 25}), confidence_level=0.999)
    assert found.low == 0


def test_an_astronomical_z_does_not_pass_for_certainty():
    found = interval(quiet_fit("electro_explosive", 0.5), Reliability(1e-60, {"temperature_C": 3000}))
    assert (found.estimate, found.low) == (1, 0)


def test_bootstrap_is_seeded_and_failed_fits_widen_it_with_a_warning():
    fit, quantity = quiet_fit("as_many_groups_as_parameters", 0), Reliability(12, {"temperature": 40})
    with pytest.warns(FitWarning, match="bootstrap fits failed"):
        first, again, other = (interval(fit, quantity, "bootstrap", 0.2, runs=300, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert first.failed_runs > 0
    target, (matrix, offset) = Parameter("a0").target(fit.design), fit.design.to_user
    values = np.outer(np.eye(len(offset))[0], np.arange(1.0, 97))
    resamples = Resamples(np.linalg.solve(matrix, values - offset[:, None]), runs=99)
    assert resamples.bound(target, 0.05, upper=False) == pytest.approx(2)
    assert resamples.bound(target, 0.95, upper=True) == pytest.approx(95)
    assert resamples.bound(target, 0.03, upper=False) == -np.inf


def test_wald_statistics_match_the_formula_for_linear_and_curved_hypotheses():
    fit = quiet_fit("electro_explosive", 0.4)
    (a0, a1, _, _), covariance = vector(fit), fit.covariance
    linear = wald_test(fit, [({"a0": 1, "a1": 25}, 3)])
    assert linear.statistic == pytest.approx((a0 + 25 * a1 - 3) ** 2 / ([1, 25] @ covariance[:2, :2] @ [1, 25]))
    assert linear.pvalue == pytest.approx(stats.chi2.sf(linear.statistic, 1))
    curved = wald_test(fit, lambda p: p["a0"] * p["a1"] + 0.1)
    assert curved.statistic == pytest.approx((a0 * a1 + 0.1) ** 2 / ([a1, a0] @ covariance[:2, :2] @ [a1, a0]))
    both = wald_test(fit, lambda p: [p["a1"], p["b1"]])
    assert (both.statistic, both.df) == (pytest.approx(4.79951369), 2)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([({"a1": 1}, 1), ({"a1": 2}, 2)], "2 is redundant"),
        ([({"a1": 1}, 0), ({"b1": 1}, 0), ({"a1": 1, "b1": 1}, 1)], "3 contradicts"),
        ([({"a1": 0}, 0)], "no parameter"),
        ([({"c": 1}, 0)], "no parameter “c”"),
        ([({"a1": 1}, float("nan"))], "unusable"),
    ],
)
def test_faulty_constraints_are_named(constraints, message):
    with pytest.raises(InputError, match=message):
        wald_test(quiet_fit("large_units", 0), constraints)


def test_power_starts_at_the_level_and_is_the_noncentral_tail_at_the_estimate():
    fit = quiet_fit("electro_explosive", 0.4)
    hypothesis = linear_hypothesis(fit.design, [({"a1": 1}, fit.parameters["a1"] + 2 * fit.standard_errors["a1"])])
    distances, power = power_curve(fit, hypothesis, 0.1)
    assert power[0] == pytest.approx(0.1)
    assert np.interp(2, distances, power) == pytest.approx(stats.ncx2.sf(stats.chi2.ppf(0.9, 1), 1, 4))


@pytest.mark.parametrize(("name", "beta"), [("electro_explosive", 0.5), ("two_minima_3", 0.6)])
def test_requirement_agrees_with_the_lower_bound(name, beta):
    analysis = analyse(name, beta)
    bound = interval(FittedModel(analysis.own), analysis.reliability, one_sided=True).low
    for required in (0.05, bound - 1e-6, bound + 1e-6, 0.95):
        result = requirement_test(FittedModel(analysis.own), analysis.reliability, required)
        assert result.met == (required <= bound) == (result.pvalue <= 0.1 + 1e-12)
    stricter = interval(FittedModel(analysis.own), analysis.reliability, None, 0.97, one_sided=True).low
    assert requirement_test(FittedModel(analysis.own), analysis.reliability, stricter).pvalue == pytest.approx(
        0.03, abs=1e-4
    )


class Mixture:
    """The loss of a population in which each group's counts are a weighted mix of outcomes."""

    cost = 1

    def __init__(self, fit, failures, weights):
        self.objective = Objective.of(fit.design, fit.beta, fit.design.counts_for(failures))
        self.fit, self.weights = fit, weights

    def take(self, members):
        return self

    def __call__(self, theta):
        found = self.objective(np.repeat(theta, len(self.weights), axis=1))
        return Jet(*((each @ self.weights)[..., None] for each in (found.value, found.gradient, found.hessian)))


def refit_contaminated(fit, groups, share, amount):
    """The model itself, with some groups moved by `amount` towards a share of failures."""
    devices, chances = fit.design.data.devices, fit.probabilities
    if fit.model.outliers == "devices":
        clean, weights = (devices * chances)[:, None], np.ones(1)
    else:
        # Every table of counts with one group's count varied adds up to the groups' separate expectations.
        rows = [(i, y) for i in range(9) for y in range(11)]
        clean = np.column_stack([*(np.where(np.arange(9) == i, y, 5.0) for i, y in rows), np.full(9, 5.0)])
        weights = np.array([*(stats.binom.pmf(y, 10, chances[i]) for i, y in rows), -8.0])
    spoiled = clean.copy()
    spoiled[groups] = (devices * share)[groups, None]
    problem = Mixture(fit, np.hstack([clean, spoiled]), np.concatenate([(1 - amount) * weights, amount * weights]))
    return fit.design.theta(minimise(problem, fit.omega, fit.design.box).theta)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(("outliers", "beta"), [("devices", 0), ("devices", 0.6), ("groups", 0.4)])
@pytest.mark.parametrize(("groups", "share"), [([0], 1.0), ([8], 0.0), (list(range(9)), 0.3)])
def test_influence_functions_match_derivatives_of_refits(distribution, outliers, beta, groups, share):
    fit, step = quiet_fit("electro_explosive", beta, distribution=distribution, outliers=outliers), 1e-4
    ends = np.hstack([refit_contaminated(fit, groups, share, amount) for amount in (step, -step)])
    first = influence.group_influence(fit, share)[groups].sum(axis=0, keepdims=True)
    np.testing.assert_allclose(first[0], ends @ [1, -1] / (2 * step), rtol=1e-4, atol=1e-6)
    target = Reliability(12, USE).target(fit.design)
    assert influence.on_target(fit, target, first)[0] == pytest.approx(
        target.value(ends) @ [1, -1] / (2 * step), rel=1e-4, abs=1e-7
    )
    hypothesis = linear_hypothesis(fit.design, [({name: 1}, fit.parameters[name]) for name in ("a0", "a1")])
    statistics = hypothesis.statistics(Estimates.at(Objective.of(fit.design, np.full(2, beta)), ends, np.ones(2, bool)))
    assert influence.on_test(fit, hypothesis, first)[0] == pytest.approx(statistics.sum() / 90 / step**2, rel=1e-3)


def test_leave_one_out_and_what_if_equal_fits_of_the_changed_table():
    data = load("two_minima_3")
    fit, quantity = quiet_fit(data, 0.6), Reliability(20, {"temperature": 25})
    values = quantity.target(fit.design).value(influence.leave_one_out(fit, np.arange(9)).theta)
    assert values == pytest.approx([quantity.value(quiet_fit(data.take(np.arange(9) != k), 0.6)) for k in range(9)])
    changed = replace(data, failures=np.where(np.arange(9) == 3, 20, data.failures))
    np.testing.assert_allclose(
        influence.what_if(fit.design, 0.6, 3, np.array([20.0])).theta[:, 0], quiet_fit(changed, 0.6).theta
    )


def test_papers_factors_match_their_formula_and_stay_finite():
    z = np.linspace(-3, 3, 7)
    expected = stats.norm.pdf(z) * (stats.norm.cdf(z) ** -0.6 + stats.norm.sf(z) ** -0.6)
    found = influence.influence_factors(DISTRIBUTIONS["lognormal"], z + 1, np.ones(7), (1, 0, 0, 0), 0.4)
    np.testing.assert_allclose(found, [expected, z * expected])
    for family in DISTRIBUTIONS.values():
        for beta in (0, 0.2):
            assert np.isfinite(
                influence.influence_factors(family, np.ones(50), np.linspace(0, 1000), (0, -1, 0, -1), beta)
            ).all()


def test_arrhenius_gives_the_same_energy_on_every_scale_and_the_textbook_factor():
    celsius = replace(load("electro_explosive"), stress_names=("T",), stress_units=("",))
    for relation, values in {
        "c": celsius.stresses,
        "k": celsius.stresses + 273.15,
        "f": celsius.stresses * 1.8 + 32,
    }.items():
        fit = quiet_fit(
            replace(celsius, stresses=values), 0, constant_shape=True, relations={"T": f"arrhenius-{relation}"}
        )
        assert fit.parameters["a1"] == pytest.approx(0.350430553)
        factor = AccelerationFactor({"T": values[-1, 0]}, {"T": values[0, 0]}).value(fit)
        assert factor == pytest.approx(np.exp(0.350430553 / 8.617333e-5 * (1 / 308.15 - 1 / 328.15)))


def test_power_law_is_linear_in_the_log_of_stress():
    data = load("electro_explosive")
    power = quiet_fit(data, 0.3, relations={"temperature_C": "power"})
    assert vector(power) == pytest.approx(vector(quiet_fit(replace(data, stresses=np.log(data.stresses)), 0.3)))


@pytest.mark.parametrize(
    ("unit", "shift", "relation", "message"),
    [
        ("", 0, "arrhenius-k", "look like Celsius"),
        ("°C", 0, "arrhenius-f", "is in °C"),
        ("", -320, "arrhenius-c", "absolute zero"),
        ("", -35, "power", "positive values"),
    ],
)
def test_impossible_relations_are_refused(unit, shift, relation, message):
    data = load("electro_explosive")
    with pytest.raises(InputError, match=message):
        quiet_fit(
            replace(data, stresses=data.stresses + shift, stress_units=(unit,)),
            0,
            relations={"temperature_C": relation},
        )
