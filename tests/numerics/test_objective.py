"""The divergences and the solver, against their definitions and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import derivatives_match_finite_differences, load, plain_divergence, plain_z, quiet_fit, vector

from oneshot_core import Model, OneShotData
from oneshot_core.estimation.binomial_sums import power_sum
from oneshot_core.estimation.descent import descend
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.solver import solve
from oneshot_core.model.building import build_design
from oneshot_core.model.distributions import DISTRIBUTIONS


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("outliers", ["devices", "groups"])
@pytest.mark.parametrize("beta", [0, 0.35, 1])
def test_loss_matches_its_definition_and_derivatives_match_finite_differences(distribution, outliers, beta):
    data = load("electric_current")
    design = build_design(data, Model(distribution=distribution, outliers=outliers))
    theta, objective = np.random.default_rng(0).normal(0, 0.2, (design.size, 1)), Objective.of(design, beta)
    value = derivatives_match_finite_differences(design, beta, theta)
    matrix, offset = design.to_user
    plain = [
        plain_divergence(matrix @ at + offset, data, beta, distribution, outliers) for at in (theta[:, 0], 0 * offset)
    ]
    assert value - objective(design.omega(0 * theta)).value[0] == pytest.approx(plain[0] - plain[1], rel=1e-9)


@pytest.mark.parametrize("devices", [79, 80, 300, 5_000, 200_000])
def test_whole_group_sums_over_a_window_match_full_sums(devices):
    chances = np.array([0.0004, 0.03, 0.11, 0.5, 0.93, 0.9995])
    data = OneShotData.from_columns(np.exp(stats.norm.ppf(chances)), [devices] * 6, np.round(devices * chances))
    design = build_design(data, Model(outliers="groups"))
    matrix, offset = design.to_user
    truth = np.linalg.solve(matrix, -offset)[:, None]
    for beta in (0.05, 1.0):
        expected = plain_divergence([0, 0], data, beta, outliers="groups") + len(data) / beta
        assert Objective.of(design, beta)(design.omega(truth)).value[0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("power", [1.0, 1.3, 2.0])
@pytest.mark.parametrize("sharing", ["one size and power", "a group left out", "two sizes", "two powers"])
def test_the_power_sum_is_that_of_scipys_binomial_whether_or_not_it_is_tabulated(power, sharing):
    log_odds = np.tile(np.append(np.random.default_rng(0).normal(0, 6, 40), [0, -47.99, 60, -300]), (4, 1))
    devices, powers = np.array([[1.0], [7], [60], [900]]).repeat(44, axis=1), np.full(44, power)
    devices[2, :5] = {"a group left out": 0, "two sizes": 59}.get(sharing, 60)
    powers[:5] += 0.5 * (sharing == "two powers")

    def summed(at):
        mass = stats.binom.pmf(np.arange(901)[:, None, None], devices, special.expit(-np.abs(at)))
        return (mass**powers).sum(axis=0) / powers

    total, slope, deriv2 = power_sum(DISTRIBUTIONS["loglogistic"].chances(log_odds), devices, powers)
    here, above, below = (summed(log_odds + step) for step in (0, 1e-3, -1e-3))
    np.testing.assert_allclose(total, here, rtol=0, atol=1e-10)
    np.testing.assert_allclose(slope, (above - below) / 2e-3, rtol=0, atol=1e-6)
    np.testing.assert_allclose(deriv2, (above - 2 * here + below) / 1e-6, rtol=0, atol=1e-6)


def test_whole_group_estimator_tends_to_maximum_likelihood():
    likelihood = quiet_fit("simulated_bad_group", 0)
    gaps = [
        np.abs(vector(quiet_fit("simulated_bad_group", beta, outliers="groups")) - vector(likelihood)).max()
        for beta in (1e-3, 1e-5, 0)
    ]
    assert gaps[1] < gaps[0] / 50
    assert gaps[2] < 1e-8
    np.testing.assert_allclose(
        quiet_fit("simulated_bad_group", 0, outliers="groups").covariance, likelihood.covariance, rtol=1e-7
    )


@pytest.mark.parametrize("beta", [0.3, 1])
def test_whole_group_estimator_is_the_papers_for_groups_of_one(beta):
    grouped = load("electro_explosive")
    failed = (np.arange(10) < grouped.failures[:, None]).ravel().astype(float)
    singles = replace(grouped.take(np.repeat(np.arange(9), 10)), devices=np.ones(90), failures=failed)
    ours, papers = quiet_fit(singles, beta, outliers="groups"), quiet_fit(grouped, beta)
    np.testing.assert_allclose(vector(ours), vector(papers), rtol=1e-7)
    np.testing.assert_allclose(ours.covariance, papers.covariance, rtol=1e-6)


def test_covariance_is_the_sandwich_of_the_definition():
    data, beta = load("electric_current"), 0.6
    fit = quiet_fit(data, beta)
    failed = stats.norm.cdf(plain_z(vector(fit), data))
    g = optimize.approx_fprime(vector(fit), lambda theta: stats.norm.cdf(plain_z(theta, data)), 1e-9)
    u = failed ** (beta - 1) + (1 - failed) ** (beta - 1)
    bread = np.linalg.inv(g.T * (data.devices * u) @ g)
    meat = g.T * (data.devices * u**2 * failed * (1 - failed)) @ g
    np.testing.assert_allclose(fit.covariance, bread @ meat @ bread, rtol=1e-3)


def test_batched_elimination_matches_numpy_and_knows_indefinite_matrices():
    random = np.random.default_rng(1)
    roots, right = random.normal(size=(40, 5, 9)), random.normal(size=(40, 5, 2))
    matrices = roots @ roots.transpose(0, 2, 1) - 1.5 * np.eye(5)
    solution, definite = solve(np.concatenate([matrices, right], axis=2).transpose(1, 2, 0).copy())
    assert 5 < definite.sum() < 35
    assert (definite == (np.linalg.eigvalsh(matrices)[:, 0] > 0)).all()
    np.testing.assert_allclose(solution.transpose(2, 0, 1)[definite], np.linalg.solve(matrices, right)[definite])


def test_bad_members_leave_the_rest_of_a_batch_untouched():
    design = build_design(load("electro_explosive"), Model())
    failures = np.column_stack([design.data.failures, np.zeros(9), design.data.failures, np.full(9, np.nan)])
    starts = np.array([[0.0, 0, np.nan, 0]] * 4)
    together = descend(Objective.of(design, 0.4, design.counts_for(failures)), starts)
    assert together.converged.tolist() == [True, False, False, False]
    np.testing.assert_allclose(together.theta[:, 0], descend(Objective.of(design, 0.4), starts[:, :1]).theta[:, 0])
