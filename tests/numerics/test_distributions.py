"""One set of tests over every distribution."""

import numpy as np
import pytest
from scipy import integrate
from support import SCIPY, load, plain_divergence, quiet_fit, vector

from oneshot_core import BLife, Hazard, MeanLife, Reliability, interval
from oneshot_core.model.distributions import DISTRIBUTIONS

every_distribution = pytest.mark.parametrize("name", DISTRIBUTIONS)
USE = {"temperature_C": 45}


@every_distribution
def test_the_chances_match_scipy_far_out(name):
    z = np.array([-35, -8, -1, 0, 0.5, 3, 8, 38, 100, 290.0])
    chances = DISTRIBUTIONS[name].chances(z)
    np.testing.assert_allclose(chances.log, [SCIPY[name].logcdf(z), SCIPY[name].logsf(z)], rtol=1e-11, atol=1e-15)
    np.testing.assert_allclose(chances.probability, [SCIPY[name].cdf(z), SCIPY[name].sf(z)], rtol=1e-11, atol=1e-300)


@every_distribution
def test_derivatives_match_finite_differences(name):
    z, step, hazard = np.array([-40, -6, -1, 0.3, 2, 6, 40.0]), 1e-5, DISTRIBUTIONS[name].hazard
    slopes = (np.array(hazard(z + step)) - hazard(z - step)) / (2 * step)
    np.testing.assert_allclose(hazard(z)[1:], slopes[:2], rtol=1e-6, atol=1e-9)


@every_distribution
def test_the_chances_are_finite_at_absurd_z(name):
    assert np.isfinite(DISTRIBUTIONS[name].chances(np.array([-1e40, -1e6, 1e6, 1e40]))).all()


@every_distribution
def test_quantile_inverts_the_distribution(name):
    shares, family = np.array([1e-200, 1e-12, 0.1, 0.5, 0.999999]), DISTRIBUTIONS[name]
    np.testing.assert_allclose(family.chances(family.quantile(shares)).failed, shares, rtol=1e-10)


@every_distribution
def test_log_mean_derivatives_match_finite_differences(name):
    log_mean, sigma, step = DISTRIBUTIONS[name].log_mean, np.array([0.1, 0.5, 0.9]), 1e-6
    slopes = (np.array(log_mean(sigma * np.exp(step))) - log_mean(sigma * np.exp(-step))) / (2 * step)
    np.testing.assert_allclose(log_mean(sigma)[1:], slopes[:2], rtol=1e-6)


@every_distribution
def test_life_characteristics_agree_with_one_another(name):
    fit = quiet_fit("electro_explosive", 0.3, distribution=name)

    def reliability(time):
        return Reliability(time, USE).value(fit)

    assert reliability(BLife(10, USE).value(fit)) == pytest.approx(0.9)
    area = integrate.quad(lambda log_time: reliability(np.exp(log_time)) * np.exp(log_time), -30, 60, points=[3])[0]
    assert MeanLife(USE).value(fit) == pytest.approx(area, rel=1e-6)
    assert Hazard(15, USE).value(fit) == pytest.approx(np.log(reliability(14.999) / reliability(15.001)) / 0.002)


@pytest.mark.parametrize("beta", [0, 0.5])
def test_exponential_is_weibull_with_shape_one(beta):
    data, fit = load("electro_explosive"), quiet_fit("electro_explosive", beta, distribution="exponential")
    best = np.append(vector(fit), 0.0)
    for nudge in np.array([[1e-3, 0, 0], [-1e-3, 0, 0], [0, 2e-5, 0], [0, -2e-5, 0]]):
        assert plain_divergence(best + nudge, data, beta, "weibull") > plain_divergence(best, data, beta, "weibull")
    assert Hazard(3, USE).value(fit) == pytest.approx(1 / MeanLife(USE).value(fit))


def test_loglogistic_mean_is_unbounded_once_sigma_may_reach_one():
    fit = quiet_fit("electro_explosive", 0, distribution="loglogistic", constant_shape=True)
    found = interval(fit, MeanLife(USE))
    assert 0 < found.low < found.estimate < found.high == np.inf
