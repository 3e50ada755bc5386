"""The groups that a follow-up adds to."""

from typing import NamedTuple, Self

from oneshot_core.analysis.results import Analysis
from oneshot_core.table.data import OneShotData


class InHand(NamedTuple):
    """`groups` include those that the fit set aside, such as duds at time zero, since the next claim needs them.

    Their first pooled column is among their factors. `levels` are the new devices' own, for the factors in the model.
    """

    groups: OneShotData
    levels: dict[str, str]

    @classmethod
    def of(cls, results: Analysis) -> Self:
        design = results.design
        groups = design.source
        levels = {term.name: results.settings.use[term.name] for term in design.factors}
        if groups.pooled_columns:
            groups = groups.split_by(groups.pooled_columns[0].name)
        return cls(groups, levels)
