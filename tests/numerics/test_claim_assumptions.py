"""What a claim rests on: each kind of assumption and its test, and the check against the devices."""

from dataclasses import replace

import numpy as np
import pytest
from plain_claim import PlainClaim, heat
from scipy import special, stats
from support import FILES, load

import oneshot_core as oneshot
from oneshot_core import BLife, FitWarning, InputError, MeanLife, Model, OneShotData, Reliability, standard_model
from oneshot_core.claims.assumptions import Judgement
from oneshot_core.claims.bases import Basis
from oneshot_core.claims.claim import claim_on as claim_of
from oneshot_core.claims.claimant import Claimant
from oneshot_core.table.categories import Category, PooledColumn

OVEN = "Oven (°C)"
MISSION, CONFIDENCE = Reliability(1500, {OVEN: 25}), 0.9
# A misfit counts as scatter and widens the bound, so some alternatives give the lower claim only near the median.
NEAR_THE_MEDIAN = {f"linear:{OVEN}", "estimate:energy", "worst:Lot"}
LOT, CELSIUS, Z = (each.ravel() for each in np.meshgrid([0, 1], [50, 90, 140], [-1.5, -0.7, 0, 0.8], indexing="ij"))
ARRHENIUS = 9 + 0.5 * (heat(CELSIUS) - heat(25))
LINEAR = np.interp(CELSIUS, [50, 140], ARRHENIUS[[0, -1]])


def table(location=ARRHENIUS, sigma=0.6, duds=0.0, lots=None):
    """A very large simulated test of a lognormal product, at times that suit 0.5 eV and σ = 0.6."""
    log_time = ARRHENIUS + 0.6 * Z
    chances = duds + (1 - duds) * special.ndtr((log_time - location) / sigma)
    failures = np.random.default_rng(0).binomial(20_000, chances)
    data = OneShotData.from_columns(np.exp(log_time), np.full(len(Z), 20_000), failures, {OVEN: CELSIUS})
    category = Category.of("Lot", ["AB"[each] for each in LOT])
    if lots == "pooled":
        return replace(data, pooled_columns=(PooledColumn(category, np.arange(len(Z))),))
    return replace(data, factors=(category,)) if lots == "factor" else data


def claim_on(data, changes=None, set_aside=(), quantity=MISSION):
    return claim_of(Claimant(data, standard_model(data, **changes or {}), frozenset(set_aside)), quantity, CONFIDENCE)


def mission_for(name):
    return Reliability(6000, MISSION.use) if name in NEAR_THE_MEDIAN else MISSION


def assumption(claim, name):
    return next(each for each in claim.claimant.assumptions if each.alternative.name == name)


# By the alternative's name: the changes to the standard model, a table that bears it out, and one that does not.
KINDS = {
    f"linear:{OVEN}": ({}, table(), table(LINEAR)),
    "varying-shape": ({}, table(), table(sigma=0.6 * 1.6 ** ((90 - CELSIUS) / 45))),
    "weibull+constant-shape": ({"distribution": "exponential"}, None, table(ARRHENIUS - 0.1, 3.0)),
    "estimate:energy": ({"known": {"energy": 0.5}}, table(), table(ARRHENIUS - 0.1 * (heat(CELSIUS) - heat(90)))),
    "estimate:sigma": ({"known": {"sigma": 0.6}}, table(), table(sigma=1.0)),
    "estimate:c": ({"duds": 0.0}, table(sigma=0.3), table(sigma=0.2, duds=0.05)),
    "worst:Lot": ({}, table(lots="pooled"), table(ARRHENIUS - 0.3 * LOT, lots="pooled")),
    "apart:Lot": ({}, table(lots="factor"), table(sigma=0.4 + 0.5 * LOT, lots="factor")),
}


@pytest.mark.parametrize("name", [name for name, (_, sound, _) in KINDS.items() if sound])
def test_a_true_assumption_is_not_contradicted_and_leaves_the_claim_alone(name):
    changes, sound, _ = KINDS[name]
    claim = claim_on(sound, changes)
    assert assumption(claim, name).judgement in {Judgement.SUPPORTED, Judgement.NOT_CONTRADICTED}
    assert claim.lower_bound == claim.claimant.pooled.bound(MISSION, 0.9).value


@pytest.mark.parametrize("name", KINDS)
def test_a_contradicted_assumption_gives_way_to_its_alternative(name):
    changes, _, unsound = KINDS[name]
    claim = claim_on(unsound, changes, quantity=mission_for(name))
    unchanged = claim.claimant.pooled.bound(mission_for(name), 0.9).value
    assert assumption(claim, name).judgement is Judgement.CONTRADICTED
    assert claim.lower_bound == min(unchanged, *map(claim.under, claim.claimant.contradicted))
    if name == "worst:Lot":
        assert claim.found.lot == ("Lot", "B")
    elif name in {*NEAR_THE_MEDIAN, "varying-shape", "estimate:c"}:
        assert (claim.found.set_by, claim.lower_bound < unchanged) == (assumption(claim, name), True)


@pytest.mark.parametrize("name", KINDS)
def test_an_alternative_that_is_set_aside_is_still_reported_but_does_not_count(name):
    changes, _, unsound = KINDS[name]
    claim = claim_on(
        unsound, changes, [each.alternative.name for each in claim_on(unsound, changes).claimant.contradicted]
    )
    assert assumption(claim, name).judgement is Judgement.CONTRADICTED
    assert claim.lower_bound == claim.claimant.pooled.bound(MISSION, 0.9).value


@pytest.mark.parametrize(
    ("name", "instead"),
    [
        (f"linear:{OVEN}", {"relations": {OVEN: "linear"}}),
        ("varying-shape", {"constant_shape": False}),
        ("weibull+constant-shape", {}),
        ("estimate:energy", {}),
        ("estimate:sigma", {}),
        ("estimate:c", {}),
    ],
)
def test_the_claim_under_an_alternative_is_that_models_own(name, instead):
    changes, _, unsound = KINDS[name]
    own = Basis(unsound, standard_model(unsound, **instead)).bound(mission_for(name), 0.9).value
    claim = claim_on(unsound, changes, quantity=mission_for(name))
    assert claim.under(assumption(claim, name)) == pytest.approx(own)


def test_pooled_lots_that_differ_give_the_claim_of_the_worst_as_a_factor():
    pooled, factor = (table(ARRHENIUS - 0.3 * LOT, lots=lots) for lots in ("pooled", "factor"))
    worst = claim_on(factor, quantity=Reliability(6000, {OVEN: 25, "Lot": "B"}))
    assert claim_on(pooled, quantity=mission_for("worst:Lot")).lower_bound == pytest.approx(worst.lower_bound)


def test_levels_that_age_differently_get_the_claim_of_their_own_groups():
    unsound = KINDS["apart:Lot"][2]
    alone = replace(unsound.take(LOT == 1), factors=())
    claim = claim_on(unsound)
    assert claim.under(assumption(claim, "apart:Lot")) == pytest.approx(claim_on(alone).lower_bound)


def test_a_contradicted_assumption_never_raises_the_claim():
    claim = claim_on(table(), {"known": {"energy": 0.4}})
    assert claim.lower_bound < min(map(claim.under, claim.claimant.contradicted))


@pytest.mark.slow
def test_the_test_is_the_fall_in_deviance_over_the_alternatives_mean_dispersion():
    data = load("good_igniters")
    x = heat(data.stresses) - heat(25)
    claim = claim_on(data)
    constant, varying = (PlainClaim(data, 5000, x, shape_varies=each) for each in (0, 1))
    best = np.argmin([fit[0] for fit in constant.fits])
    statistic = (constant.fits[best][0] - varying.fits[best][0]) / np.dot(*varying.scatter())
    assert assumption(claim, "varying-shape").pvalue == pytest.approx(stats.chi2.sf(statistic, 1), rel=1e-3)


def test_two_ovens_cannot_tell_relations_apart():
    assert assumption(claim_on(table().take(CELSIUS < 100)), f"linear:{OVEN}").judgement is Judgement.CANNOT_TELL


def test_one_oven_cannot_test_a_known_energy():
    claim = claim_on(table().take(CELSIUS == 90), {"known": {"energy": 0.9}})
    assert assumption(claim, "estimate:energy").judgement is Judgement.CANNOT_TELL


def test_a_failure_at_time_zero_contradicts_that_there_are_no_duds():
    data = OneShotData.from_columns([0, 4, 6, 8], [50] * 4, [1, 2, 9, 22])
    assert claim_on(data, {"duds": 0.0}, quantity=Reliability(2)).found.set_by.alternative.name == "estimate:c"


@pytest.mark.parametrize(
    ("set_aside", "weighed"),
    [
        (["duds"], ["lognormal", "weibull", "loglogistic"]),
        (["weibull"], ["lognormal", "loglogistic"]),
    ],
)
def test_a_model_that_is_set_aside_is_not_weighed(set_aside, weighed):
    assert list(claim_on(table(), set_aside=set_aside).claimant.weights) == weighed


def test_some_model_must_be_left():
    with pytest.raises(InputError, match="Every distribution is set aside"):
        claim_on(table(), set_aside=["lognormal", "weibull", "loglogistic"])


def test_duds_that_the_data_show_are_a_proviso_once_they_are_set_aside():
    data, mission = load("duds_then_wear_out"), Reliability(5)
    data = data.take(data.is_aged)
    assert not oneshot.claim(data, mission, required=0.5).provisos
    with pytest.warns(FitWarning, match="The table shows duds"):
        claim = oneshot.claim(data, mission, required=0.5, set_aside={"duds": "All were X-rayed"})
    assert [each.code for each in claim.provisos] == ["duds_shown"]


def test_a_mean_life_is_refused_with_the_way_out():
    with pytest.raises(InputError, match="median"):
        claim_on(table(), quantity=MeanLife({OVEN: 25}))


def test_a_known_baseline_is_left_to_the_data():
    assert claim_on(table(), {"known": {"a0": -10}}).lower_bound == claim_on(table()).lower_bound


@pytest.fixture(scope="module")
def half_failed_in_store():
    """The ovens promise a long life, but 10 of 20 devices failed after a year at the use condition."""
    ovens = load("good_igniters")
    columns = [*ovens.time, 8766], [*8 * ovens.devices, 20], [*8 * ovens.failures, 10]
    data = OneShotData.from_columns(*columns, {OVEN: [*ovens.stress(OVEN), 25]})
    return Claimant(data, standard_model(data))


@pytest.mark.parametrize("hours", [8766, 50_000, 200_000])
def test_devices_tested_at_the_use_condition_overrule_the_models_from_their_age_on(half_failed_in_store, hours):
    claim = claim_of(half_failed_in_store, Reliability(hours, {OVEN: 25}), CONFIDENCE)
    assert claim.lower_bound == pytest.approx(stats.beta.ppf(0.1, 10, 11))


def test_those_devices_say_nothing_of_a_shorter_mission(half_failed_in_store):
    assert claim_of(half_failed_in_store, Reliability(8000, {OVEN: 25}), CONFIDENCE).evidence is None


@pytest.mark.parametrize("percent", [15, 25, 60])
def test_the_service_life_ends_before_the_age_at_which_they_fail_the_requirement(half_failed_in_store, percent):
    assert 8765 < claim_of(half_failed_in_store, BLife(percent, {OVEN: 25}), CONFIDENCE).lower_bound < 8766


def test_if_nothing_failed_and_duds_are_ruled_out_a_known_shape_gives_the_exact_bound():
    data, model = (
        OneShotData.from_columns([1000], [22], [0]),
        Model(distribution="weibull", known={"shape": 2}, duds=0.0),
    )
    claim = oneshot.claim(data, Reliability(500), model=model, required=0.1 ** (1 / 22))
    assert claim.lower_bound == pytest.approx(0.1 ** (1 / 88))
    assert claim.service_life == pytest.approx(1000)


def test_duds_cannot_be_set_aside_against_an_acceptance_record_that_has_them():
    data, mission = load("plain_ovens").with_acceptance(30, 100), Reliability(520, {"Temp (C)": 25})
    with pytest.warns(FitWarning, match="still allows for them"):
        aside = oneshot.claim(data, mission, set_aside={"duds": "X-rayed"})
    assert aside.lower_bound == oneshot.claim(data, mission).lower_bound < 0.8


def test_a_stockpile_states_that_its_ages_may_be_lots_and_an_oven_test_does_not():
    data, mission = load("sudden_wear_out"), Reliability(5)
    (stated,) = oneshot.claim(data, mission).assumptions
    assert (stated.name, stated.text) == ("lots", "each age may be a different lot")
    assert stated.lower_bound == oneshot.claim(data, mission, set_aside={"lots": "One build"}).lower_bound
    assert "lots" not in [each.name for each in oneshot.claim(load("good_igniters"), MISSION).assumptions]


@pytest.mark.parametrize(("column", "may_be_lots"), [("Lot", False), ("Operator", True)])
def test_lots_that_were_each_followed_over_several_ages_tell_lots_from_ages(column, may_be_lots):
    rows = [f"{lot},{age},{40 + age},{failed}" for lot in "AB" for age, failed in ((2, 2), (4, 1), (8, 9))]
    data = oneshot.read_data("\n".join([f"{column},Years,Tested,Failed", *rows]).encode())
    assert ("lots" in [each.name for each in oneshot.claim(data, Reliability(3)).assumptions]) is may_be_lots


def test_failures_that_fall_with_age_give_no_claim_beyond_the_test():
    ovens = {OVEN: [60, 60, 60, 90, 90, 90]}
    data = OneShotData.from_columns([100, 200, 400] * 2, [50] * 6, [6, 2, 0, 40, 30, 15], ovens)
    with pytest.warns(FitWarning, match="falls with age"):
        in_use = oneshot.claim(data, Reliability(100, {OVEN: 25}), required=0.5)
    in_an_oven = oneshot.claim(data, Reliability(400, {OVEN: 60}), required=0.5)
    assert (in_use.lower_bound, in_use.service_life) == (0, 0)
    assert in_an_oven.met
    assert in_an_oven.service_life == 400


def test_one_oven_answers_for_a_cooler_use_but_not_for_a_hotter_one():
    data = OneShotData.from_columns([100, 200, 400], [50, 40, 45], [4, 12, 30], {OVEN: [85] * 3})
    cooler, tested = (oneshot.claim(data, Reliability(50, {OVEN: each})).lower_bound for each in (25, 85))
    assert cooler == tested
    for ask in (oneshot.claim, lambda table, mission: oneshot.interval(oneshot.fit(table), mission)):
        with pytest.raises(oneshot.NoEstimateError, match="say nothing about 120"):
            ask(data, Reliability(50, {OVEN: 120}))


def test_the_shape_of_cohorts_is_judged_by_their_own_inspections():
    data = oneshot.read_data(FILES / "narrow_windows.csv")
    claim = oneshot.claim(data, Reliability(1000, {"Humidity": 50}))
    # At this very condition, 4 of 40 had failed by then.
    assert (claim.set_by, claim.lower_bound < 0.9) == ("varying-shape", True)


def test_a_fit_with_bounds_alone_does_not_say_that_nothing_failed():
    data = OneShotData.from_columns([100, 200, 400], [50, 40, 45], [4, 12, 29], {OVEN: [85] * 3})
    fit = oneshot.fit(data, model=standard_model(data, known={"energy": (0.7, 1.0)}))
    assert "45 of 135 devices failed" in repr(fit)
    assert "o failures" not in repr(fit.summary())
