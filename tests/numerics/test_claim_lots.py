"""Lots that stand out, against a plain SciPy likelihood ratio and the same lots as a factor."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import load, path_of, run_json

import oneshot_core as oneshot
from oneshot_core import OneShotData, Reliability, standard_model
from oneshot_core.claims.claimant import Claimant
from oneshot_core.cli import main
from oneshot_core.table.categories import Category, PooledColumn

MISSION = Reliability(6)


def stockpile(shifts, duds=0.0, devices=80):
    """Lots L0, L1, ... at four ages, with the expected failures."""
    lot, age = np.indices((len(shifts), 4)).reshape(2, -1)
    times, duds = 3.0 * (age + 1), np.broadcast_to(duds, len(shifts))[lot]
    chances = duds + (1 - duds) * special.ndtr(np.log(times / 16) / 0.5 + np.array(shifts)[lot])
    data = OneShotData.from_columns(times, np.full(len(lot), devices), np.round(devices * chances))
    return replace(
        data, pooled_columns=(PooledColumn(Category.of("Lot", [f"L{each}" for each in lot]), np.arange(len(lot))),)
    )


def standing_out(data, **changes):
    return Claimant(data, standard_model(data, **changes)).stand_outs["Lot"]


def test_lots_that_are_alike_share_one_claim():
    data = stockpile([0, 0.05, -0.05, 0])
    assert standing_out(data) == []
    assert oneshot.claim(data, MISSION).lot == {}


@pytest.mark.parametrize("lots", [2, 3, 20, 21, 60])
def test_a_worse_lot_is_named_and_sets_the_claim_however_many_there_are(lots):
    claim = oneshot.claim(stockpile([0] * (lots - 1) + [1.2]), MISSION)
    truth = special.ndtr(-np.log(6 / 16) / 0.5 - 1.2)
    assert claim.lot == {"Lot": f"L{lots - 1}"}
    assert truth - 0.15 < claim.lower_bound < truth


def test_the_pvalue_is_that_of_the_one_sided_likelihood_ratio_times_the_number_of_lots():
    data = stockpile([0, 0, 0.5, 0])
    is_own = data.labels("Lot").is_level("L2")

    def least(shifted):
        def loss(theta):
            z = theta[0] + np.log(data.time) / 0.5 + shifted * theta[1] * is_own
            return -stats.binom.logpmf(data.failures, data.devices, special.ndtr(z)).sum()

        return optimize.minimize(loss, [-5.5, 0.0]).fun

    (found,) = standing_out(data, duds=0.0, known={"sigma": 0.5})
    assert found.pvalue == pytest.approx(4 * stats.norm.sf(np.sqrt(2 * (least(0) - least(1)))), rel=1e-3)


def test_each_of_several_lots_is_found_and_the_worst_is_named():
    data = stockpile([0, 0.9, 0, -1.2, 0, 1.5, 0, 0])
    assert {each.lot: each.is_worse for each in standing_out(data)} == {"L5": True, "L1": True, "L3": False}
    assert oneshot.claim(data, MISSION).lot == {"Lot": "L5"}


def test_a_better_lot_does_not_lift_the_claim_of_the_rest():
    data = stockpile([0, 0, 0, -1.5])
    rest = oneshot.claim(data.take(~data.labels("Lot").is_level("L3")), MISSION).lower_bound
    assert oneshot.claim(data, MISSION).lower_bound == pytest.approx(rest, abs=0.004)


@pytest.mark.parametrize("as_factor", [False, True])
def test_a_lot_with_more_duds_has_its_own(as_factor):
    data = stockpile([0, 0, 0, 0], duds=[0, 0.12, 0, 0], devices=200)
    data = data.split_by("Lot") if as_factor else data
    (found,) = standing_out(data)
    assert (found.lot, found.has_own_duds, found.is_shifted) == ("L1", True, False)
    assert 0.8 < oneshot.claim(data, Reliability(1)).lower_bound < 0.88
    if as_factor:
        assert oneshot.claim(data, Reliability(1, {"Lot": "L0"})).lower_bound > 0.99


def test_the_acceptance_record_is_not_credited_to_a_lot_that_has_more_duds():
    data = stockpile([0, 0, 0, 0], duds=[0.12, 0, 0, 0], devices=200).with_acceptance(0, 5000)
    assert oneshot.claim(data, Reliability(1)).lower_bound < 0.88


def test_a_row_for_each_device_gives_what_the_counts_of_each_lot_give():
    data = stockpile([0, 0, 1.2], devices=30)
    groups = zip(data.labels("Lot").labels, data.time, data.failures, strict=True)
    rows = [f"{lot},{age},{'Fail' if unit < failed else 'Pass'}" for lot, age, failed in groups for unit in range(30)]
    devices = oneshot.read_data("\n".join(["Lot,Years,Result", *rows]).encode())
    assert len(devices) == 4
    assert oneshot.claim(devices, MISSION).lower_bound == pytest.approx(oneshot.claim(data, MISSION).lower_bound)


def test_a_what_if_is_the_claim_itself_with_its_worst_lot():
    data = load("three_pooled_lots")
    mission = Reliability(782, {"Temp (C)": 23, "RH (%)": 50})
    linear = oneshot.claim(data, mission, model=standard_model(data, relations={"RH (%)": "linear"}))
    what_if = next(each for each in oneshot.claim(data, mission).assumptions if each.name == "linear:RH (%)")
    assert linear.lot
    assert what_if.lower_bound == linear.lower_bound


def test_the_text_names_the_lot_of_the_claim_and_of_the_service_life(capsys):
    words = ["claim", str(path_of("twenty_one_lots")), "--counts=separate", "--time=10", "--require=0.6"]
    assert run_json(capsys, *words)["claim"]["lot"] == {"Lot": "L0"}
    assert main(words) == 0
    text = capsys.readouterr().out
    assert "That is for Lot L0, which stands out." in text
    assert "It is set by Lot L0." in text
