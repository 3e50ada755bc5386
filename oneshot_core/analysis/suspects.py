"""The groups that deserve a second look, and what the claim would be without each."""

from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.claims.claim import Claim
from oneshot_core.diagnostics.findings import DudsExplain
from oneshot_core.diagnostics.fit_findings import discounted_groups
from oneshot_core.table.data import OneShotData

_MOST_SHOWN, _MOST_TRIED = 3, 24


class Suspect(NamedTuple):
    """A `group` of the design that this β discounts, or else one that is an outlier. It may leave no claim."""

    group: int
    is_discounted: bool
    claim_without: float | None


def suspect_groups(analysis: Analysis) -> list[Suspect]:
    """A few at most, since many point to a wrong model and not to bad groups. So do groups that duds explain."""
    if any(isinstance(finding, DudsExplain) for finding in analysis.fit_findings):
        return []
    discounted = np.flatnonzero(discounted_groups(analysis.fit)).tolist()
    groups = list(dict.fromkeys([*discounted, *analysis.study.checks.outliers.tolist()]))[:_MOST_SHOWN]
    return [Suspect(group, group in discounted, _claim_without(analysis, group)) for group in groups]


def turning_group(claim: Claim) -> tuple[OneShotData, int, Claim] | None:
    """A table, a group of it without which the verdict would be the other, and the claim then.

    The quick figures for each group leave the assumptions as they are, so they only say which groups to try in full.
    """
    if claim.met is None:
        return None
    if found := claim.without_each:
        data, order = found.data, np.argsort(np.nan_to_num(found.lows) * (1 if claim.met else -1), kind="stable")
        # Each try is a whole claim, which in a large table is spent only where the quick figure turns.
        is_worth_it = ((found.lows >= (claim.required or 0)) != claim.met) | (len(data) <= _MOST_TRIED)
        tried = found.groups[order[is_worth_it[order]][:_MOST_SHOWN]].tolist()
    else:
        data = claim.claimant.design.data
        tried = list(range(len(data))) if len(data) <= _MOST_TRIED else []
    others = ((group, claim.by(claim.claimant.without_lines(data.lines_of(group)))) for group in tried)
    return next(((data, group, other) for group, other in others if other and other.met != claim.met), None)


def _claim_without(analysis: Analysis, group: int) -> float | None:
    claim, lines = analysis.claim, analysis.design.data.lines_of(group)
    other = claim.by(claim.claimant.without_lines(lines)) if claim else None
    return other.lower_bound if other else None
