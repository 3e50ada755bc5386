"""What it would take: each way through is taken, and must then meet the requirement."""

from dataclasses import replace

import numpy as np
import pytest
from plain_ovens import PlainOvens, own_ovens
from support import load

from oneshot_core import OneShotData, standard_model
from oneshot_core.analysis.entry import answers_for
from oneshot_core.analysis.settings import Settings
from oneshot_core.claims.advice import AgeMore, FireNew, KnowEffect, Obstacle, OneLot
from oneshot_core.presentation.advice import advice_lines, unsaid_sentence

IGNITERS, YEAR = load("good_igniters"), 8766


def results(data, time, required, known=None, distribution="lognormal", **settings):
    model = standard_model(data, known=known or {}, distribution=distribution)
    use = dict.fromkeys(data.stress_names, 25)
    question = {"use": use, "time": time, "required": required, "one_sided": True}
    return answers_for(data, Settings(model=model, **question, **settings))


def way_of(kind, analysis):
    return next(way for way in analysis.advice.ways if isinstance(way, kind))


@pytest.fixture(scope="module")
def fifteen_years():
    return results(IGNITERS, 15 * YEAR, 0.9)


def test_a_requirement_that_is_met_needs_no_advice():
    assert results(IGNITERS, 10 * YEAR, 0.9).advice is None


def test_the_range_offered_passes_and_a_weaker_one_does_not(fifteen_years):
    low, high = way_of(KnowEffect, fifteen_years).stated
    assert results(IGNITERS, 15 * YEAR, 0.9, {"energy": (low, high)}).claim.met
    assert not results(IGNITERS, 15 * YEAR, 0.9, {"energy": (low - 0.05, high)}).claim.met


def test_no_range_is_offered_beyond_the_datas_own_estimate(fifteen_years):
    assert way_of(KnowEffect, fifteen_years).limit <= fifteen_years.claimant.basis.weighing.best_effects()["a1"]


def test_the_new_devices_offered_pass_and_a_third_fewer_do_not():
    missed = results(IGNITERS, 2 * YEAR, 0.99)
    devices = way_of(FireNew, missed).devices
    assert missed.advice.obstacle == Obstacle.DUDS
    assert results(IGNITERS, 2 * YEAR, 0.99, acceptance=(0, devices)).claim.met
    assert not results(IGNITERS, 2 * YEAR, 0.99, acceptance=(0, devices * 2 // 3)).claim.met


@pytest.mark.slow
def test_the_aged_devices_offered_pass_about_half_of_the_time(fifteen_years):
    devices, condition, time = way_of(AgeMore, fifteen_years)
    (celsius,) = condition.values()
    plain = PlainOvens(IGNITERS, [(time, celsius)], own_ovens(IGNITERS), duds=0.0)
    best = min(range(3), key=lambda model: plain.fits[model][0])
    chance = 1 - plain.estimate(plain.models[best][0], *plain.fits[best][1:])
    met = []
    for failures in np.random.default_rng(0).binomial(devices, chance, 60):
        more = IGNITERS.extended(*np.array([[time], [devices], [failures]], float), np.array([[celsius]]), {})
        met.append(results(more, 15 * YEAR, 0.9).claim.met)
    assert 0.35 <= np.mean(met) <= 0.8


def test_if_the_best_estimate_fails_the_product_is_the_obstacle():
    missed = results(IGNITERS, 60 * YEAR, 0.95)
    assert (missed.advice.obstacle, missed.advice.ways) == (Obstacle.PRODUCT, ())
    assert "more testing is unlikely to help" in advice_lines(missed)[0]


def test_a_small_test_at_the_use_condition_has_too_few_devices():
    data = OneShotData.from_columns([5, 10, 20, 30], [8, 9, 10, 11], [0, 1, 4, 8])
    assert results(data, 10, 0.85).advice.obstacle == Obstacle.DEVICES


def test_unequal_lots_are_held_back_by_their_scatter():
    data = OneShotData.from_columns(np.arange(2, 18, 2), np.full(8, 400), [2, 45, 12, 110, 50, 190, 105, 240])
    assert results(data, 8, 0.81).advice.obstacle == Obstacle.SCATTER


def test_with_no_failures_the_devices_offered_complete_the_success_run():
    data = replace(OneShotData.from_columns([10], [12], [0]), counts_confirmed=True)
    # 0.9²² is the first power below 0.1.
    assert results(data, 10, 0.9, {"shape": 2}, "weibull").advice.ways == (AgeMore(22 - 12, {}, 10),)


def test_a_stockpile_is_offered_more_devices_of_the_missions_age():
    data = OneShotData.from_columns(np.arange(3, 25, 3), np.full(8, 25), [0, 0, 0, 0, 0, 4, 1, 2])
    assert way_of(AgeMore, results(data, 15, 0.93)).time == 15


def test_a_dud_in_the_acceptance_record_reaches_the_estimate():
    accepted = results(IGNITERS, 0.01 * YEAR, 0.9, acceptance=(2, 500))
    assert accepted.estimate(accepted.lead) == pytest.approx(1 - 2 / 500, abs=1e-3)


def test_when_duds_hold_the_claim_back_the_acceptance_record_is_asked_for_with_what_it_would_give():
    missed = results(IGNITERS, 2 * YEAR, 0.99)
    assert missed.unsaid.way == FireNew(2000)
    assert missed.unsaid.claim.lower_bound == results(IGNITERS, 2 * YEAR, 0.99, acceptance=(0, 2000)).claim.lower_bound
    assert "which passes" in unsaid_sentence(missed)


def test_when_lots_hold_the_claim_back_it_is_asked_whether_all_are_one():
    data = OneShotData.from_columns([4, 8, 12], [400, 390, 410], [6, 45, 120])
    missed, said = (results(data, 6, 0.92, set_aside=each) for each in ((), (("lots", "One build"),)))
    assert (missed.unsaid.way, missed.unsaid.claim.lower_bound) == (OneLot(), said.claim.lower_bound)
    assert OneLot() in missed.advice.ways
    assert (missed.claim.met, said.claim.met, said.unsaid) == (False, True, None)


def test_a_clean_record_is_not_asked_for_where_the_table_shows_duds():
    unsaid = results(load("duds_and_wear_out"), 3, 0.99).unsaid
    assert unsaid is None or unsaid.way == OneLot()


@pytest.mark.parametrize("required", [0.97, 0.985, 0.99, 0.997])
def test_the_product_is_blamed_only_if_the_estimate_on_the_screen_falls_short(required):
    missed = results(IGNITERS, 10 * YEAR, required)
    assert (missed.advice.obstacle == Obstacle.PRODUCT) == (missed.estimate(missed.lead) < required)


def test_where_no_single_step_is_enough_the_advice_says_so():
    missed = results(IGNITERS, 10 * YEAR, 0.95)
    assert missed.advice.ways == ()
    assert "a follow-up test with several" in advice_lines(missed)[0]
