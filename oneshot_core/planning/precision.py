"""How precisely a plan estimates z at the mission, by maximum likelihood and in large samples.

The variance is hᵀ(M₀ + Σ K_j·v_j·v_jᵀ)⁻¹h, with v_j = g_j/√(F_j·R_j) and M₀ from the groups in hand.
A known range adds to M₀ as much as a uniform distribution over it would.
"""

from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.planning.values import Plan, PlanningValues

_RIDGE = 1e-10


class Information(NamedTuple):
    """`vectors` has a row v_j for each of a plan's points, and `chances` their F_j."""

    vectors: Floats
    chances: Floats
    in_hand: Floats
    gradient: Floats

    @classmethod
    def of(cls, values: PlanningValues, points: Plan) -> Self:
        design, theta = values.truth(points)
        with np.errstate(all="ignore"):
            chances, slopes = design.slopes(theta)
            root = np.sqrt(chances.hazard * chances.ratio / design.scatter.dispersion)
            vectors = np.nan_to_num((slopes * root)[..., 0].T, posinf=0.0, neginf=0.0)
            gradient = values.mission.target(design).working(theta)[1][:, 0]
        old = len(vectors) - len(points.time)
        in_hand = vectors[:old].T * design.data.devices[:old] @ vectors[:old] + _RIDGE * np.eye(design.size)
        for index in (design.free.index(known.parameter) for known in design.confined):
            in_hand[index, index] += 12 / (design.ranges[index].high - design.ranges[index].low) ** 2
        return cls(vectors[old:], chances.failed[old:, 0], in_hand, gradient)

    def solved(self, vectors: Floats, devices: Floats) -> Floats:
        """M⁻¹h for a batch of plans, from `vectors` (batch, groups, parameters) and `devices` (batch, groups)."""
        matrix = (vectors * devices[..., None]).transpose(0, 2, 1) @ vectors + self.in_hand
        matrix += 1e-13 * matrix.max(axis=(1, 2), keepdims=True) * np.eye(len(self.gradient))
        return np.asarray(np.linalg.solve(matrix, self.gradient[None, :, None])[..., 0])


def standard_error(values: PlanningValues, plan: Plan) -> float:
    information = Information.of(values, plan)
    return float(np.sqrt(information.solved(information.vectors[None], plan.devices[None])[0] @ information.gradient))


def best_possible(values: PlanningValues, points: Plan, devices: float) -> tuple[Plan, float] | None:
    """Elfving's linear programme: the least Σ|λ_j| with Σ λ_j·v_j = h. The shares are proportional to |λ_j|."""
    from scipy.optimize import linprog  # Slow to import, and needed only here.

    information = Information.of(values, points)
    both_signs = np.hstack([information.vectors.T, -information.vectors.T])
    result = linprog(np.ones(both_signs.shape[1]), A_eq=both_signs, b_eq=information.gradient, bounds=(0, None))
    if not (result.success and result.fun > 0):
        return None
    shares = result.x.reshape(2, -1).sum(axis=0) / result.fun
    used = shares > 1e-6
    return Plan(points.time[used], points.stresses[used], devices * shares[used]), float(result.fun / np.sqrt(devices))
