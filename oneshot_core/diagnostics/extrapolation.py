"""How far a question lies from what was tested."""

from collections.abc import Iterator, Sequence

import numpy as np

from oneshot_core.basics import Floats
from oneshot_core.diagnostics.confounding import free_stresses
from oneshot_core.diagnostics.findings import Extrapolation, FarLife, Finding, ReadingNote, UntestedStress
from oneshot_core.diagnostics.fit_findings import WILD_SIGMA_RATIO
from oneshot_core.diagnostics.mission import Mission
from oneshot_core.diagnostics.remedies import give_known_values
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.quantities import BLife, MeanLife, Quantity
from oneshot_core.model.design import Design
from oneshot_core.table.data import Condition
from oneshot_core.table.histories import logged, values_in

# A life is an extrapolation once it is this many times the last inspection, or this small a share of the first.
_LATE_LIFE, _EARLY_LIFE = 3.0, 0.1
# From an accelerated test, far is beyond this many times the tested range of a stress, or the last inspection.
_FAR_IN_STRESS, _FAR_IN_TIME = 2.0, 100.0


def use_findings(design: Design, fit: Fit | None, mission: Mission, stated: Sequence[Quantity]) -> Iterator[Finding]:
    """`stated` are the quantities that are quoted, the headline first. Without a `fit` there are no lives to judge."""
    if (use := mission.use) is None:
        return
    yield from (ReadingNote(caution) for profile in logged(use) for caution in profile.cautions)
    tested_at = design.aged.stress_at_any_time
    outside = {s.name: use[s.name] for s in design.stresses if not _spans(tested_at(s.name), values_in(use[s.name]))}
    is_new_combination = not outside and len(free_stresses(design)) > 1 and not _is_surrounded(design, use)
    time = None if mission.time is None or _spans(design.as_given.data.ages, mission.time) else mission.time
    is_wild, lives = fit is not None and _sigma_runs_wild(fit, use), list(_far_lives(fit, stated)) if fit else []
    # A mean lies beyond nearly every test, which matters only to someone who asks for it.
    asked = [life for life in lives if life.quantity == stated[0] or isinstance(life.quantity, BLife)]
    if asked or outside or is_new_combination or time or is_wild:
        # The use condition of a life extension is among those tested, since the devices were stored there.
        is_accelerated = bool(outside) or design.aged.histories is not None
        is_usual = is_accelerated and not is_wild and _is_near(design, mission, asked)
        yield Extrapolation(outside, is_new_combination, time, is_wild, asked, serious=not is_usual)
    elif lives:
        yield Extrapolation({}, False, None, False, lives, serious=False)
    source = design.source
    for name, tested in source.condition(int(source.is_aged.argmax())).items():
        if (
            name in source.stress_names
            and name not in design.data.stress_names
            and (values_in(use.get(name, tested)) != tested).any()
        ):
            yield UntestedStress(name, tested, use[name], remedies=give_known_values(design, False, [name]))


def _is_near(design: Design, mission: Mission, lives: list[FarLife]) -> bool:
    """Whether the question lies within the reach that an accelerated test is meant to have."""
    confined = {known.parameter.term for known in design.confined}
    for stress in (each for each in free_stresses(design) if each not in confined):
        tested = stress.transformed(design.aged.stress_at_any_time(stress.name))
        asked = stress.row_at(mission.use or {})[0]
        if max(tested.min() - asked, asked - tested.max()) > _FAR_IN_STRESS * np.ptp(tested):
            return False
    ratios = [life.ratio for life in lives] + ([mission.time / design.aged.ages.max()] if mission.time else [])
    return max(ratios, default=0) <= _FAR_IN_TIME


def _spans(tested: Floats, values: Floats | float) -> bool:
    return bool(tested.min() <= np.min(values) and np.max(values) <= tested.max())


def _far_lives(fit: Fit, quantities: Sequence[Quantity]) -> Iterator[FarLife]:
    times = fit.design.as_given.aged.ages
    for quantity in quantities:
        if isinstance(quantity, BLife | MeanLife):
            life = quantity.value(fit)
            if _LATE_LIFE * times.max() < life < np.inf:
                yield FarLife(quantity, life / float(times.max()))
            elif 0 < life < _EARLY_LIFE * times.min():
                yield FarLife(quantity, life / float(times.min()))


def _is_surrounded(design: Design, use: Condition) -> bool:
    """Whether a condition has no more leverage than the most extreme one tested."""
    stresses = free_stresses(design)
    tested = np.hstack([stress.columns(design.aged) for stress in stresses])
    rows = np.vstack([np.concatenate([stress.row_at(use) for stress in stresses]), tested])
    rows = (rows - tested.mean(axis=0)) / np.maximum(np.ptp(tested, axis=0), 1e-12)
    x = rows[1:]
    leverage = (rows @ np.linalg.pinv(x.T @ x) * rows).sum(axis=1)
    return bool(leverage[0] <= leverage[1:].max() * (1 + 1e-6))


def _sigma_runs_wild(fit: Fit, use: Condition) -> bool:
    """Whether σ, tame among the tested stresses, is not once the use condition joins them."""
    tested = fit.design.groups.log_sigma(fit.omega).value
    with_use = np.append(tested, fit.design.at(use).log_sigma(fit.omega).value)
    return bool(np.ptp(tested) <= np.log(WILD_SIGMA_RATIO) < np.ptp(with_use))
