"""Has a lot, an age or a temperature moved the thresholds?"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from oneshot_core.claims.bases import weighed_design
from oneshot_core.claims.weighing import Weighing
from oneshot_core.inference.quantities import BLife
from oneshot_core.inference.wald import ChiSquaredTest, likelihood_ratio_test
from oneshot_core.model.design import Design
from oneshot_core.model.terms import Term
from oneshot_core.table.data import Condition

# Ways to share the deviance between two series. Between neighbours, the bound changes in its fourth digit.
_SPLITS = 24


class Ends(NamedTuple):
    low: float
    high: float


def shift_test(design: Design, term: Term) -> ChiSquaredTest:
    """The likelihood-ratio test that a term shifts nothing, by least deviances, so it needs no estimate."""
    with_it, without = (Weighing.of(each, [each.model]) for each in (design, _without(design, term)))
    gain = (without.deviances - with_it.deviances).item() / 2
    return likelihood_ratio_test(design, gain, with_it.size - without.size)


def change_with_own_sigmas(
    design: Design, term: Term, quantity: BLife, base: Condition, confidence: float
) -> Ends | None:
    """The two-sided likelihood-ratio interval for how far a level lies from that at `base`, on the scale of μ.

    The shots at each of the term's two values have their own μ and σ. The two profiles add, so an end is the widest gap
    between two bounds whose signed roots are z·cos θ and z·sin θ. None unless both series have both results.
    """
    data, reduced = design.data, _without(design, term)
    rows = np.array([[data.condition(k)[term.name] == at[term.name] for at in (base, quantity.use)] for k in range(len(data))])
    counts = reduced.counts * rows
    if not counts.any(axis=1).all():
        return None
    series = replace(Weighing.of(reduced, [reduced.model], counts), has_allowance=False)
    angles = (np.arange(_SPLITS) + 0.5) / _SPLITS * np.pi / 2
    levels = special.ndtr(special.ndtri((1 + confidence) / 2) * np.column_stack([np.cos(angles), np.sin(angles)]))
    uses = [{each.name: base[each.name] for each in reduced.terms}] * _SPLITS
    with np.errstate(all="ignore"):
        lows, highs = (
            design.axis.transform(series.life_bounds(uses, 1 - quantity.percent / 100, levels.ravel(), side))
            for side in (-1, 1)
        )
    return Ends(float((lows[:, 1] - highs[:, 0]).min()), float((highs[:, 1] - lows[:, 0]).max()))


def _without(design: Design, term: Term) -> Design:
    source, model = design.source, design.model
    source = source.with_stresses([name for name in source.stress_names if name != term.name])
    source = replace(source, factors=tuple(factor for factor in source.factors if factor.name != term.name))
    relations = {name: relation for name, relation in model.relations.items() if name != term.name}
    return weighed_design(source, replace(model, relations=relations))
