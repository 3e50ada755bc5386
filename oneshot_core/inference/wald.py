"""Wald-type tests of linear and non-linear hypotheses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Bools, Floats, InputError, require_choice
from oneshot_core.estimation.fitting import Estimates, Fit
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import LIFE, SHAPE, NamedParameter
from oneshot_core.model.terms import Factor, Stress, Term

Constraint = tuple[Mapping[str, float], float]
Restriction = Callable[[dict[str, float]], float | Sequence[float]]

_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class ChiSquaredTest:
    """A statistic that is χ² with `df` degrees of freedom if the hypothesis is true.

    With extra variation, the p-value is that of the statistic over `df` in the F distribution.
    """

    statistic: float
    df: int
    pvalue: float

    def rejects(self, level: float) -> bool:
        return self.pvalue < 1 - level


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
        """W for each member of a batch that was found; NaN where it cannot be tested."""
        gap = (self.matrix @ estimates.theta).T - self.value
        variance = self.matrix @ estimates.covariance.transpose(2, 0, 1) @ self.matrix.T
        testable = self.is_testable(estimates)
        variance[~testable] = np.eye(self.df)
        return np.where(testable, (gap * np.linalg.solve(variance, gap[..., None])[..., 0]).sum(axis=1), np.nan)

    def is_testable(self, estimates: Estimates) -> Bools:
        """Not where it involves a share of duds that is estimated at 0, and so has no variance."""
        involved = np.abs(self.matrix).max(axis=0) > _RANK_TOLERANCE
        return np.asarray((estimates.covariance.diagonal()[:, involved] > 0).all(axis=1))

    def pvalues(self, estimates: Estimates) -> Floats:
        return estimates.design.scatter.pvalue(self.statistics(estimates), self.df)

    def test(self, fit: Fit) -> ChiSquaredTest:
        if not self.is_testable(fit.estimates)[0]:
            raise InputError(
                "The share of duds is estimated at 0, where a Wald test of it does not hold. "
                "Use the test “Are there duds?”, or its profile interval."
            )
        statistic = float(self.statistics(fit.estimates)[0])
        return ChiSquaredTest(statistic, self.df, float(fit.design.scatter.pvalue(statistic, self.df)))


def linear_hypothesis(design: Design, constraints: Sequence[Constraint]) -> Hypothesis:
    """Each constraint is (coefficients by parameter symbol, value), in the user's units."""
    if not constraints:
        raise InputError("There is nothing to test. Add a constraint with a coefficient other than 0.")
    rows = np.zeros((len(constraints), len(design.names)))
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

    is_baseline = [parameter.term is None for parameter in fit.design.parameters.values()]
    # Steps this small in every reported parameter stay accurate even where a0 lies far from the data.
    steps = 1e-5 / np.abs(matrix[is_baseline]).max(axis=0, initial=1.0)
    jacobian = np.column_stack(
        [(evaluate(fit.theta + shift) - evaluate(fit.theta - shift)) / (2 * shift.sum()) for shift in np.diag(steps)]
    )
    return _independent(jacobian, jacobian @ fit.theta - evaluate(fit.theta), tolerance=1e-7)


@dataclass(frozen=True, eq=False)
class UsualTest:
    """One of the usual questions about a model. `term` is the one asked about, if it is about one."""

    kind: str
    term: Term | None
    hypothesis: Hypothesis

    @property
    def key(self) -> str:
        """Its name in the command line's JSON."""
        return f"{self.kind}:{self.term.name}" if self.term else self.kind


def usual_tests(design: Design) -> list[UsualTest]:
    effects = [parameter for parameter in design.free if parameter.term]
    zeroed: list[tuple[str, Term | None, list[NamedParameter]]] = []
    for term in design.terms:
        own = [parameter for parameter in effects if parameter.term == term]
        is_wholly_free = all(known.parameter.term != term for known in design.known)
        if isinstance(term, Factor) and term.unfitted:
            continue  # A Wald test cannot see a level that has no estimate.
        if is_wholly_free:
            zeroed.append(("no_effect", term, own))
        if len({parameter.part for parameter in own}) > 1 or not is_wholly_free:
            zeroed += [(f"no_{part}_effect", term, [p for p in own if p.part == part]) for part in (LIFE, SHAPE)]
    known_effects = [known.parameter for known in design.known if known.parameter.term]
    if len(design.stresses) > 1 and not known_effects:
        zeroed.append(("no_stress_effect", None, [p for p in effects if isinstance(p.term, Stress)]))
    if all(parameter.part != SHAPE for parameter in known_effects):
        zeroed.append(("constant_shape", None, [parameter for parameter in effects if parameter.part == SHAPE]))
    return [
        UsualTest(kind, term, linear_hypothesis(design, [({parameter.symbol: 1}, 0) for parameter in parameters]))
        for kind, term, parameters in zeroed
        if parameters
    ]


def _independent(rows: Floats, values: Floats, tolerance: float = _RANK_TOLERANCE) -> Hypothesis:
    """Orthonormalise the constraints in order, so that a fault can be named by its row."""
    basis, targets = np.empty((0, rows.shape[1])), np.empty(0)
    for number, (row, value) in enumerate(zip(rows, values, strict=True), start=1):
        size = np.abs(row).max()
        if not (np.isfinite(size) and np.isfinite(value)) or abs(value) > 1e100 * size > 0:
            raise InputError(f"Constraint {number} has a missing or unusable number. Enter ordinary numbers.")
        if size == 0:
            raise InputError(f"Constraint {number} involves no parameter that is estimated. Change or remove it.")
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


def likelihood_ratio_test(wider: Design, gain: float, df: int) -> ChiSquaredTest:
    """`gain` is how much higher the log-likelihood of the `wider` model reaches."""
    statistic = 2 * gain / wider.scatter.dispersion if gain > 1e-7 else 0.0
    return ChiSquaredTest(statistic, df, float(wider.scatter.pvalue(statistic, df)))
