"""What the layout of the groups keeps a model from telling apart."""

from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.basics import Floats
from oneshot_core.estimation.fitting import likelihood_peak
from oneshot_core.model.design import Design
from oneshot_core.model.terms import Factor, Stress

_BY_CHANCE, _PLAINLY = 0.05, 0.001
# In log time as the solver scales it.
_CLEARLY_LATER = 0.1


def tied_stresses(design: Design, tolerance: float) -> list[str]:
    """The stresses, of unknown effect, that are within a tolerance a linear function of one another."""
    stresses = free_stresses(design)
    if len(stresses) < 2:
        return []
    as_given = np.column_stack([design.aged.stress(stress.name) for stress in stresses])
    for columns in (np.hstack([stress.columns(design.aged) for stress in stresses]), as_given):
        if tied := _tied_columns(columns, tolerance):
            return [stresses[j].name for j in tied]
    return []


def free_stresses(design: Design) -> list[Stress]:
    return [parameter.term for parameter in design.life.free if isinstance(parameter.term, Stress)]


def equivalent_log_times(design: Design) -> Floats:
    """The aged groups' log times, less the known effects of their stresses."""
    return (design.y - design.life.offset)[design.data.is_aged]


def stresses_tied_to_time(design: Design, tolerance: float) -> list[str]:
    """The stresses of which log time is a linear function."""
    if _inspects_a_condition_twice(design):
        return []
    stresses = free_stresses(design)
    columns = np.column_stack([*(stress.columns(design.aged) for stress in stresses), equivalent_log_times(design)])
    return [stresses[j].name for j in _tied_columns(columns, tolerance) if j < len(stresses)]


def _inspects_a_condition_twice(design: Design) -> bool:
    aged = design.order[len(design.data) - len(design.aged) :]
    rows, times = design.life.raw[aged], design.y[aged]
    return bool(((rows[1:] == rows[:-1]).all(axis=1) & (times[1:] - times[:-1] > _CLEARLY_LATER)).any())


def count_conditions(design: Design) -> int:
    ordered = np.array([*design.life.raw.T, design.y, design.data.is_aged]).take(design.order, axis=1)
    return 1 + int(np.count_nonzero((ordered[:, 1:] != ordered[:, :-1]).any(axis=0)))


def is_separated(design: Design, with_time: bool) -> bool:
    """Whether some direction pushes groups with all or no failures outwards and leaves the rest in place."""
    from scipy.optimize import linprog  # Slow to import, and needed only after a failure.

    data, features = design.aged.as_if_inspected_once(), _features(design)
    if not with_time:
        features = features[:, :-1]
    side = (data.failures == data.devices).astype(float) - (data.failures == 0)
    pure = side != 0
    if not pure.any() or not features.size:
        return False
    outward = side[pure, None] * features[pure]
    result = linprog(
        -outward.sum(axis=0),
        A_ub=-outward,
        b_ub=np.zeros(len(outward)),
        A_eq=features[~pure],
        b_eq=np.zeros((~pure).sum()),
        bounds=[(-1, 1)] * design.life.size + ([(0, 1)] if with_time else []),
    )
    return bool(result.success and result.fun < -1e-6)


def trend_with_time(design: Design) -> float:
    """The slope on log time in a logistic regression, which may take either sign."""
    return float(_logistic_fit(design, _features(design))[0][-1])


def falls_with_age(design: Design) -> bool:
    """Whether that slope is negative beyond chance, in a table that one share of duds plainly does not explain."""
    features = _features(design)
    slopes, log_likelihood = _logistic_fit(design, features)
    if slopes[-1] >= 0:
        return False
    flat, constant = (_logistic_fit(design, each)[1] for each in (features[:, :-1], np.ones((len(features), 1))))
    by_age, by_all = np.maximum(2 * (log_likelihood - np.array([flat, constant])), 0)
    return bool(
        special.ndtr(-np.sqrt(by_age)) < _BY_CHANCE and special.chdtrc(max(len(slopes) - 1, 1), by_all) < _PLAINLY
    )


def _logistic_fit(design: Design, features: Floats) -> tuple[Floats, float]:
    """The slopes, which a light penalty keeps finite, and the log-likelihood."""
    data, slopes, ridge = (
        design.aged.as_if_inspected_once(),
        np.zeros(features.shape[1]),
        1e-3 * np.eye(features.shape[1]),
    )
    for _ in range(40):
        chance = special.expit(features @ slopes)
        information = features.T * (data.devices * chance * (1 - chance)) @ features + ridge
        step = np.linalg.solve(information, features.T @ (data.failures - data.devices * chance) - ridge @ slopes)
        slopes += step / max(1.0, length := np.abs(step).max(initial=0.0))
        if length < 1e-12:
            break
    logits = features @ slopes
    return slopes, float(data.failures @ logits + data.devices @ special.log_expit(-logits))


def _features(design: Design) -> Floats:
    return np.column_stack([design.life.x[design.data.is_aged], equivalent_log_times(design)])


def _tied_columns(columns: Floats, tolerance: float) -> list[int]:
    centred = columns - columns.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    centred /= np.linalg.norm(centred, axis=0)
    padded = np.vstack([centred, np.zeros((columns.shape[1],) * 2)])
    _, singular_values, directions = np.linalg.svd(padded, full_matrices=False)
    involved = np.abs(directions[singular_values < tolerance]).max(axis=0, initial=0.0) > max(tolerance, 1e-4)
    return [int(j) for j in np.flatnonzero(involved)]


def times_decide_shape(design: Design) -> bool:
    """Whether σ must be learnt from how failures grow with time, as it must unless it or a0 is known."""
    return design.shape.has_free_baseline and design.life.has_free_baseline


def duds_alone_suffice(design: Design) -> bool:
    """Whether one chance of failure for all groups, the share of duds, fits about as well as any wear-out on top."""
    if design.data.failures[~design.data.is_new].any():
        return False
    counts = design.counts[:, design.data.is_new].sum(axis=(1, 2))
    share = design.model.dud_rate or counts[0] / counts.sum()
    flat = special.xlogy(counts, [share, 1 - share]).sum()
    return bool(special.chdtrc(1, max(2 * (likelihood_peak(design)[0] - flat), 0)) > _BY_CHANCE)


class Confounding(NamedTuple):
    """Why a factor's shifts cannot be told from the rest.

    `cause` is "each_once", "too_many_levels", or "follows", and then `column` is the time, stress or factor it follows.
    """

    factor: Factor
    cause: str
    column: str = ""


def confounded_factor(design: Design) -> Confounding | None:
    aged = design.aged
    for factor in design.factors:
        if not any(parameter.term == factor for parameter in design.free):
            continue
        if len(factor.levels) == len(aged):
            return Confounding(factor, "each_once")
        dummies = factor.columns(aged)
        others = [term for term in design.terms if term != factor and any(p.term == term for p in design.life.free)]
        columns = {term.name: term.columns(aged) for term in others}
        if times_decide_shape(design) and np.ptp(equivalent_log_times(design)) > 1e-12:
            columns[aged.time_name] = equivalent_log_times(design)[:, None]
        together = [(name, [values]) for name, values in columns.items()] + [
            (" and ".join(columns), list(columns.values()))
        ]
        for name, values in together if columns else ():
            if set(_tied_columns(np.hstack([dummies, *values]), 1e-7)) & set(range(dummies.shape[1])):
                crowded = count_conditions(design) < design.size and name not in columns
                return Confounding(factor, "too_many_levels") if crowded else Confounding(factor, "follows", name)
        if design.size - dummies.shape[1] <= count_conditions(design) < design.size:
            return Confounding(factor, "too_many_levels")
    return None
