"""Wald-type tests of linear and non-linear hypotheses, and their power."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.data import Floats
from oneshot_core.errors import InputError
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.model.design import Design
from oneshot_core.model.specification import require_choice

Constraint = tuple[Mapping[str, float], float]
Restriction = Callable[[dict[str, float]], float | Sequence[float]]

_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class WaldResult:
    """A statistic that is χ² with `df` degrees of freedom if the hypothesis is true."""

    statistic: float
    df: int
    pvalue: float


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """`matrix`·θ = `value` in the solver's units, with orthonormal rows.

    `unit` turns a departure from the first row back into the units in which it was stated.
    """

    matrix: Floats
    value: Floats
    unit: float

    @property
    def df(self) -> int:
        return len(self.value)

    def statistics(self, estimates: Estimates) -> Floats:
        """W for each member of a batch that was found."""
        gap = (self.matrix @ estimates.theta).T - self.value
        variance = self.matrix @ estimates.covariance.transpose(2, 0, 1) @ self.matrix.T
        return np.asarray((gap * np.linalg.solve(variance, gap[..., None])[..., 0]).sum(axis=1))

    def pvalues(self, estimates: Estimates) -> Floats:
        return np.asarray(special.chdtrc(self.df, self.statistics(estimates)))

    def test(self, fit: Fit) -> WaldResult:
        statistic = float(self.statistics(fit.estimates)[0])
        return WaldResult(statistic, self.df, float(special.chdtrc(self.df, statistic)))


def linear_hypothesis(design: Design, constraints: Sequence[Constraint]) -> Hypothesis:
    """Each constraint is (coefficients by parameter symbol, value), in the user's units."""
    if not constraints:
        raise InputError("There is nothing to test. Add a constraint with a coefficient other than 0.")
    rows = np.zeros((len(constraints), design.size))
    for row, (coefficients, _) in zip(rows, constraints, strict=True):
        for name, coefficient in coefficients.items():
            require_choice("parameter", name, design.names)
            row[design.names.index(name)] = coefficient
    matrix, offset = design.to_user
    with np.errstate(all="ignore"):
        return _independent(rows @ matrix, np.array([value for _, value in constraints], float) - rows @ offset)


def linearised_hypothesis(fit: Fit, restriction: Restriction) -> Hypothesis:
    """m(θ) = 0 replaced by its tangent at the estimate, which leaves the Wald statistic unchanged."""
    matrix, offset = fit.design.to_user

    def evaluate(theta: Floats) -> Floats:
        named = dict(zip(fit.design.names, (matrix @ theta + offset).tolist(), strict=True))
        return np.atleast_1d(np.asarray(restriction(named), dtype=float))

    # Steps this small in every reported parameter stay accurate even where a0 lies far from the data.
    steps = 1e-5 / np.maximum(np.abs(matrix[[0, fit.design.n_life % fit.design.size]]).max(axis=0), 1.0)
    jacobian = np.column_stack(
        [(evaluate(fit.theta + shift) - evaluate(fit.theta - shift)) / (2 * shift.sum()) for shift in np.diag(steps)]
    )
    return _independent(jacobian, jacobian @ fit.theta - evaluate(fit.theta), tolerance=1e-7)


def ready_made(design: Design) -> dict[str, Hypothesis]:
    """The usual questions about a model, by a key that is also used in the command line's JSON."""
    life, shape = design.names[1 : design.n_life], design.names[design.n_life + 1 :]
    zeroed: dict[str, tuple[str, ...]] = {}
    for j, stress in enumerate(design.data.stress_names):
        zeroed[f"no_effect:{stress}"] = (life[j], *shape[j : j + 1])
        if shape:
            zeroed[f"no_life_effect:{stress}"] = (life[j],)
            zeroed[f"no_shape_effect:{stress}"] = (shape[j],)
    if len(life) > 1:
        zeroed["no_stress_effect"] = (*life, *shape)
    if shape:
        zeroed["constant_shape"] = shape
    return {key: linear_hypothesis(design, [({name: 1}, 0) for name in names]) for key, names in zeroed.items()}


def power_curve(fit: Fit, hypothesis: Hypothesis, alpha: float) -> tuple[Floats, Floats]:
    """Approximate power on the line from the nearest θ that fits the hypothesis through the estimate.

    Returns the distance from the hypothesis, in standard errors at the estimate, and the power there
    (NaN where the design could not estimate such a θ). The estimate itself lies at √W.
    """
    covariance, matrix = fit.estimates.covariance[..., 0], hypothesis.matrix
    gap = matrix @ fit.theta - hypothesis.value
    variance = matrix @ covariance @ matrix.T
    gain = covariance @ matrix.T @ np.linalg.inv(variance)
    direction = gap if np.abs(gap).max() > 1e-9 else np.ones_like(gap)
    direction = direction / np.sqrt(direction @ np.linalg.solve(variance, direction))
    distances = np.linspace(0, 6, 61)
    theta = (fit.theta - gain @ gap)[:, None] + np.outer(gain @ direction, distances)
    same_design = fit.estimates.objective.take(np.zeros(len(distances), np.int64))
    truths = Estimates.at(same_design, theta, np.ones(len(distances), dtype=bool))
    noncentrality = np.minimum(hypothesis.statistics(truths.only_found()), 1e4)
    missed = special.chndtr(special.chdtri(hypothesis.df, alpha), hypothesis.df, noncentrality)
    return distances, truths.scatter(1 - missed)


def _independent(rows: Floats, values: Floats, tolerance: float = _RANK_TOLERANCE) -> Hypothesis:
    """Orthonormalise the constraints in order, so that a fault can be named by its row."""
    basis, targets = np.empty((0, rows.shape[1])), np.empty(0)
    for number, (row, value) in enumerate(zip(rows, values, strict=True), start=1):
        size = np.abs(row).max()
        if not (np.isfinite(size) and np.isfinite(value)) or abs(value) > 1e100 * size > 0:
            raise InputError(f"Constraint {number} has a missing or unusable number. Enter ordinary numbers.")
        if size == 0:
            raise InputError(f"Constraint {number} involves no parameter. Give it a coefficient, or remove it.")
        row, value = row / size, value / size
        for _ in range(2):  # The second pass removes the rounding error of the first.
            overlap = basis @ row
            row, value = row - overlap @ basis, value - overlap @ targets
        length = np.linalg.norm(row)
        if length < tolerance:
            follows = abs(value) < 1e-8 * (1 + np.abs(targets).max())
            fault = "is redundant: it follows from" if follows else "contradicts"
            raise InputError(f"Constraint {number} {fault} the ones before it. Change or remove it.")
        basis, targets = np.vstack([basis, row / length]), np.append(targets, value / length)
    return Hypothesis(basis, targets, float(rows[0] @ basis[0]))
