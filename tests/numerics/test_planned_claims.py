"""A plan's figures are those of the claims that its tests would get."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from support import FILES, analyse, load, path_of, run_json, separate

import oneshot_core as oneshot
from oneshot_core import Model, OneShotData, Reliability
from oneshot_core.analysis.plan_request import FOLLOW_UP, NEW_TEST, PlannedStress, PlanRequest
from oneshot_core.analysis.plans import make_plan
from oneshot_core.analysis.saved import open_analysis, save_analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.claims.claim import claim_on
from oneshot_core.claims.claimant import Claimant
from oneshot_core.cli import main
from oneshot_core.planning.claims import PlannedClaims, drawn_failures
from oneshot_core.planning.outlook import outlook
from oneshot_core.planning.practical import recommend
from oneshot_core.table.histories import StressProfile

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")
LOTS, EXCLUSION = (FILES / "plans" / f"follow_up_{name}.csv" for name in ("with_lots", "after_exclusion"))
# The fit sets the first row aside, but the claim counts it.
WITH_A_DUD = OneShotData.from_columns([0, 4, 6, 8], [50] * 4, [2, 2, 9, 22])
OVENS = OneShotData.from_columns(
    [15, 30, 15, 30, 5, 10], [40] * 6, [1, 4, 6, 16, 9, 22], {"Temp": [60, 60, 75, 75, 90, 90]}
)
UNLIKE_SUPPLIERS = OneShotData.from_columns(
    [2, 4, 6, 8] * 2,
    [80] * 8,
    [0, 3, 35, 72, 14, 19, 24, 27],
    factors={"Supplier": ["A", "A", "A", "A", "B", "B", "B", "B"]},
)
HEATED = Model(constant_shape=True, relations={"Temp": "arrhenius-c"})
PROFILE = StressProfile([10, 25, 45], [0.3, 0.5, 0.2])
TYPED = "--assume sigma=0.5 --anchor 50%,12 --time 4 --longest 20 --runs 40"


def printed(capsys, flags, *file):
    assert main(["plan", *map(str, file), *flags.split()]) == 0
    return capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "kind", "settings"),
    [
        pytest.param(WITH_A_DUD, NEW_TEST, {}, id="new"),
        pytest.param(WITH_A_DUD, NEW_TEST, {"acceptance": (1, 500)}, id="new with acceptance"),
        pytest.param(WITH_A_DUD, FOLLOW_UP, {"set_aside": (("weibull", "why"),)}, id="set aside"),
        pytest.param(WITH_A_DUD, FOLLOW_UP, {"acceptance": (1, 500)}, id="acceptance"),
        pytest.param(oneshot.read_data(LOTS), FOLLOW_UP, {}, id="pooled lots"),
        pytest.param(UNLIKE_SUPPLIERS, FOLLOW_UP, {}, id="levels apart"),
        pytest.param(WITH_A_DUD, FOLLOW_UP, {"model": Model(known={"sigma": 2.0})}, id="contradicted value"),
        pytest.param(
            OVENS,
            FOLLOW_UP,
            {"model": replace(HEATED, known={"energy": (0.7, 1.0)}), "use": {"Temp": PROFILE}, "time": 100},
            id="range and profile",
        ),
        pytest.param(
            OVENS.with_earlier_storage([0, 400] * 3, {"Temp": 25}),
            FOLLOW_UP,
            {"model": HEATED, "use": {"Temp": 25}, "time": 400},
            id="earlier ages",
        ),
    ],
)
def test_simulated_claims_are_the_tables_own_claims(data, kind, settings):
    fitted = analyse(data, **{"time": 3} | settings)
    planning = make_plan(PlanRequest(kind, from_fit=True, devices=100), fitted.settings, fitted)
    plan, chosen, lows, is_alike = planning.plan, fitted.settings, [], []
    outcomes = drawn_failures(planning.values, plan, 3, 0)
    for failures in outcomes.T:
        if kind == FOLLOW_UP:
            table = data.extended(plan.time, plan.devices, failures, plan.stresses, chosen.use)
        else:
            table = OneShotData.from_columns(plan.time, plan.devices, failures)
        claimant = Claimant(chosen.counted(separate(table)), chosen.model, frozenset(dict(chosen.set_aside)))
        # A plan takes it that the same lots will stand out.
        is_alike.append(
            kind == NEW_TEST or [each.lots for each in claimant.bases] == [each.lots for each in fitted.claimant.bases]
        )
        lows.append(
            claim_on(claimant, Reliability(chosen.time, settings.get("use", {})), chosen.confidence).lower_bound
        )
    claims = PlannedClaims(planning.values, plan, planning.trial.claiming, chosen.confidence)
    outcomes, lows = outcomes[:, is_alike], np.array(lows)[is_alike]
    assert len(lows) > 1
    assert claims.bounds(outcomes) == pytest.approx(lows, rel=1e-4)
    assert claims.chance_of_meeting(outcomes, min(lows) - 1e-4) == 1
    assert claims.chance_of_meeting(outcomes, max(lows) + 1e-4) == 0


def test_simulated_tests_with_no_failures_have_no_claim_beyond_their_ages(capsys):
    flags = "--assume sigma=0.5 --anchor 50%,40 --time 25 --longest 20 --group 15,10 --group 20,10"
    result = run_json(capsys, "plan", *flags.split())
    # Of the devices, 2.5% have failed by 15 and 8.3% by 20.
    assert result["outlook"]["chance_of_no_estimate"] >= (0.975 * 0.917) ** 10
    assert "Do not run this test as it is" in result["warnings"][0]


def test_the_size_the_curve_and_the_outlook_agree():
    found = oneshot.plan({"sigma": 0.5}, Reliability(4), longest=20, anchor=(0.5, 12, {}), required=0.93, runs=40)
    curve = dict(found.size_curve)
    assert found.devices_needed == found.devices
    assert curve[found.devices] == found.outlook.chance_of_demonstrating
    assert min(size for size, chance in curve.items() if chance >= 0.8) == found.devices


def test_a_plan_names_one_size(capsys):
    lead = printed(capsys, f"{TYPED} --require 0.96").split("\n\n")[0]
    assert len(set(re.findall(r"([\d,]+) devices", lead))) == 1


def test_a_lot_that_caps_the_claim_caps_a_follow_up(capsys):
    words = ["--time", "4", "--require", "0.87", "--follow-up", "--devices", "600", "--runs", "20"]
    assert run_json(capsys, "plan", LOTS, *words)["outlook"]["chance_of_demonstrating"] == 0


def test_a_follow_up_outlasts_the_exclusion_of_a_first_inspection(capsys):
    flags = "--counts at-risk --relation Temp=power --use Temp=40 --constant-shape --exclude-line 8 --time 26"
    result = run_json(capsys, "plan", EXCLUSION, *flags.split(), "--devices", 60, "--follow-up", "--runs", 20)
    sheet = oneshot.read_data(result["sheet"].replace(",\r\n", ",1\r\n").encode())
    assert sheet.device_count() == 120 + 60
    assert result["warnings"][0].endswith("exclude these lines of it again: 8.")


def test_a_test_that_often_shows_nothing_is_not_recommended_as_it_is(capsys):
    text = printed(capsys, "--assume sigma=0.5 --anchor 50%,40 --time 22 --longest 20 --devices 20 --runs 40")
    assert "Do not run this test as it is" in text
    assert not re.search(r"(below|about) 0[.,]? ", text)


def test_ageing_that_one_device_would_pass_is_called_too_harsh(capsys):
    text = printed(capsys, "--demonstrate --fix sigma=0.4 --time 10 --longest 100 --require 0.9 --duds 0")
    assert text.startswith("Ageing for 100 is too harsh")
    assert "Ageing for 10 is worth the mission itself" in text


def test_data_that_already_pass_need_no_follow_up(capsys):
    text = printed(capsys, "--time 1000 --require 0.5 --follow-up --runs 20", path_of("turbine_wheels"))
    assert text.startswith("No more devices are needed")


@pytest.mark.slow
def test_a_claim_is_planned_from_the_best_fit_of_the_standard_model_and_tried_under_the_others(capsys):
    flags = [path_of("good_igniters"), "--use", "Oven=25", "--time", "10y", "--devices", 40, "--runs", 20]
    data = load("good_igniters")
    result = run_json(capsys, "plan", *flags)

    def estimate(distribution):
        fit = oneshot.fit(data, beta=0, model=replace(oneshot.standard_model(data), distribution=distribution))
        return pytest.approx(oneshot.interval(fit, Reliability(87_660, {data.stress_names[0]: 25})).estimate)

    assert result["outlook"]["true_reliability"] == estimate("weibull")
    assert result["if_wrong"]["The true model is Lognormal"]["true_reliability"] == estimate("lognormal")


def igniter_follow_up(**settings):
    data = load("good_igniters")
    question = {"use": {data.stress_names[0]: 25}, "time": 40_000, "required": 0.98}
    fitted = analyse(data, **{"model": oneshot.standard_model(data)} | question | settings)
    return make_plan(PlanRequest(FOLLOW_UP, from_fit=True, devices=200, runs=40), fitted.settings, fitted)


def test_an_early_group_lifts_a_claim_that_possible_duds_hold_back():
    planning = igniter_follow_up()
    aged = recommend(planning.values, planning.limits)
    assert planning.plan.devices.sum() == 200
    assert planning.expected_failures[0] < 0.1
    assert (
        planning.outlook().chance_of_demonstrating
        > outlook(planning.values, aged, planning.trial).chance_of_demonstrating + 0.3
    )


@pytest.mark.parametrize("settings", [{"acceptance": (0, 2000)}, {"set_aside": (("duds", "All were screened"),)}])
def test_no_devices_are_spent_on_duds_that_are_ruled_out(settings):
    assert igniter_follow_up(**settings).early_devices == 0


def test_an_early_group_keeps_within_the_budget():
    request = PlanRequest(
        stresses=(PlannedStress("Temp", 50, 90, 25, "arrhenius-c", 0.9, 71),),
        shape=0.6,
        anchor_share=0.5,
        anchor_time=12,
        time=260,
        required=0.9,
        longest=26,
    )
    planning = make_plan(replace(request, budget=3000, device_cost=10, chamber_cost=20), Settings())
    assert planning.early_devices > 0
    assert 2990 < planning.limits.cost(planning.plan) <= 3000


def test_data_that_duds_alone_explain_are_not_planned_from_a_worse_model():
    data = OneShotData.from_columns([2, 4, 6, 8], [200, 210, 220, 190], [2, 1, 2, 1])
    fitted = analyse(data, model=Model(known={"sigma": 0.5}), time=8, required=0.99)
    with pytest.raises(oneshot.InputError, match="do not show how the devices wear out"):
        make_plan(PlanRequest(FOLLOW_UP, from_fit=True), fitted.settings, fitted)


def test_duds_that_the_data_show_are_in_the_simulated_devices():
    data = OneShotData.from_columns([0, 2, 4, 6, 8], [200] * 5, [12, 11, 14, 40, 110])
    fitted = analyse(data, time=2, required=0.97)
    planning = make_plan(PlanRequest(from_fit=True, runs=20), fitted.settings, fitted)
    assert planning.outlook().true_reliability == pytest.approx(1 - 23 / 400, abs=0.01)
    assert planning.sized_by.needed is None


@pytest.mark.parametrize("kind", ["demonstration", "follow-up"])
@pytest.mark.parametrize("use", [30, PROFILE], ids=["constant", "profile"])
def test_with_no_failures_the_worst_ends_of_the_ranges_set_the_size(kind, use):
    model = replace(HEATED, known={"energy": (0.7, 1.0), "sigma": (0.4, 0.8)})
    old, mission = OneShotData.from_columns([12], [30], [0], {"Temp": [71]}), Reliability(200, {"Temp": use})
    found = oneshot.plan(oneshot.fit(old, model=model), mission, required=0.98, kind=kind)
    devices = found.devices + 30 * (kind == "follow-up")

    def bound(tested):
        table = OneShotData.from_columns([12], [tested], [0], {"Temp": [71]})
        return oneshot.claim(table, mission, model=model).lower_bound

    assert bound(devices - 1) < 0.98
    assert bound(devices) >= 0.98


def test_one_oven_with_a_range_is_planned_for_its_middle(capsys):
    flags = "--relation Temp=arrhenius-c --fix energy=0.7:1.0 --use Temp=25 --time 260 --follow-up --runs 20"
    assert "“energy” = 0.85" in printed(capsys, f"{flags} --counts separate", path_of("one_oven"))


def test_a_planning_value_must_lie_within_its_range(capsys):
    assert main(["plan", *TYPED.split(), "--fix", "sigma=0.6:0.9"]) == 2
    assert "outside its known range" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["new", "follow-up", "demonstration"])
def test_a_step_stress_test_can_be_planned_from(kind):
    columns = [[15, 30, 45, 10, 20, 30], [120, 117, 100, 120, 118, 100], [3, 17, 29, 2, 18, 55]]
    table = OneShotData.from_columns(*columns, {"Temp": [60, 60, 60, 60, 70, 80]})
    steps = table.with_readouts(np.array([0.0, 15, 30, 0, 10, 20]), np.repeat([0, 1], 3)).with_steps()
    fit, mission = oneshot.fit(steps, model=HEATED), Reliability(300, {"Temp": PROFILE})
    required = 0.9 if kind == "demonstration" else None
    found = oneshot.plan(fit, mission, kind=kind, required=required, runs=20)
    assert len(found.sheet.splitlines()) == 1 + len(found.groups)


def test_a_saved_plan_keeps_its_range_profile_and_acceptance():
    source = open_analysis((FILES / "analysis_v1.json").read_bytes())[0]
    request = PlanRequest(
        model=Model(known={"energy": (0.7, 1.0)}),
        stresses=(PlannedStress("Temp", 50, 90, PROFILE, "arrhenius-c", anchor=71),),
        shape=0.6,
        anchor_share=0.5,
        anchor_time=12,
        acceptance=(1, 2000),
    )
    content = save_analysis(source, Settings(plan=request))
    assert json.loads(content)["analysis"]["settings"]["plan"]["acceptance"] == [1, 2000]
    assert open_analysis(content)[1].plan == request
