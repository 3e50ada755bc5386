"""The score test of a factor, which needs no fit with it and keeps its level in small tables."""

import numpy as np

from oneshot_core.estimation.fitting import Fit
from oneshot_core.model.hazard import CENTRE
from oneshot_core.table.categories import Category


def factor_score(likelihood: Fit, category: Category) -> float:
    """Uᵀ·I⁻¹·U for adding a shift for each level to a likelihood fit. `category` labels its groups as given."""
    objective, theta = likelihood.estimates.objective.on_given_windows, likelihood.estimates.theta
    design = objective.design
    omega, divergence = design.omega(theta), objective.divergence
    chances, gradient, _ = design.inspections.slopes(design.families, omega)
    score = divergence.loss(chances, objective.counts, objective.beta)[1][:, 0]
    weight = np.sqrt(divergence.sandwich(chances, objective.counts, objective.beta)[0][:, 0])
    is_moving = likelihood.estimates.bread[..., 0].diagonal() > 0
    shifts = gradient[CENTRE] * (category.codes[:, None] == np.unique(category.codes))
    columns = np.hstack([design.in_theta(omega, gradient[..., 0])[is_moving].T, shifts]) * weight[:, None]
    # The statistic is the part of the standardised residuals that these columns explain.
    residuals = score / np.maximum(weight, 1e-100)
    explained = columns @ np.linalg.lstsq(columns, residuals, rcond=1e-9)[0]
    return float(explained @ explained)
