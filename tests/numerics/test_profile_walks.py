"""The walk to a profile bound: on made-up profiles, and near the edge against points known to be inside."""

import numpy as np
import pytest
from scipy import stats
from support import plain_divergence, quiet_fit, vector

from benchmarks.random_tables import draw_table
from oneshot_core import BLife, Reliability, interval
from oneshot_core.inference.profile import Profile
from oneshot_core.inference.valley import with_shape_of
from oneshot_core.inference.walk import Care, Reached, Walk


def walk_on(root_at, goal, converged=True):
    """A walk upwards from 0, and the list of its steps. `root_at(position, start, care)` gives √T and its slope."""
    steps = []

    def evaluate(members, positions, starts, near_edge, care):
        steps.append(care)
        root, slope = root_at(positions[0], starts[0][0, 0], care)
        return Reached(np.array([root]), np.array([slope]), positions[None], np.array([converged]))

    zero, one = np.zeros(1), np.ones(1)
    return Walk(evaluate, zero[None], np.zeros(1, bool), zero, one, goal * one, limits=100 * one), steps


def end_of(walk, check=None, most_steps=40):
    with np.errstate(all="ignore"):
        walk.run(most_steps, check)
    return walk.ends[0]


def test_a_walk_that_runs_out_of_steps_gives_no_bound():
    """Every point is inside, but is seen to be only from close by."""
    walk, _ = walk_on(lambda position, start, care: (0.1 if position - start < 1e-3 else 9.0, 0.0), 1, converged=False)
    assert end_of(walk) == np.inf


def test_a_false_slope_does_not_stall_a_walk():
    walk, _ = walk_on(lambda position, start, care: (position, 1e9), 2, converged=False)
    assert end_of(walk) == pytest.approx(2, abs=2e-3)


def test_at_a_jump_the_bound_is_on_the_outer_side():
    walk, _ = walk_on(lambda position, start, care: (0.5 if position < 3 else 6.0, 0.0), 2, converged=False)
    assert 3 <= end_of(walk) < 3.003


@pytest.mark.parametrize("check", [Care.PATIENT, Care.THOROUGH])
def test_a_lower_loss_that_haste_missed_still_sets_the_bound(check):
    def root_at(position, start, care):
        slope = 1.0 if care is Care.HASTY else 0.5
        return slope * position, slope

    assert end_of(walk_on(root_at, 2)[0], check) == pytest.approx(4)


@pytest.mark.parametrize("goal", [0.3, 1.9, 2, 2.4, 7])
def test_a_walk_that_is_aimed_again_ends_at_its_new_goal(goal):
    walk, _ = walk_on(lambda position, start, care: (np.expm1(position), np.exp(position)), 2)
    end_of(walk)
    walk.aim(0, goal)
    assert end_of(walk) == pytest.approx(np.log1p(goal), abs=1e-6)


def test_a_jump_is_not_sought_again_for_a_goal_within_it():
    walk, steps = walk_on(lambda position, start, care: (0.5 if position < 3 else 6.0, 0.0), 2, converged=False)
    first, taken = end_of(walk), len(steps)
    walk.aim(0, 4)
    assert (end_of(walk), len(steps) - taken) == (first, 1)


def test_a_start_on_the_valley_keeps_the_z_of_the_group_that_the_data_pin():
    fit = quiet_fit(draw_table(77)[0], 0.8)
    design, objective = fit.design, fit.estimates.objective
    # σ shrinks some twenty-thousandfold at 50 °C and 5 V, then as much again.
    pinned, tilt = len(design.data) - 1, np.zeros((design.size, 1))
    tilt[design.life.size :, 0] = -10 * design.shape.x[pinned] / (design.shape.x[pinned] @ design.shape.x[pinned])
    theta = fit.estimates.theta + tilt
    theta[0] += (
        design.y[pinned] - design.groups.location(theta)[pinned] - np.exp(design.groups.log_sigma(theta)[pinned])
    )
    assert design.chances(theta).z[pinned] == pytest.approx(1)
    assert design.chances(theta + tilt).z[pinned] > 10_000
    assert design.chances(with_shape_of(objective, theta, theta + tilt)).z[pinned] == pytest.approx(1, abs=1e-3)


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
