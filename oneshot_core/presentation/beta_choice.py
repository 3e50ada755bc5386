"""The recommended β, its reason, and the path behind it."""

import numpy as np

from oneshot_core.analysis.curves import along_path
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import DEFAULT_BETA
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.quantities import Quantity
from oneshot_core.phrases import listing
from oneshot_core.presentation import labels
from oneshot_core.presentation.table import Cell, ResultTable

_RULES = {
    "warwick_jones": (
        "Warwick–Jones (recommended)",
        "Least estimated bias² + variance, against a pilot fit at β = 0.5.",
    ),
    "iterated": ("Iterated Warwick–Jones", "The same, with each choice as the next pilot."),
    "maxae": ("MaxAE", "Least worst gap between observed and fitted. It can favour fitting an outlier."),
    "rmse": ("RMSE", "Least root mean square gap. With equal groups the paper's estimator wins it at β = 1."),
}


def recommendation(path: BetaPath) -> str:
    beta = path.recommended
    efficiency = path.efficiency[np.searchsorted(path.betas, beta)]
    if beta == 0:
        return (
            "Recommended β is 0: by the Warwick–Jones rule, a robust "
            "fit would cost more precision than it removes bias."
        )
    return (
        f"Recommended β is {beta:g}: it best balances bias and variance (Warwick–Jones rule) and keeps "
        f"{efficiency:.0%} of maximum likelihood's efficiency."
    )


def why_beta(analysis: Analysis) -> str:
    path, beta = analysis.study.path, analysis.fit.beta
    chosen = {DEFAULT_BETA: "the default", path.recommended: "the recommended value"}.get(beta, "the analyst's choice")
    return f"This analysis uses β = {beta:g}, {chosen}. {recommendation(path)}"


def path_sentence(path: BetaPath, quantity: Quantity) -> str:
    values = along_path(path, quantity)
    name = labels.in_sentence(labels.quantity_label(path.estimates.design, quantity))
    low, high = (labels.value_text(quantity, float(end(values))) for end in (np.nanmin, np.nanmax))
    return f"Over the range of β, the estimate of {name} lies between {low} and {high}. {break_sentence(path)}".strip()


def break_sentence(path: BetaPath) -> str:
    parts = []
    if path.jumps.any():
        at = listing([f"{beta:g}" for beta in path.betas[1:][path.jumps]])
        parts.append(f"The fit jumps to another minimum at β = {at}.")
    if len(lost := path.betas[~path.estimates.found]):
        span = f"β = {lost[0]:g}" if len(lost) == 1 else f"{len(lost)} values of β from {lost[0]:g} to {lost[-1]:g}"
        parts.append(f"There is no estimate at {span}.")
    return " ".join(parts)


def rules_table(path: BetaPath) -> ResultTable:
    rows: list[list[Cell]] = [[name, path.choices[rule], why] for rule, (name, why) in _RULES.items()]
    return ResultTable("Rules for choosing β", ["Rule", "β", "What it looks for"], rows)
