"""The groups that deserve a second look, and what the claim would be without each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import OneShotError
from oneshot_core.claims.weighed import WeighedClaim
from oneshot_core.diagnostics.findings import DudsExplain
from oneshot_core.diagnostics.fit_findings import discounted_groups

_MOST_SHOWN = 3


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


def _claim_without(analysis: Analysis, group: int) -> float | None:
    claim, settings, lines = analysis.claim, analysis.settings, analysis.design.data.lines_of(group)
    try:
        if isinstance(claim, WeighedClaim):
            return claim.weighed.without_lines(lines).claim_on(claim.quantity, claim.request).lower_bound
        use = {name: value for name, value in settings.use.items() if name not in analysis.worst}
        claim = analyse(analysis.data, replace(settings, use=use, excluded=(*settings.excluded, *lines))).claim
    except OneShotError:
        return None
    return claim.lower_bound if claim else None
