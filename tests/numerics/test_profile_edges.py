"""Profile bounds near the edge, against points that are known to be inside."""

import numpy as np
import pytest
from scipy import stats
from support import plain_divergence, quiet_fit, vector

from benchmarks.random_tables import draw_table
from oneshot_core import BLife, Reliability, interval
from oneshot_core.inference.profile import Profile


# In each witness σ is close to 0, or huge, at one temperature. Its last value is the share of duds.
@pytest.mark.parametrize(
    ("seed", "mission", "confidence", "witness"),
    [
        (197, (12, 33), 0.95, [10.18665781, -0.2332973, -0.00193538, -25.44713533, 0.61245538, -0.66019097, 0]),
        (77, (5, 25), 0.9, [4.73098195613, -0.053030808419, -1.3005e-9, 26.2920322, -0.88584073, 0.0028952, 0]),
        (280, (5, 25), 0.9, [96264958.801914, -1925299.6374778, -4.5350713, 38.2647729, -0.69680019, 0.1861906, 0]),
        (396, (5, 25), 0.995, [5.54507126504, -0.0693125942976, 25.0562632325, -0.85265501344, 0.0658715608]),
        (975, (5, 25), 0.995, [5.54473470865, -0.0693058633396, 24.2976079512, -0.805952159025, 0.3772701122]),
    ],
)
def test_a_bound_takes_in_a_point_near_the_edge_that_fits_well_enough(seed, mission, confidence, witness):
    (data, beta, _), (time, temperature), (*theta, duds) = draw_table(seed), mission, witness
    fit = quiet_fit(data, beta, **({"duds": "estimate"} if duds else {}))
    reliability = Reliability(time, dict(zip(data.stress_names, (temperature, 0), strict=False)))
    scale = Profile.of(fit.estimates, reliability.target(fit.design)).scale[0]
    least = plain_divergence(vector(fit)[: len(theta)], data, beta, duds=fit.duds)
    assert scale * (plain_divergence(theta, data, beta, duds=duds) - least) < stats.norm.ppf(confidence) ** 2

    location, log_sigma = np.reshape(theta, (2, -1))[:, :2] @ [1, temperature]
    there = (1 - duds) * stats.norm.sf(np.log(time), location, np.exp(log_sigma))
    assert interval(fit, reliability, confidence_level=confidence, one_sided=True).low <= there


@pytest.mark.parametrize("model", [{}, {"duds": "estimate"}, {"extra_variation": True}])
def test_a_calibrated_bound_is_the_same_with_or_without_the_other_side(model):
    fit, life = quiet_fit("turbine_wheels", 0.3, **model), BLife(30)
    both = interval(fit, life, "calibrated", 0.8, runs=200)
    assert interval(fit, life, "calibrated", 0.9, one_sided=True, runs=200).low == pytest.approx(both.low)
