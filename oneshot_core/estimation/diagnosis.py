"""Why a table allows no estimate, and what would help."""

from dataclasses import replace

import numpy as np
from scipy import special

from oneshot_core.data import Floats
from oneshot_core.errors import NoEstimateError
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import search
from oneshot_core.model.design import Design, build_design, varies

# The least share of its spread that each column must keep beside the others.
_EXACTLY_TIED, _NEARLY_TIED = 1e-7, 0.02
_REMEDY_TEXT = {
    "constant_shape": "A constant shape gives an estimate.",
    "likelihood": "Maximum likelihood (β = 0) gives an estimate.",
    "exponential": "The exponential distribution gives an estimate, if a constant hazard can be assumed.",
}


def require_identifiable(design: Design) -> None:
    """Refuse a table that no solver could fit, at any β."""
    if cause := _structural_cause(design):
        code, message = cause
        if code in {"no_failures", "all_failed"}:
            raise NoEstimateError(message, code)
        raise _with_remedies(design, 0.0, code, message, try_exponential=True)


def explain_no_minimum(design: Design, beta: float) -> NoEstimateError:
    """Name the cause when the search found no regular minimum."""
    return _with_remedies(design, beta, *_numerical_cause(design, beta), try_exponential=False)


def tied_stresses(design: Design, tolerance: float) -> list[str]:
    """The stresses that are, within a tolerance, a linear function of one another."""
    for columns in (design.x[:, 1:], design.data.stresses) if design.n_life > 2 else ():
        if tied := _tied_columns(columns, tolerance):
            return [design.data.stress_names[j] for j in tied]
    return []


def quoted(names: list[str]) -> str:
    """Names as a phrase: “a”, “b” and “c”."""
    *others, last = (f"“{name}”" for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def _structural_cause(design: Design) -> tuple[str, str] | None:
    data = design.data
    if not data.failures.any():
        return "no_failures", (
            "No device failed, so the data cannot say when failures begin or how stress affects life. "
            "Test for longer or at a higher stress."
        )
    if (data.failures == data.devices).all():
        return "all_failed", (
            "Every device failed, so the data show only that life is shorter than the inspection times. "
            "Inspect earlier or at a lower stress, and check that failures and passes are not swapped."
        )
    conditions = _count_conditions(design)
    if conditions > 2 and (tied := tied_stresses(design, _EXACTLY_TIED)):
        return "stresses_together", _together(tied)
    if design.n_shape and not varies(data.time):
        return "one_time", (
            f"Every group has the same inspection time ({data.time[0]:g}), so the data cannot show how "
            "failures accumulate with age. Add groups at another inspection time."
        )
    if conditions < design.size:
        return "too_few_groups", (
            f"The model has {design.size} parameters, but the groups cover only {conditions} different "
            "combinations of time and stress. Add groups, or fit fewer stresses."
        )
    if design.n_shape and design.n_life > 1:
        tied_to_time = _tied_columns(np.column_stack([design.x[:, 1:], design.y]), _EXACTLY_TIED)
        if names := [data.stress_names[j] for j in tied_to_time[:-1]]:
            return "time_with_stress", (
                f"The inspection time changes in step with {quoted(names)}, so the effects of age and "
                "stress cannot be told apart. Inspect at least one stress level at a second time."
            )
    return None


def _numerical_cause(design: Design, beta: float) -> tuple[str, str]:
    if _is_separated(design, with_time=bool(design.n_shape)):
        return "separation", (
            "Failures and survivals are perfectly separated: on one side of a boundary in time and stress "
            "every device failed, and on the other none did, so the fit improves without end as it grows "
            "steeper. Add groups near the boundary, where some devices fail and some survive."
        )
    if design.n_shape and trend_with_time(design) <= 1e-9:
        return "falling", (
            "The share of failures falls with time, or does not rise, which no lifetime distribution allows. "
            "Check that the failure column does not hold passes and that the time column is right."
        )
    if tied := tied_stresses(design, _NEARLY_TIED):
        return "stresses_together", _together(tied)
    if design.n_shape > 1:
        return "edge", (
            f"At β = {beta:g} the fit keeps improving as the spread of life at some stress shrinks to nothing "
            "or grows without limit: the data cannot pin down a shape that changes with stress. It needs "
            "stress levels at which the share of failures rises with time, short of all or none."
        )
    return "edge", (
        f"At β = {beta:g} the fit keeps improving as it turns into a step or a flat line, so it has no "
        "minimum. More groups in which some devices fail and some survive would help."
    )


def _together(names: list[str]) -> str:
    return (
        f"The stresses {quoted(names)} move together, so their effects cannot be told apart. Leave one out, "
        "or add groups in which one changes and the others do not."
    )


def _with_remedies(design: Design, beta: float, code: str, text: str, try_exponential: bool) -> NoEstimateError:
    if code == "stresses_together":
        return NoEstimateError(text, code, tuple(f"ignore:{name}" for name in tied_stresses(design, _NEARLY_TIED)))
    model, trials = design.model, {}
    if design.n_shape > 1:
        trials["constant_shape"] = (replace(model, constant_shape=True), beta)
    if beta > 0:
        trials["likelihood"] = (model, 0.0)
    if try_exponential and design.n_shape:
        trials["exponential"] = (replace(model, distribution="exponential"), beta)
    remedies = tuple(
        remedy for remedy, (other, at) in trials.items() if _has_estimate(build_design(design.source, other), at)
    )
    return NoEstimateError(" ".join([text, *(_REMEDY_TEXT[remedy] for remedy in remedies)]), code, remedies)


def _has_estimate(design: Design, beta: float) -> bool:
    return _structural_cause(design) is None and bool(search(Objective.of(design, beta)).regular.any())


def _count_conditions(design: Design) -> int:
    ordered = np.column_stack([design.x, design.y])[design.order]
    return 1 + int((ordered[1:] != ordered[:-1]).any(axis=1).sum())


def _tied_columns(columns: Floats, tolerance: float) -> list[int]:
    centred = columns - columns.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    centred /= np.linalg.norm(centred, axis=0)
    padded = np.vstack([centred, np.zeros((columns.shape[1],) * 2)])
    _, spreads, directions = np.linalg.svd(padded, full_matrices=False)
    involved = np.abs(directions[spreads < tolerance]).max(axis=0, initial=0.0) > max(tolerance, 1e-4)
    return [int(j) for j in np.flatnonzero(involved)]


def _is_separated(design: Design, with_time: bool) -> bool:
    """Whether some direction pushes groups with all or no failures outwards and leaves the rest in place."""
    from scipy.optimize import linprog  # Slow to import, and needed only after a failure.

    data = design.data
    features = np.column_stack([design.x, design.y]) if with_time else design.x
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
        bounds=[(-1, 1)] * design.n_life + [(0, 1)] * with_time,
    )
    return bool(result.success and result.fun < -1e-6)


def trend_with_time(design: Design) -> float:
    """The slope on log time in a lightly penalised logistic regression, which may take either sign."""
    features, data = np.column_stack([design.x, design.y]), design.data
    slopes, ridge = np.zeros(design.n_life + 1), 1e-3 * np.eye(design.n_life + 1)
    for _ in range(40):
        chance = special.expit(features @ slopes)
        information = features.T * (data.devices * chance * (1 - chance)) @ features + ridge
        step = np.linalg.solve(information, features.T @ (data.failures - data.devices * chance) - ridge @ slopes)
        slopes += step / max(1.0, np.abs(step).max())
    return float(slopes[-1])
