"""Holding a quantity, the solver's box and the root finder."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize
from support import quiet_fit

from oneshot_core import BLife, MeanLife, Parameter, Reliability
from oneshot_core.estimation.solver import minimise
from oneshot_core.inference.profile import Profile
from oneshot_core.inference.roots import rising_root
from oneshot_core.model.design import Box
from oneshot_core.model.jet import Jet


@pytest.mark.parametrize("quantity", [Reliability, BLife, MeanLife, Parameter])
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("electric_current", {"distribution": "weibull"}),
        ("at_risk", {"duds": "estimate"}),
        ("three_ovens", {"constant_shape": True, "known": {"effect": (-0.2, -0.01)}}),
        ("turbine_wheels", {"known": {"a0": 8}, "duds": 0.01}),
    ],
)
def test_a_held_fit_has_the_held_value_and_the_least_loss_that_scipy_finds(quantity, name, changes):
    fit = quiet_fit(name, 0.3, **changes)
    design, use = fit.design, fit.design.data.condition(0)
    asked = {Reliability: (design.data.time.mean(), use), BLife: (20, use), MeanLife: (use,), Parameter: ("b0",)}
    target = quantity(*asked[quantity]).target(design)
    held = target.working(fit.estimates.theta)[0] - 0.03
    with np.errstate(all="ignore"):
        theta = design.theta(Profile.of(fit.estimates, target).least(np.zeros(1, int), target.to_search(held), True)[1])

        def loss(at):
            return fit.estimates.objective(design.omega(at[:, None])).value[0]

        constraint = {"type": "eq", "fun": lambda at: target.working(at[:, None])[0] - held}
        ranges = [design.ranges.get(index, (None, None)) for index in range(design.size)]
        plain = optimize.minimize(loss, fit.theta, bounds=ranges, constraints=constraint, tol=1e-11)
    assert target.working(theta)[0] == pytest.approx(held, abs=1e-7)
    assert loss(theta[:, 0]) == pytest.approx(plain.fun, abs=1e-4)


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
        return Jet((residuals**2).sum(axis=0), 2 * self.matrix.T @ residuals, 2 * hessian)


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
