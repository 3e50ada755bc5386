"""The recommended β, its reason, and the path behind it."""

import numpy as np

from oneshot_core.analysis.curves import along_path
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import DEFAULT_BETA
from oneshot_core.analysis.suspects import Suspect
from oneshot_core.basics import listing
from oneshot_core.diagnostics.fit_findings import discounted_groups
from oneshot_core.estimation.path import BetaPath, efficiencies
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import labels
from oneshot_core.presentation.table import Cell, ResultTable

_CRITERIA = {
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
        return "Recommended β is 0: a robust fit would cost more precision than it removes bias."
    return f"Recommended β is {beta:g}: it best balances bias against precision, of which it keeps {efficiency:.0%}."


def bargain_sentence(analysis: Analysis) -> str:
    """What the β in use buys, and what it costs."""
    fit = analysis.fit
    if fit.beta == 0:
        return "Maximum likelihood: every group counts in full, at full precision."
    lines = fit.design.data.lines[discounted_groups(fit)].tolist()
    buys = listing(labels.line_runs((line,)) for line in lines) if len(lines) <= 3 else f"{len(lines):,} groups"
    lost = max(1 - float(efficiencies(fit.estimates)[0]), 0.0)
    return f"Discounts {buys or 'no group'}, and gives up {lost:.0%} of the precision."


def suspect_sentence(analysis: Analysis, suspect: Suspect) -> str:
    data, group = analysis.design.data, suspect.group
    counts = f"{data.failures[group]:,.0f} of {data.devices[group]:,.0f} failed"
    name = labels.group(data, group)
    opening = f"This β discounts {name}" if suspect.is_discounted else f"The group on {name} is an outlier"
    if suspect.claim_without is None:
        return f"{opening}: {counts}. There would be no claim without it."
    low = labels.low_text(analysis.lead, suspect.claim_without)
    return f"{opening}: {counts}. The claim counts it, and would be {low} without it."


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


def criteria_table(path: BetaPath) -> ResultTable:
    rows: list[list[Cell]] = [[name, path.choices[key], why] for key, (name, why) in _CRITERIA.items()]
    return ResultTable("Ways to choose β", ["Criterion", "β", "What it looks for"], rows)
