"""What the claim is computed with: its two losses, the solver's box and the root finder."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize
from support import load

from oneshot_core import Model
from oneshot_core.claims.bases import weighed_design
from oneshot_core.claims.deviance import Apart, Deviance, Families, HeldDeviance, Inspections, Points
from oneshot_core.estimation.solver import Box, minimise, solve
from oneshot_core.inference.roots import rising_root
from oneshot_core.model.distributions import DISTRIBUTIONS

STEP = 1e-6


def deviance_of(design, distribution, members):
    families = Families((DISTRIBUTIONS[distribution],), np.zeros(members, dtype=int))
    every_third = np.arange(len(design.data))[None] % 3
    return Deviance.of(
        Inspections.of(design, Apart(every_third == 1, every_third == 2)),
        families,
        design.counts.repeat(members, axis=2),
        np.full(members, 0.2),
    )


def held_deviance_of(design, distribution, members):
    deviance, use = deviance_of(design, distribution, members), design.data.condition(0)
    mission = Points.at(design, [use] * members, 1).later_by(np.full(members, 0.3))
    highest_z = np.full(members, -0.5)
    return HeldDeviance(deviance, mission, highest_z, deviance.families.hazard(highest_z)[0], np.full(members, 0.01))


@pytest.mark.parametrize("loss_of", [deviance_of, held_deviance_of])
@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic"])
@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("electric_current", Model()),
        ("at_risk", Model()),
        ("baseline_at_time_zero", Model(constant_shape=True)),
        ("three_ovens", Model(known={"effect": -0.05})),
    ],
)
def test_derivatives_match_finite_differences(loss_of, distribution, name, model):
    design = weighed_design(load(name), model)
    size = design.life.size + design.shape.size + 3
    point = np.array([-0.9, 0.8, *np.linspace(-0.3, 0.2, size - 3), 0.1])[:, None]
    loss, nudges = loss_of(design, distribution, size), STEP * np.eye(size)
    (_, system), above, below = (loss(point + nudge) for nudge in (0 * nudges, nudges, -nudges))
    np.testing.assert_allclose(-system[:, -1, 0], (above[0] - below[0]) / (2 * STEP), rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(-system[:, :-1, 0], (above[1] - below[1])[:, -1] / (2 * STEP), rtol=1e-5, atol=1e-5)


@dataclass
class Squares:
    """|A·θ − b|², with a b for each member."""

    matrix: np.ndarray
    targets: np.ndarray
    cost = 1

    def take(self, members):
        return Squares(self.matrix, self.targets[:, members])

    def __call__(self, theta):
        residuals = self.matrix @ theta - self.targets
        hessian = np.repeat((self.matrix.T @ self.matrix)[..., None], theta.shape[1], axis=2)
        downhill = -(self.matrix.T @ residuals)[:, None]
        return (residuals**2).sum(axis=0), 2 * np.concatenate([hessian, downhill], axis=1)


@pytest.mark.parametrize("correlation", [0, 3])
def test_a_descent_in_a_box_reaches_scipys_bounded_least_squares(correlation):
    random = np.random.default_rng(1)
    loss = Squares(random.normal(size=(6, 4)) + correlation * random.normal(size=(6, 1)), random.normal(0, 3, (6, 200)))
    low, high = np.array([0, -0.5, -np.inf, -1]), np.array([np.inf, 0.5, np.inf, 0])
    found = minimise(loss, np.zeros((4, 200)), box=Box(*(np.tile(end[:, None], 200) for end in (low, high))))
    expected = [2 * optimize.lsq_linear(loss.matrix, each, (low, high), "bvls").cost for each in loss.targets.T]
    np.testing.assert_allclose(found.value, expected, atol=1e-6)


def test_a_parameter_whose_two_ends_are_equal_is_held():
    loss = Squares(np.array([[1.0, 1.0], [0.0, 1.0]]), np.array([[5.0], [1.0]]))
    box = Box(np.array([[2.0], [-np.inf]]), np.array([[2.0], [np.inf]]))
    assert minimise(loss, np.array([[2.0], [0.0]]), box=box).theta.ravel() == pytest.approx([2, 2])


def test_a_step_ends_on_the_first_wall_that_it_meets():
    box = Box(np.zeros((2, 2)), np.ones((2, 2)))
    ends = box.walk(np.full((2, 2), 0.5), np.array([[2.0, 0.1], [-1.0, -0.2]]))
    np.testing.assert_allclose(ends, [[1.0, 0.6], [0.25, 0.3]])


@pytest.mark.parametrize(
    "rise",
    [lambda x: x, lambda x: np.tanh(5 * x), np.expm1, np.cbrt, np.sign, lambda x: np.clip(40 * x, -0.1, 30)],
    ids=["straight", "level far off", "exponential", "vertical", "a step", "kinked"],
)
def test_each_member_finds_its_own_root(rise):
    roots = np.linspace(-30.3, 41.7, 37)
    found = rising_root(lambda members, x: rise(x - roots[members]), np.zeros(len(roots)), -100, 100)
    np.testing.assert_allclose(found, roots, atol=2e-6)


def test_a_root_outside_the_range_gives_minus_infinity_or_the_top():
    roots = np.array([-20.0, 1.0, 20.0])
    assert rising_root(lambda members, x: x - roots[members], np.zeros(3), -10, 10) == pytest.approx([-np.inf, 1, 10])


@pytest.mark.parametrize("size", [1, 3, 6])
def test_a_system_solved_alone_or_in_a_batch_has_numpys_solution(size):
    random = np.random.default_rng(size)
    roots, sides = random.normal(size=(40, size, size)), random.normal(size=(40, size, 2))
    matrices = roots @ roots.transpose(0, 2, 1) - np.linspace(-1, 1, 40)[:, None, None] * np.eye(size)
    systems = np.concatenate([matrices, sides], axis=2).transpose(1, 2, 0)
    together, is_definite = solve(systems.copy())
    alone = [solve(systems[..., [member]].copy()) for member in range(40)]
    np.testing.assert_allclose(np.concatenate([each[0] for each in alone], axis=2), together, rtol=1e-12)
    assert [each[1][0] for each in alone] == is_definite.tolist()
    assert is_definite.tolist() == (np.linalg.eigvalsh(matrices).min(axis=1) > 0).tolist()
    expected = np.linalg.solve(matrices, sides)[is_definite]
    np.testing.assert_allclose(together.transpose(2, 0, 1)[is_definite], expected, rtol=1e-8)
