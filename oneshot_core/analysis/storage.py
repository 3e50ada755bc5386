"""What a fit says of stresses that change: in use, and before a test."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.times import converted
from oneshot_core.basics import Floats, InputError
from oneshot_core.estimation.fitting import Fit
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.terms import Stress
from oneshot_core.reading import ReadOptions, read_profile
from oneshot_core.reading.files import Readable
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile

_HARSHEST_SHARE = 0.1
_HOURS_IN_A_FIT = 1e9


class Ageing(NamedTuple):
    """How a use profile ages a device, row by row.

    Attributes
    ----------
    shares : ndarray
        Each row's share of the ageing.
    equivalent : mapping
        A constant condition that ages as fast. If several stresses vary, all but the first are at their means.
    in_harshest_tenth : float
        The share of the ageing that is done in the harshest tenth of the time.
    """

    shares: Floats
    equivalent: Condition
    in_harshest_tenth: float


def use_from_log(
    log: Readable, data: OneShotData, relations: Mapping[str, str], name: str = "", options: ReadOptions | None = None
) -> Condition:
    """A temperature whose column has no unit is in that of its Arrhenius relation."""
    units = (
        unit or (RELATIONS[relations[stress]].unit if stress in relations else "")
        for stress, unit in zip(data.stress_names, data.stress_units, strict=True)
    )
    return read_profile(log, replace(data, stress_units=tuple(units)), name, options)


def profiles_in_use(analysis: Analysis) -> dict[Stress, StressProfile]:
    use = analysis.settings.use
    return {each: value for each in analysis.design.stresses if isinstance(value := use.get(each.name), StressProfile)}


def ageing_in_use(analysis: Analysis) -> Ageing | None:
    """At the estimate. None without one, or if no stress varies in use."""
    use, profiles = analysis.settings.use, profiles_in_use(analysis)
    if not (profiles and analysis.has_estimate):
        return None
    effects, first = analysis.fit.parameters, next(iter(profiles))
    weights, means = profiles[first].weights, {stress.name: profile.mean for stress, profile in profiles.items()}
    log_rates = np.zeros(len(weights))
    for stress, profile in profiles.items():
        log_rates -= effects[stress.life_symbol] * (stress.transformed(np.array(profile.values)) - stress.row_at(means))
    ageing = weights * np.exp(log_rates - log_rates.max())
    log_speed, shares = np.log(ageing.sum()) + log_rates.max(), ageing / ageing.sum()
    if effect := effects[first.life_symbol]:
        means[first.name] = first.relation.inverse(first.row_at(means) - log_speed / effect).item()
    harshest = np.argsort(-log_rates)
    time_so_far, ageing_so_far = (np.append(0, each[harshest].cumsum()) for each in (weights, shares))
    tenth = np.interp(_HARSHEST_SHARE, time_so_far, ageing_so_far)
    return Ageing(shares, {**use, **means}, float(tenth))


def constant_use(analysis: Analysis) -> Condition:
    """The use condition, or its equivalent if it is a profile."""
    ageing = ageing_in_use(analysis)
    return ageing.equivalent if ageing else analysis.settings.use


def at_equivalent_ages(fit: Fit) -> OneShotData:
    """The fitted groups, each at the age that its own stress alone would have taken to age it as much."""
    design, data, groups = fit.design, fit.design.data, fit.design.groups
    if data.histories is None:
        return data
    shift = (groups.location(fit.omega) - groups._replace(exposure=None).location(fit.omega)).value
    ages = data.time * np.exp(np.clip(-design.axis.unit * shift, -50, 50))
    return replace(data, time=ages, time_name="Equivalent age at the last stress", histories=None)


def device_age(analysis: Analysis) -> float | None:
    """The age of a device whose remaining life is wanted: as given, or else the oldest that was tested on."""
    data, given = analysis.data, analysis.settings.device_age
    return (float((data.ages - data.time).max().round(9)) or None) if given is None else given


def mean_failure_rate(analysis: Analysis, reliability: float) -> float | None:
    """−log R over the mission time, in FIT: failures in 10⁹ hours. None unless the data's unit is one of time."""
    try:
        hours = converted(analysis.reliability.time, analysis.data.time_unit, "h")
    except InputError:
        return None
    return float(-np.log(reliability) * _HOURS_IN_A_FIT / hours) if reliability else np.inf
