"""Variation between groups beyond what chance allows."""

from dataclasses import replace

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.estimation.divergences import group_deviances
from oneshot_core.estimation.fitting import Estimates, try_fit
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import refit
from oneshot_core.model.design import Design
from oneshot_core.model.scatter import Scatter
from oneshot_core.model.specification import BY_DEVICE


def deviance_and_pearson(counts: Floats, log_chances: Floats) -> tuple[Floats, Floats]:
    expected = np.maximum(counts.sum(axis=0) * np.exp(log_chances), 1e-100)
    return group_deviances(counts, log_chances).sum(axis=0), ((counts - expected) ** 2 / expected).sum(axis=(0, 1))


def dispersions(design: Design, counts: Floats, theta: Floats) -> Floats:
    """φ = max(1, Pearson/df) for each table of a batch, at its likelihood estimate θ."""
    pearson = deviance_and_pearson(counts, design.chances(theta).log)[1]
    return np.maximum(pearson / (len(design.data) - design.size), 1.0)


def with_scatter(design: Design) -> Design | None:
    """The design with its extra variation estimated, if the model asks for that. None if it cannot be."""
    if not design.model.extra_variation:
        return design
    df = len(design.data) - design.size
    can_scatter = df > 0 and design.data.devices.max() > 1
    fit = try_fit(design.as_merged.guarding_against(BY_DEVICE), 0.0) if can_scatter else None
    if fit is None:
        return None
    return replace(design, scatter=Scatter(float(dispersions(design, design.counts, fit.estimates.theta)[0]), df))


def with_own_dispersions(estimates: Estimates) -> Estimates:
    """Simulated tables, each with the φ that its own analysis would find."""
    design, counts = estimates.design, estimates.objective.counts
    if not design.model.extra_variation:
        return estimates
    theta, found = refit(Objective.of(design.guarding_against(BY_DEVICE), 0.0, counts))
    own = dispersions(design, counts, np.where(found, theta, 0.0)) / design.scatter.dispersion
    return replace(estimates, found=estimates.found & found, covariance=estimates.covariance * own)
