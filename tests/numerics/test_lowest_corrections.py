"""Tables on which the lowest rule is easily got wrong."""

import shlex
from dataclasses import replace

import pytest
from support import FILES, analyse, cautions, path_of, run_json

from oneshot_core import BLife, Model, read_data
from oneshot_core.presentation import formats

ARRHENIUS = Model(constant_shape=True, relations={"Temp": "arrhenius-c"})


def test_shapes_and_relations_stay_rivals_without_duds_when_duds_fit_better():
    claim = analyse("one_failure_more", model=ARRHENIUS, use={"Temp": 35}, time=160).claim
    assert claim.lower_bound == pytest.approx(0.688, abs=5e-4)


def test_setting_duds_aside_keeps_those_rivals():
    question = {"use": {"Temp": 45}, "time": 6.4, "set_aside": [("duds", "All were X-rayed")]}
    assert analyse("duds_set_aside", model=ARRHENIUS, **question).claim.lower_bound == pytest.approx(0.69, abs=5e-3)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("early_mission", "--time 0.4 --require 0.81"),
        ("shorter_mission_fails", "--beta auto --exclude-line 5 --require 0.8 --level 0.95 --time 2"),
        ("shorter_mission_fails", "--beta auto --exclude-line 5 --require 0.8 --level 0.95 --time 2.29"),
    ],
)
def test_the_service_life_is_shorter_than_a_mission_that_fails(name, flags, capsys):
    result = run_json(capsys, "fit", path_of(name), *shlex.split(flags))
    assert result["claim"]["met"] is False
    assert result["service_life"]["claim"] < result["time"]


def test_a_note_quotes_a_labelled_one_sided_bound_beside_two_sided_intervals():
    (note,) = (each.text for each in cautions(analyse("duds_then_wear_out", time=5)) if each.code == "duds")
    with_duds = analyse("duds_then_wear_out", time=5, model=Model(duds="estimate"), one_sided=True)
    low = formats.probability(with_duds.lower_bound(with_duds.lead), formats.DOWN)
    assert f"90% one-sided lower bound on reliability would be {low}" in note


def test_a_claim_of_0_still_lists_every_rival():
    model = Model(relations={"Temp": "power"}, duds="estimate")
    answers = analyse(read_data(FILES / "slow_with_duds.csv"), 0, model=model, use={"Temp": 40})
    claim = answers.claim_on(BLife(20, {"Temp": 40}))
    assert claim.lower_bound == 0
    assert [row.name for row in claim.deciding] == ["own"]
    assert {"own", "weibull", "calibrated"} <= {row.name for row in claim.counted}


def test_no_bound_with_a_group_left_out_is_quoted_beside_a_claim_that_calibration_took_to_0():
    claim = analyse("electro_explosive").claim
    assert claim.without_each
    calibrated = next(row for row in claim.deciding if row.is_calibrated)
    at_0 = replace(calibrated, bound=calibrated.bound._replace(low=0.0))
    assert replace(claim, deciding=(claim.own, at_0)).without_each is None
