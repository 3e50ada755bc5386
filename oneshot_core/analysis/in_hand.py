"""The groups that a follow-up adds to."""

from typing import NamedTuple, Self

import numpy as np

from oneshot_core.analysis.plan_entries import is_acceptance
from oneshot_core.analysis.results import Analysis
from oneshot_core.table.data import OneShotData


class InHand(NamedTuple):
    """`groups` include those that the fit set aside, such as duds at time zero, since the next claim needs them.

    Their first pooled column is among their factors, and the acceptance record is not among them. `levels` are the new
    devices' own, for the factors in the model. Repeated inspections follow from each other, so those that are
    `excluded` stay, and are given by their places.
    """

    groups: OneShotData
    levels: dict[str, str]
    excluded: tuple[int, ...] = ()

    @classmethod
    def of(cls, results: Analysis) -> Self:
        design = results.design
        groups = results.data if design.source.readouts else design.source
        groups = groups.take(~is_acceptance(groups))
        is_excluded = np.isin(groups.lines, results.settings.excluded)
        levels = {term.name: results.settings.use[term.name] for term in design.factors}
        if groups.pooled_columns:
            column = groups.pooled_columns[0]
            groups, is_excluded = groups.split_by(column.name), is_excluded[column.groups]
        return cls(groups, levels, tuple(np.flatnonzero(is_excluded).tolist()))
