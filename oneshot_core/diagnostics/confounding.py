"""What the layout of the groups keeps a model from telling apart."""

import numpy as np
from scipy import special

from oneshot_core.data import Floats
from oneshot_core.model.design import Design


def tied_stresses(design: Design, tolerance: float) -> list[str]:
    """The stresses that are, within a tolerance, a linear function of one another."""
    for columns in (design.life.raw[:, 1:], design.data.stresses) if len(design.stresses) > 1 else ():
        if tied := _tied_columns(columns, tolerance):
            return [design.data.stress_names[j] for j in tied]
    return []


def stresses_tied_to_time(design: Design, tolerance: float) -> list[str]:
    """The stresses of which log time is a linear function."""
    tied = _tied_columns(np.column_stack([design.life.raw[:, 1:], design.y]), tolerance)
    return [design.data.stress_names[j] for j in tied[:-1]]


def count_conditions(design: Design) -> int:
    ordered = np.column_stack([design.life.raw, design.y])[design.order]
    return 1 + int((ordered[1:] != ordered[:-1]).any(axis=1).sum())


def is_separated(design: Design, with_time: bool) -> bool:
    """Whether some direction pushes groups with all or no failures outwards and leaves the rest in place."""
    from scipy.optimize import linprog  # Slow to import, and needed only after a failure.

    data = design.data
    features = np.column_stack([design.life.x, design.y]) if with_time else design.life.x
    side = (data.failures == data.devices).astype(float) - (data.failures == 0)
    pure = side != 0
    if not pure.any():
        return False
    outward = side[pure, None] * features[pure]
    result = linprog(
        -outward.sum(axis=0),
        A_ub=-outward,
        b_ub=np.zeros(len(outward)),
        A_eq=features[~pure],
        b_eq=np.zeros((~pure).sum()),
        bounds=[(-1, 1)] * design.life.size + [(0, 1)] * with_time,
    )
    return bool(result.success and result.fun < -1e-6)


def trend_with_time(design: Design) -> float:
    """The slope on log time in a lightly penalised logistic regression, which may take either sign."""
    features, data = np.column_stack([design.life.x, design.y]), design.data
    slopes, ridge = np.zeros(design.life.size + 1), 1e-3 * np.eye(design.life.size + 1)
    for _ in range(40):
        chance = special.expit(features @ slopes)
        information = features.T * (data.devices * chance * (1 - chance)) @ features + ridge
        step = np.linalg.solve(information, features.T @ (data.failures - data.devices * chance) - ridge @ slopes)
        slopes += step / max(1.0, np.abs(step).max())
    return float(slopes[-1])


def _tied_columns(columns: Floats, tolerance: float) -> list[int]:
    centred = columns - columns.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    centred /= np.linalg.norm(centred, axis=0)
    padded = np.vstack([centred, np.zeros((columns.shape[1],) * 2)])
    _, singular_values, directions = np.linalg.svd(padded, full_matrices=False)
    involved = np.abs(directions[singular_values < tolerance]).max(axis=0, initial=0.0) > max(tolerance, 1e-4)
    return [int(j) for j in np.flatnonzero(involved)]
