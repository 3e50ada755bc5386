"""The likelihood with a constant shape and no duds is fitted from one start."""

import numpy as np
import pytest
from scipy import optimize
from support import load, plain_divergence, quiet_fit, vector

from benchmarks.random_tables import draw_table
from oneshot_core import Model, OneShotData
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.estimation.fitting import try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import search


@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic", "exponential"])
def test_one_start_finds_what_the_full_search_finds(distribution):
    model = Model(distribution=distribution, constant_shape=True)
    tables = [*(draw_table(seed)[0] for seed in range(40)), load("simulated_readouts")]
    for design in filter(None, (estimable_design(data, model) for data in tables)):
        fit, (theta, value) = try_fit(design, 0.0), search(Objective.of(design, 0.0)).lowest()
        assert (fit is not None) == np.isfinite(value[0])
        if fit:
            np.testing.assert_allclose(fit.theta, theta[:, 0], atol=1e-7)


@pytest.mark.parametrize(
    ("beta", "model"),
    [
        (0.01, Model(constant_shape=True)),
        (0.0, Model()),
        (0.0, Model(constant_shape=True, duds=0.01)),
        (0.0, Model(constant_shape=True, duds="estimate")),
    ],
)
def test_no_other_loss_is_taken_for_convex(beta, model):
    assert not Objective.of(estimable_design(load("electro_explosive"), model), beta).is_convex


def test_a_known_dud_rate_still_gets_the_lower_of_two_minima():
    """The early failures are either duds before a steep wear-out, or the start of a slow one."""
    data = OneShotData.from_columns([1, 10, 100, 110], [100] * 4, [3, 14, 12, 40])
    starts = [(5.0, -2.0), (8.0, 1.0)]
    found = [
        optimize.minimize(plain_divergence, start, (data, 0, "lognormal", "devices", 0.07), "Nelder-Mead", tol=1e-9)
        for start in starts
    ]
    assert abs(found[0].fun - found[1].fun) > 1
    fit = quiet_fit(data, 0, constant_shape=True, duds=0.07)
    np.testing.assert_allclose(vector(fit)[:2], min(found, key=lambda each: each.fun).x, rtol=1e-4)
