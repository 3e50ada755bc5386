"""Known ranges and the acceptance record, against a plain program and exact results."""

from dataclasses import replace

import numpy as np
import pytest
from plain_claim import heat
from plain_ovens import PlainOvens, own_ovens
from scipy import optimize, stats
from support import analyse, load, plain_divergence, quiet_fit, vector

import oneshot_core as oneshot
from oneshot_core import InputError, Model, OneShotData, Reliability, standard_model
from oneshot_core.inference.quantities import AccelerationFactor

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")

OVEN = "Temp (C)"
AT_25 = Reliability(520, {OVEN: 25})
OVENS = replace(load("three_ovens"), counts_confirmed=True)
# The data's own estimates are about 0.8 eV and σ = 0.7, so the ranges lie around, below and above them.
RANGES = [
    ({"energy": (0.7, 1.1)}, {"energies": (0.7, 1.1)}),
    ({"energy": (0.4, 0.7)}, {"energies": (0.4, 0.7)}),
    ({"energy": (1.1, 1.5)}, {"energies": (1.1, 1.5)}),
    ({"sigma": (0.3, 0.5)}, {"sigmas": (0.3, 0.5), "distributions": ("lognormal",)}),
    (
        {"energy": (0.8, 1.0), "sigma": (0.5, 0.9)},
        {"energies": (0.8, 1.0), "sigmas": (0.5, 0.9), "distributions": ("lognormal",)},
    ),
]


def plain(data, **options):
    return PlainOvens(data, [(520, 25)], own_ovens(data), **options)


def own_bound(data, beta=0, quantity=AT_25, method=None, **changes):
    fit = oneshot.fit(data, beta, standard_model(data, **{"duds": None} | changes), check=False)
    return oneshot.interval(fit, quantity, method, one_sided=True)


def claimed(data, quantity=AT_25, **changes):
    return oneshot.claim(data, quantity, model=standard_model(data, **changes)).lower_bound


def codes(**known):
    found = analyse(OVENS, 0, model=standard_model(OVENS, known=known), use=AT_25.use, time=520).findings()
    return {finding.code for finding in found}


@pytest.mark.parametrize(("known", "ranges"), RANGES)
def test_the_models_own_bound_is_the_likelihood_ratio_bound_within_the_ranges(known, ranges):
    ours = own_bound(OVENS, known=known)
    theirs = plain(OVENS, **(ranges | {"distributions": ("lognormal",), "duds": 0.0}))
    assert ours.estimate == pytest.approx(theirs.estimate("lognormal", *theirs.fits[0][1:]), abs=1e-5)
    assert theirs.roots(ours.low)[0] == pytest.approx(stats.norm.ppf(0.9), abs=1e-3)


@pytest.mark.parametrize(("known", "ranges"), RANGES[:1] + RANGES[3:])
def test_the_plain_equation_has_a_risk_of_ten_percent_at_the_claim(known, ranges):
    assert plain(OVENS, **ranges).risk(claimed(OVENS, known=known)) == pytest.approx(0.1, abs=2e-4)


def test_a_range_of_duds_confines_the_bound():
    data = load("three_ovens_with_duds")
    ours = own_bound(data, known={"c": (0.001, 0.01)})
    theirs = plain(data, distributions=("lognormal",), dud_range=(0.001, 0.01))
    assert theirs.roots(ours.low)[0] == pytest.approx(stats.norm.ppf(0.9), abs=1e-3)


@pytest.mark.parametrize("outliers", ["devices", "groups"])
@pytest.mark.parametrize("effects", [(-0.2, -0.1), (-0.06, -0.02), (-0.2, -0.02)])
def test_a_robust_estimate_is_the_least_divergence_within_the_range(outliers, effects):
    fit = quiet_fit(OVENS, 0.4, constant_shape=True, outliers=outliers, known={"effect": effects})

    def loss(theta):
        return plain_divergence(theta, OVENS, 0.4, outliers=outliers)

    best = optimize.minimize(loss, vector(fit) * [1.01, 1, 1.05], bounds=[(None, None), effects, (None, None)])
    assert effects[0] - 1e-12 <= fit.parameters["a1"] <= effects[1] + 1e-12
    assert loss(vector(fit)) <= best.fun + 1e-7


@pytest.mark.parametrize("beta", [0, 0.5])
@pytest.mark.parametrize("method", ["profile", "asymptotic", "bootstrap"])
def test_a_range_that_never_binds_changes_nothing(beta, method):
    confined, free = (own_bound(OVENS, beta, method=method, known=known) for known in ({"energy": (0.1, 2.5)}, {}))
    assert confined.low == pytest.approx(free.low, abs=1e-6)


def test_a_narrow_range_gives_the_bound_of_a_known_value():
    narrow, known = (own_bound(OVENS, known={"energy": energy}) for energy in ((0.8, 0.8001), 0.8))
    assert narrow.low == pytest.approx(known.low, abs=1e-4)


@pytest.mark.parametrize("method", ["profile", "asymptotic", "bootstrap"])
def test_a_parameters_interval_stays_in_its_range(method):
    fit = oneshot.fit(OVENS, 0.3, standard_model(OVENS, known={"energy": (0.85, 0.95)}), check=False)
    found = oneshot.interval(fit, oneshot.Parameter("a1"), method)
    assert 0.85 - 1e-9 <= found.low < found.high <= 0.95 + 1e-9


def test_an_estimate_on_an_end_is_said_and_a_contradicted_range_too():
    assert not codes(energy=(0.5, 1.3)) & {"at_end_of_range", "contradicted"}
    assert codes(energy=(0.82, 1.3)) & {"at_end_of_range", "contradicted"} == {"at_end_of_range"}
    assert "contradicted" in codes(energy=(1.6, 2.0))


def test_a_contradicted_range_cannot_raise_the_claim():
    assert claimed(OVENS, known={"energy": (1.6, 2.0)}) <= claimed(OVENS)


@pytest.mark.parametrize(("mission", "worst_shape"), [(100, 1), (5_000, 4)])
def test_with_no_failures_the_bound_is_the_lowest_over_the_ranges(mission, worst_shape):
    data = OneShotData.from_columns([50], [60], [0], {OVEN: [70]}, stress_units=["°C"])
    known = {"energy": (0.7, 1.0), "shape": (1, 4)}
    found = own_bound(data, quantity=Reliability(mission, {OVEN: 25}), distribution="weibull", known=known)
    age_in_use = 50 * np.exp(0.7 * (heat(25) - heat(70)))
    assert found.low == pytest.approx(0.1 ** ((mission / age_in_use) ** worst_shape / 60), rel=1e-6)


def test_one_oven_with_a_range_has_the_bound_of_its_weakest_acceleration():
    data = load("one_oven")
    mission = Reliability(520, {data.stress_names[0]: 25})
    ranged, weakest = (own_bound(data, quantity=mission, known={"energy": each}) for each in ((0.7, 1.0), 0.7))
    assert ranged.estimate is None
    assert ranged.low == pytest.approx(weakest.low, rel=1e-6)


def test_a_range_the_wrong_way_round_is_refused():
    with pytest.raises(InputError, match="lower end first"):
        Model(known={"energy": (1.0, 0.7)})


@pytest.mark.parametrize("duds", [0, 3])
def test_the_acceptance_record_is_one_more_group_at_time_zero(duds):
    accepted, mission = OVENS.with_acceptance(duds, 2000), Reliability(150, {OVEN: 25})
    theirs = PlainOvens(accepted, [(150, 25)], own_ovens(accepted))
    assert theirs.risk(claimed(accepted, mission)) == pytest.approx(0.1, abs=2e-4)


def test_an_acceptance_record_is_worth_more_the_longer_it_is():
    mission = Reliability(100, {OVEN: 25})
    lows = [claimed(data, mission) for data in (OVENS, OVENS.with_acceptance(0, 200), OVENS.with_acceptance(0, 2000))]
    assert lows[0] < lows[1] < lows[2]


def test_an_acceptance_record_keeps_the_uncertainty_that_a_known_rate_lacks():
    mission = Reliability(100, {OVEN: 25})
    assert claimed(OVENS.with_acceptance(5, 500), mission) < claimed(OVENS, mission, duds=0.01)


@pytest.mark.parametrize(("duds", "fired"), [(3, 2), (-1, 10), (0, 0), (0.5, 10)])
def test_an_impossible_acceptance_record_is_refused(duds, fired):
    with pytest.raises(InputError, match="two whole numbers"):
        OVENS.with_acceptance(duds, fired)


def test_an_acceleration_factor_keeps_to_the_range_of_the_energy():
    results = analyse(OVENS, 0, model=standard_model(OVENS, duds=None, known={"energy": (0.75, 0.85)}), use=AT_25.use)
    found = results.interval(AccelerationFactor({OVEN: 80}, AT_25.use), two_sided=True)
    ends = np.exp(np.array([0.75, 0.85]) * (heat(25) - heat(80)))
    assert (found.low, found.high) == pytest.approx(ends, rel=1e-6)


def test_a_claim_from_no_failures_allows_for_duds():
    data = replace(OVENS, failures=np.zeros(len(OVENS)))
    found = oneshot.claim(data, AT_25, model=standard_model(data, known={"energy": 1.2, "sigma": 0.4}))
    # With wear-out out of reach, duds leave the binomial bound.
    assert found.lower_bound == pytest.approx(0.1 ** (1 / data.devices.sum()), abs=1e-5)
