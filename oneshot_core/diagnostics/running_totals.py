"""Counts that were read as separate devices, but rise as a running total would."""

import numpy as np
from scipy import special

from oneshot_core.data import Floats, distinct_rows
from oneshot_core.estimation.fitting import Fit
from oneshot_core.readouts import cohorts_by_turn, previous_rows

# Under 1% of simulated tables of separate devices reach this likelihood ratio (benchmarks/repeated.py).
_TELLING_RATIO = 4.0


def rises_too_smoothly(likelihood: Fit) -> bool:
    """Whether the counts are much likelier as running totals of one cohort at each condition, at the fitted chances."""
    data = likelihood.design.data
    if data.readouts or data.counts_confirmed or data.devices.max() == 1:
        return False
    previous = previous_rows(cohorts_by_turn(distinct_rows(data.conditions)[1], data.time), data.time)
    later, earlier = np.flatnonzero(previous >= 0), previous[previous >= 0]
    devices, failures, log_survival = data.devices, data.failures, likelihood.tails.log[1, :, 0]
    new = failures[later] - failures[earlier]
    if (devices[later] != devices[earlier]).any() or (new < 0).any():
        return False
    in_a_cohort = _log_mass(new, devices[later] - failures[earlier], log_survival[later] - log_survival[earlier])
    on_their_own = _log_mass(failures[later], devices[later], log_survival[later])
    return bool(in_a_cohort - on_their_own > np.log(_TELLING_RATIO))


def _log_mass(failed: Floats, devices: Floats, log_survival: Floats) -> float:
    log_survival = np.minimum(log_survival, -1e-300)
    ways = special.gammaln(devices + 1) - special.gammaln(failed + 1) - special.gammaln(devices - failed + 1)
    return float((ways + failed * np.log(-np.expm1(log_survival)) + (devices - failed) * log_survival).sum())
