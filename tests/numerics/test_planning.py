"""Test plans, against the linear programme, simulation and the binomial."""

import shlex
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import path_of, run_json, separate

import oneshot_core as oneshot
from benchmarks.planning import excess, random_problem
from oneshot_core import Model, OneShotData, Reliability
from oneshot_core.analysis.plan_request import PlannedStress, PlanRequest
from oneshot_core.analysis.plans import make_plan
from oneshot_core.analysis.settings import Settings
from oneshot_core.cli import main
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import refit
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.planning.outlook import outlook
from oneshot_core.presentation.plan import size_sentence

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")
HEAT = PlannedStress("Temp", 50, 90, 25, "arrhenius-c", 0.9, 71)
REQUEST = PlanRequest(stresses=(HEAT,), shape=0.6, anchor_share=0.5, anchor_time=12, time=520, longest=26, devices=120)
TYPED = (
    "--assume energy=0.9 --assume sigma=0.6 --relation Temp=arrhenius-c --range Temp=50:90 --use Temp=25 --time 520 "
    "--longest 26"
)
ANCHORED = f"{TYPED} --anchor 0.5,12,Temp=71 --runs 40"


def planned(beta=0.5, **changes):
    return make_plan(replace(REQUEST, **changes), Settings(beta))


def z_at(time, heat):
    return (np.log(time / 12) - 0.9 * 11604.518 * (1 / (heat + 273.15) - 1 / 344.15)) / 0.6


def test_plans_for_random_problems_are_practical_and_within_15_percent_of_the_least():
    random, ratios = np.random.default_rng(0), []
    for planning in (random_problem(random) for _ in range(20)):
        plan, limits = planning.plan, planning.limits
        levels, pulls = np.unique(plan.stresses, return_counts=True)
        assert pulls.tolist() == [2, 2, 2]
        assert limits.ranges[0][0] <= levels[0]
        assert levels[-1] <= limits.ranges[0][1]
        assert plan.time.max() <= limits.longest
        assert plan.devices.sum() == limits.devices
        assert not (plan.devices % 1).any()
        assert not (levels % 0.5).any()
        assert not planning.shortcomings
        ratios.append(excess(planning))
    assert min(ratios) >= 1
    assert np.mean(np.array(ratios) <= 1.15) >= 0.95


def test_expected_failures_and_the_least_error_follow_from_the_definitions():
    planning = planned(model=Model(constant_shape=True, duds=0.0))
    plan, (best, least) = planning.plan, planning.alternatives["best"]
    np.testing.assert_allclose(
        planning.expected_failures, plan.devices * stats.norm.cdf(z_at(plan.time, plan.stresses[:, 0]))
    )

    def rows(time, heat):
        return np.array([np.ones_like(heat), 1000 / (heat + 273.15), z_at(time, heat)])

    z = z_at(best.time, best.stresses[:, 0])
    v, h = (
        rows(best.time, best.stresses[:, 0]) * stats.norm.pdf(z) / np.sqrt(stats.norm.cdf(z) * stats.norm.sf(z)),
        rows(520, np.array(25.0)),
    )
    assert np.sqrt(h @ np.linalg.solve(v * best.devices @ v.T, h)) == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("beta", [0, 0.6])
@pytest.mark.parametrize("stresses", [(), (HEAT,), (HEAT, PlannedStress("RH", 60, 90, 40, "power", -2, 80))], ids=len)
def test_the_predicted_standard_error_matches_simulation_at_a_large_size(stresses, beta):
    planning = planned(beta, stresses=stresses, devices=30_000, time=520 if stresses else 4)
    values, plan = planning.values, planning.plan
    assert all(len(np.unique(column)) >= 3 for column in plan.stresses.T)
    design = values.truth(plan)[0]
    counts = draw_counts(design, values.chances(plan), 3000, np.random.default_rng(0))
    theta, found = refit(Objective.of(design, beta, counts))
    assert found.all()
    assert values.mission.target(design).working(theta)[0].std() == pytest.approx(planning.standard_error, rel=0.05)


def test_the_devices_said_to_be_needed_give_the_wanted_chance_on_fresh_draws():
    planning = planned(required=0.8, devices=None)
    fresh = outlook(planning.values, planning.plan, planning.trial._replace(seed=9, runs=1500))
    assert fresh.chance_of_demonstrating == pytest.approx(0.8, abs=0.06)
    assert fresh.true_reliability == pytest.approx(stats.norm.sf(z_at(520, 25)))
    assert planned(required=0.95).size_curve().needed is None


def test_a_budget_is_spent_but_not_passed_and_dear_chambers_shorten_the_test():
    cheap, dear = (planned(budget=20_000, device_cost=100, chamber_cost=cost).plan for cost in (0, 400))
    chambers = sum(dear.time[dear.stresses[:, 0] == level].max() for level in np.unique(dear.stresses))
    assert cheap.devices.sum() == 200
    assert 19_900 < 100 * dear.devices.sum() + 400 * chambers <= 20_000
    assert dear.time.sum() < cheap.time.sum()


def test_ninety_ninety_takes_the_textbook_numbers():
    sizes = oneshot.plan({}, Reliability(1), required=0.9, kind="demonstration").demonstration
    assert [size.devices for size in sizes] == [22, 38, 52, 65]
    assert sizes[1].chance_that_a_good_product_passes == pytest.approx(stats.binom.cdf(1, 38, 0.02))


@pytest.mark.parametrize(("distribution", "duds"), [("weibull", None), ("lognormal", 0.002)])
def test_a_demonstration_run_with_no_failures_just_meets_its_requirement(distribution, duds):
    known, mission = {"energy": 0.8, "sigma": 0.5}, Reliability(520, {"Temp": 25})
    model = Model(distribution=distribution, relations={"Temp": "arrhenius-c"}, duds=duds)
    (group,) = oneshot.plan(
        known, mission, {"Temp": (71, 71)}, 12, model=model, required=0.99, kind="demonstration"
    ).groups

    def bound(devices):
        data = OneShotData.from_columns([group.time], [devices], [0], {"Temp": [group.stresses["Temp"]]})
        return oneshot.claim(oneshot.fit(data, model=replace(model, known=known)), mission).lower_bound

    assert bound(group.devices - 1) < 0.99 <= bound(group.devices)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("electro_explosive", "--use temperature=25 --time 10"),
        ("three_suppliers", "--column factor=Supplier --constant-shape --use Temp=35 --time 52"),
        ("duds_then_wear_out", "--duds estimate --time 5"),
        ("at_risk", "--constant-shape --use Temp=60 --time 500"),
        ("one_oven", "--relation Temp=arrhenius-c --fix energy=0.8 --use Temp=25 --time 260"),
    ],
)
def test_a_fit_gives_a_new_plan_and_a_follow_up_that_beats_more_of_the_same(name, flags, capsys):
    words = [
        path_of(name),
        *flags.split(),
        "--beta",
        0,
        "--set-aside=weibull=Unlikely",
        "--set-aside=loglogistic=Unlikely",
    ]
    command, own = (
        ["plan", *words, "--devices", 80, "--runs", 20],
        run_json(capsys, "fit", *words, "--bootstrap-runs", 100, "--one-sided"),
    )
    new, more = run_json(capsys, *command), run_json(capsys, *command, "--follow-up")
    for result in (new, more):
        assert sum(group["devices"] for group in result["groups"]) == 80
        assert result["outlook"]["true_reliability"] == pytest.approx(own["reliability"]["estimate"])
    errors = more["standard_errors"]
    assert set(errors) == {"recommended", "even"} | (set() if name == "at_risk" else {"repeat"})
    assert errors["recommended"] <= min(*errors.values(), new["standard_errors"]["recommended"])


def test_python_and_the_command_line_agree_and_the_sheet_reads_back(tmp_path, capsys):
    result = run_json(capsys, "plan", *ANCHORED.split(), "--lab-sheet", tmp_path / "sheet.csv")
    model, mission = Model(constant_shape=True, relations={"Temp": "arrhenius-c"}), Reliability(520, {"Temp": 25})
    plan = oneshot.plan(
        {"energy": 0.9, "sigma": 0.6},
        mission,
        {"Temp": (50, 90)},
        26,
        model=model,
        anchor=(0.5, 12, {"Temp": 71}),
        runs=40,
    )
    assert [vars(group) for group in plan.groups] == result["groups"]
    header, *lines = (tmp_path / "sheet.csv").read_text(encoding="utf-8-sig").splitlines()
    data = oneshot.read_data("\n".join([header, *(f"{line}2" for line in lines)]).encode())
    assert data.devices.tolist() == [group.devices for group in plan.groups]
    assert not data.notes
    assert data.stresses[:, 0].tolist() == [group.stresses["Temp"] for group in plan.groups]


def filled(sheet, failures):
    header, *lines = sheet.splitlines()
    return oneshot.read_data("\n".join([header, *(f"{x}{failures}" if x[-1] == "," else x for x in lines)]).encode())


@pytest.mark.parametrize("duds", [None, 0.002])
def test_after_no_failures_a_follow_up_is_just_enough_with_those_in_hand(duds):
    model = Model(
        distribution="weibull", relations={"Temp": "arrhenius-c"}, known={"energy": 0.7, "shape": 2}, duds=duds
    )
    tested = OneShotData.from_columns([1000, 500], [40, 30], [0, 0], {"Temp": [85, 107]})
    fit, mission = oneshot.fit(tested, model=model), Reliability(131_490, {"Temp": 30})
    more, afresh = (oneshot.plan(fit, mission, required=0.99, kind=kind) for kind in ("follow-up", "demonstration"))
    data = filled(more.sheet, 0)
    assert data.devices.tolist() == [40, 30, more.devices]
    assert more.devices < afresh.devices
    met = [
        oneshot.claim(
            oneshot.fit(replace(data, devices=data.devices - [0, 0, fewer]), model=model), mission
        ).lower_bound
        for fewer in (1, 0)
    ]
    assert met[0] < 0.99 <= met[1]
    with pytest.raises(oneshot.InputError, match="already show"):
        oneshot.plan(fit, mission, required=0.5, kind="follow-up")
    with pytest.raises(oneshot.InputError, match="Plan a follow-up or a demonstration"):
        oneshot.plan(fit, mission)


def test_the_sheet_that_follows_up_readouts_keeps_the_new_devices_apart_from_the_old():
    old = oneshot.read_data(path_of("at_risk"))
    fit = oneshot.fit(old, 0, Model(constant_shape=True))
    mission = Reliability(500, {old.stress_names[0]: 60})
    plan = oneshot.plan(fit, mission, longest=3 * old.time.max(), devices=12, kind="follow-up", runs=20)
    data = filled(plan.sheet, 1)
    assert data.last_good.tolist() == [*old.last_good, *[0] * len(plan.groups)]
    assert data.device_count() == old.device_count() + 12
    assert data.time_unit == old.time_unit
    assert data.stress_names == old.stress_names
    assert data.failures.tolist() == [*old.failures, *[1] * len(plan.groups)]
    assert data.notes == data.quiet_notes


def test_a_follow_ups_sheet_keeps_the_duds_lots_and_stress_that_the_fit_left_out():
    rows = ["A,0,50,2", "A,4,50,3", "A,8,50,12", "B,4,50,5", "B,8,50,20", "B,12,50,31"]
    old = oneshot.read_data("\n".join(["Lot,Years,Tested,Failed,Temp (C)", *(f"{row},71" for row in rows)]).encode())
    data = filled(
        oneshot.plan(oneshot.fit(separate(old)), Reliability(3), devices=40, kind="follow-up", runs=20).sheet, 1
    )
    assert data.failures[:6].tolist() == old.failures.tolist()
    assert data.time[0] == 0
    assert set(data.stress("Temp (C)")) == {71}
    assert data.split_by("Lot").factor("Lot").levels == ("A", "B", "new")


def test_a_wrong_guess_changes_the_truth_as_its_label_says(capsys):
    result = run_json(capsys, "plan", *ANCHORED.split())["if_wrong"]
    assert result["Life is half the guess"]["true_reliability"] == pytest.approx(stats.norm.sf(z_at(1040, 25)))
    smaller, larger = (result[f"The activation energy for Temp is 25% {way}"] for way in ("smaller", "larger"))
    assert smaller["true_reliability"] < stats.norm.sf(z_at(520, 25)) < larger["true_reliability"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (TYPED, "planning value for life"),
        (ANCHORED.replace("--assume sigma=0.6", ""), "planning value for the shape"),
        (ANCHORED.replace("--assume energy=0.9", ""), "activation energy"),
        (ANCHORED.replace("50:90", "90:50"), "lowest first"),
        (ANCHORED.replace("50:90", "70"), "Temp"),
        (ANCHORED.replace("0.5,12", "50,12"), "between 0 and 100%"),
        (ANCHORED.replace("--longest 26", "--longest 0.001"), "No plan within these limits"),
        (ANCHORED.replace("520", "10y"), "--time-unit"),
        (f"{ANCHORED} --devices 5", "at least 12 devices"),
        (f"{ANCHORED} --budget 900", "cost of a device"),
        (f"{ANCHORED} --group 5,10,Temp=70 --group 9,10,Temp=70", "one level"),
        (f"{ANCHORED} --group 5,10", "COLUMN=VALUE for each stress"),
        (f"{ANCHORED} --follow-up", "data in hand"),
        ("--demonstrate", "--require"),
        ("--demonstrate --require 0.9999999", "more than 1,000,000"),
    ],
)
def test_bad_or_impossible_inputs_are_refused_in_words(flags, words, capsys):
    assert main(["plan", *shlex.split(flags)]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--require 0.95 --time 17532", "aged for 17532."),
        ("--require 0.9 --time 10 --longest 12.3456 --fix sigma=2", "worth 12.34 in use"),
        ("--require 0.9 --time 10.001 --longest 400 --fix sigma=0.5 --duds 0", "Ageing for 10.01 is worth the mission"),
        ("--require 0.3 --time 10 --longest 9 --fix sigma=2", "Test 3 devices, aged for 9."),
        ("--require 0.9 --time 10 --good 0.9999999", "reliability of 0.9999999 0 22 over 99%"),
    ],
)
def test_a_demonstration_is_not_flattered_by_its_words(flags, words, capsys):
    assert main(["plan", "--demonstrate", *flags.split()]) == 0
    assert words in " ".join(capsys.readouterr().out.split())


def test_a_demonstration_with_no_mission_time_leaves_the_sheets_time_empty(capsys):
    assert run_json(capsys, "plan", "--demonstrate", "--require", 0.95)["sheet"].splitlines()[1] == ",45,"


def test_a_size_that_further_runs_put_short_says_so_once():
    sized = planned(devices=None, required=0.8, runs=40)
    size = sized.sized_by.needed
    enough, short = (size_sentence(sized, sized.sized_by._replace(needed=each)) for each in (size, size + 1))
    assert enough == f"The {size} devices are sized for a chance of 80% of demonstrating 0.8."
    assert short.startswith(f"{enough} Further simulated tests put the chance a little lower.")
