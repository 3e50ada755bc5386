"""The calibrated bound."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import load, quiet_fit

from oneshot_core import BLife, OneShotData, Reliability, interval

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")


@pytest.mark.parametrize("beta", [0, 0.5])
@pytest.mark.parametrize(("devices", "failures"), [(40, 1), (200, 6)])
def test_for_one_binomial_the_calibrated_bound_is_clopper_and_pearsons(devices, failures, beta):
    # In two rows, so that the bound is simulated.
    halves = OneShotData.from_columns([10, 10], [devices // 2] * 2, [failures // 2, failures - failures // 2])
    fit = quiet_fit(halves, beta, distribution="exponential")
    found = interval(fit, Reliability(10), "calibrated", 0.9, one_sided=True, runs=6000)
    assert 1 - found.low == pytest.approx(stats.beta.ppf(0.9, failures + 1, devices - failures), rel=0.04)
    assert found.low < interval(fit, Reliability(10), one_sided=True).low


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_one_group_with_a_known_shape_gets_the_exact_interval(distribution):
    fit = quiet_fit(OneShotData.from_columns([10], [125], [2]), 0.5, distribution=distribution, known={"sigma": 0.4})
    found = interval(fit, Reliability(10), "calibrated", 0.8)
    assert (found.low, found.high) == pytest.approx(stats.binomtest(123, 125).proportion_ci(0.8))


def test_with_no_dud_seen_it_nears_the_exact_bound_that_the_profile_overstates():
    data = OneShotData.from_columns([0, 10, 12, 14], [500, 50, 50, 50], [0, 5, 25, 45])
    fit, exact = quiet_fit(data, 0, duds="estimate"), optimize.brentq(lambda c: (1 - c) ** 500 - 0.1, 0, 1)
    profile, calibrated = (
        interval(fit, Reliability(1), each, one_sided=True).low for each in ("profile", "calibrated")
    )
    assert 1 - profile < 0.4 * exact
    assert 1 - calibrated == pytest.approx(exact, rel=0.2)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("turbine_wheels", {"outliers": "groups", "distribution": "weibull"}),
        ("at_risk", {"constant_shape": True}),
        ("lots_scatter", {"extra_variation": True}),
    ],
)
def test_it_is_seeded_free_of_row_order_and_near_the_profile_in_a_large_test(name, model):
    data = load(name)
    life = BLife(20, data.condition(0))
    profile = interval(fit := quiet_fit(data, 0.3, **model), life, one_sided=True)
    first, other_seed = (interval(fit, life, "calibrated", one_sided=True, runs=200, seed=seed).low for seed in (1, 2))
    turned = quiet_fit(data.take(np.arange(len(data))[::-1]), 0.3, **model)
    assert interval(turned, life, "calibrated", one_sided=True, runs=200, seed=1).low == pytest.approx(first, rel=1e-3)
    assert first != other_seed
    assert abs(first - profile.low) < 0.4 * (profile.estimate - profile.low)
