"""The calibrated bound, and the claim under the lowest rule."""

from dataclasses import replace

import numpy as np
import pytest
from oneshot_core.presentation.lowest import cause_sentence
from scipy import optimize, stats
from support import FILES, ROOT, analyse, load, path_of, quiet_fit, run_json

import oneshot_core as oneshot
from oneshot_core import BLife, InputError, Model, OneShotData, Parameter, Reliability, interval
from oneshot_core.cli import main
from oneshot_core.diagnostics.left_out import without_each
from oneshot_core.presentation import answer
from oneshot_core.presentation.claim import conclusion, service_life_sentence
from oneshot_core.presentation.exports.review import about_the_claim

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")


def rows(claim):
    return {row.name: row for row in claim.rows}


@pytest.mark.parametrize("beta", [0, 0.5])
@pytest.mark.parametrize(("devices", "failures"), [(40, 1), (200, 6)])
def test_for_one_binomial_the_calibrated_bound_is_clopper_and_pearsons(devices, failures, beta):
    # In two rows, so that the bound is simulated.
    halves = OneShotData.from_columns([10, 10], [devices // 2] * 2, [failures // 2, failures - failures // 2])
    fit = quiet_fit(halves, beta, distribution="exponential")
    found = interval(fit, Reliability(10), "calibrated", 0.9, one_sided=True, runs=6000)
    assert 1 - found.low == pytest.approx(stats.beta.ppf(0.9, failures + 1, devices - failures), rel=0.04)
    assert found.low < interval(fit, Reliability(10), one_sided=True).low


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_one_group_with_a_known_shape_gets_the_exact_interval(distribution):
    fit = quiet_fit(OneShotData.from_columns([10], [125], [2]), 0.5, distribution=distribution, known={"sigma": 0.4})
    found = interval(fit, Reliability(10), "calibrated", 0.8)
    assert (found.low, found.high) == pytest.approx(stats.binomtest(123, 125).proportion_ci(0.8))


def test_with_no_dud_seen_it_nears_the_exact_bound_that_the_profile_overstates():
    data = OneShotData.from_columns([0, 10, 12, 14], [500, 50, 50, 50], [0, 5, 25, 45])
    fit, exact = quiet_fit(data, 0, duds="estimate"), optimize.brentq(lambda c: (1 - c) ** 500 - 0.1, 0, 1)
    profile, calibrated = (
        interval(fit, Reliability(1), each, one_sided=True).low for each in ("profile", "calibrated")
    )
    assert 1 - profile < 0.4 * exact
    assert 1 - calibrated == pytest.approx(exact, rel=0.2)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("turbine_wheels", {"outliers": "groups", "distribution": "weibull"}),
        ("at_risk", {"constant_shape": True}),
        ("lots_scatter", {"extra_variation": True}),
    ],
)
def test_it_is_seeded_free_of_row_order_and_near_the_profile_in_a_large_test(name, model):
    data = load(name)
    life = BLife(20, data.condition(0))
    profile = interval(fit := quiet_fit(data, 0.3, **model), life, one_sided=True)
    first, other_seed = (interval(fit, life, "calibrated", one_sided=True, runs=200, seed=seed).low for seed in (1, 2))
    turned = quiet_fit(data.take(np.arange(len(data))[::-1]), 0.3, **model)
    assert interval(turned, life, "calibrated", one_sided=True, runs=200, seed=1).low == pytest.approx(first, rel=1e-3)
    assert first != other_seed
    assert abs(first - profile.low) < 0.4 * (profile.estimate - profile.low)


def test_each_reading_is_that_models_own_bound_and_the_lowest_that_counts_is_the_claim():
    claim = analyse("a_few_early_failures", time=5, one_sided=True).claim
    for name, model in {"likelihood": {}, "weibull": {"distribution": "weibull"}, "duds": {"duds": "estimate"}}.items():
        own = interval(quiet_fit("a_few_early_failures", 0, **model), Reliability(5), one_sided=True)
        assert rows(claim)[name].low == pytest.approx(own.low)
        assert rows(claim)[name].counted
    assert rows(claim)["exponential"].low < claim.lower_bound
    assert not rows(claim)["exponential"].counted
    assert claim.lower_bound == min(row.low for row in claim.rows if row.counted)


def test_relations_are_rivals_but_count_only_if_they_fit_better():
    heat, hours = np.repeat([40.0, 90, 160], 3), np.array([3000.0, 6000, 12000, 300, 600, 1200, 30, 60, 120])
    failures = np.round(400 * stats.norm.cdf((np.log(hours) + 7.4 - 0.43 * 11604.518 / (heat + 273.15)) / 0.7))
    data = OneShotData.from_columns(hours, [400] * 9, failures, {"Temp": heat})
    linear, right = (
        rows(analyse(data, model=Model(constant_shape=True, relations=relations)).claim)
        for relations in ({}, {"Temp": "arrhenius-c"})
    )
    assert any(row.counted for name, row in linear.items() if name.startswith("arrhenius-c:Temp"))
    assert right["linear:Temp"].bound
    assert not right["linear:Temp"].counted


def test_known_values_are_kept_and_a_reading_with_no_fit_gives_its_reason():
    model = Model(relations={"Temp (C)": "arrhenius-c"}, known={"energy": 0.8, "sigma": 0.5}, duds=0.001)
    found = rows(analyse("one_oven", model=model).claim)
    assert found["weibull"].rival.fit.parameters["a1"] == 0.8
    assert "duds" not in found
    assert "has no shape" in found["exponential"].rival.reason
    assert not any(":" in name for name in found)


@pytest.mark.parametrize(
    ("name", "reading"),
    [
        ("three_suppliers", "worst:Supplier"),
        ("lots_scatter", "extra-variation"),
        ("simulated_bad_group", "whole-groups"),
    ],
)
def test_a_check_that_fires_adds_its_reading(name, reading):
    assert any(row.name.startswith(reading) for row in analyse(name, model=Model(constant_shape=True)).claim.counted)
    assert not any(row.name.startswith(reading) for row in analyse("turbine_wheels").claim.rows)


def test_no_headline_states_a_bound_that_the_devices_tested_there_contradict():
    model, use = Model(constant_shape=True, outliers="groups"), {"Temp (C)": 70}
    analysis = analyse("duds_in_every_oven", 0.3, model=model, use=use, time=8, one_sided=True)
    assert analysis.lower_bound(analysis.lead) > 0.7
    assert "does not hold: 199 of the 200" in answer.headline(analysis)
    assert "0.7" not in conclusion(analysis)[0]
    asides = [(row.name, "for the test") for row in analysis.claim.may_be_set_aside]
    alone = analyse("duds_in_every_oven", 0.3, model=model, use=use, time=8, set_aside=asides).claim
    # One of 200 survived, so the exact bound R has (1 − R)^200 = 0.9.
    assert alone.set_by.name == "tested"
    assert alone.lower_bound == pytest.approx(1 - 0.9 ** (1 / 200))


def test_setting_a_reading_aside_takes_a_reason_which_is_saved_and_printed(tmp_path, capsys):
    command = ["fit", path_of("a_few_early_failures"), "--time", 5, "--one-sided", "--require", 0.99]
    before, page, saved = run_json(capsys, *command), tmp_path / "r.html", tmp_path / "a.json"
    more = ["--set-aside", "duds=All were <b>X-rayed</b>", "--title", "Mk 2 <i>", "--prepared-by", "Test lab"]
    after = run_json(capsys, *command, *more, "--report", page, "--save", saved)
    assert before["requirement"] == after["requirement"]
    assert (before["claim"]["met"], after["claim"]["met"]) == (
        False,
        True,
    )
    assert not any(each["counted"] for each in after["claim"]["readings"] if "duds" in each["name"])
    assert run_json(capsys, "fit", saved) == after
    body = page.read_text(encoding="utf-8").rpartition("<body>")[2]
    places = [
        body.index(words)
        for words in ("Mk 2 &lt;i&gt;", "The claim assumes", "Approved by", "Appendix", "by every method")
    ]
    assert places == sorted(places)
    assert "&lt;b&gt;X-rayed" in body.partition("Appendix")[0]
    for flag, said in (("duds=", "no reason"), ("own=mine", "no model that can be set aside")):
        assert main([*map(str, command), "--set-aside", flag]) == 2
        assert said in capsys.readouterr().err


def test_python_and_json_agree_and_the_service_life_is_where_the_bound_meets_the_requirement(capsys):
    result = run_json(capsys, "fit", path_of("no_duds_seen"), "--time", "120 months", "--one-sided", "--require", 0.9)
    fit = quiet_fit("no_duds_seen", 0.5)
    claim = oneshot.claim(fit, Reliability(10), required=0.9)
    assert (result["time"], claim.lower_bound, claim.set_by, claim.met) == (
        10,
        *map(result["claim"].get, ("lower_bound", "set_by", "met")),
    )
    life = result["service_life"]
    assert interval(fit, Reliability(life["lower_bound"]), one_sided=True).low == pytest.approx(0.9, abs=1e-3)
    assert life["claim"] == pytest.approx(oneshot.claim(fit, BLife(10)).lower_bound)
    assert life["claim"] <= life["lower_bound"]
    with pytest.raises(InputError, match="reliability or a life"):
        oneshot.claim(fit, Parameter("a0"))


def test_only_the_users_own_fit_is_worked_out_again_when_beta_moves():
    first = analyse("turbine_wheels", 0.4)
    second = replace(first, own=first.study.own_bounds(0.6), settings=replace(first.settings, beta=0.6))
    shared = [name for name, row in rows(first.claim).items() if row.rival.fit is rows(second.claim)[name].rival.fit]
    assert {"likelihood", "weibull", "duds"} <= set(shared)
    assert "own" not in shared


def test_a_large_table_skips_the_calibration_and_says_so():
    ages = np.linspace(1, 20, 4500)
    analysis = analyse(OneShotData.from_columns(ages, np.ones(4500), np.random.default_rng(0).random(4500) < ages / 30))
    assert "calibrated" not in {row.name for row in analysis.claim.counted} | set(analysis.methods(analysis.lead))
    assert "too large" in cause_sentence(analysis, analysis.claim)


def test_with_both_duds_and_unequal_lots_the_worst_lot_is_read_with_its_duds():
    ages, counts = np.tile(np.arange(2, 16, 2), 2), [2, 3, 2, 3, 8, 22, 48, 3, 2, 3, 8, 24, 50, 86]
    table = "Lot,Age,Tested,Failed\n" + "".join(f"{'AB'[k // 7]},{ages[k]},200,{counts[k]}\n" for k in range(14))
    both = oneshot.read_data(table.encode(), oneshot.ReadOptions(roles=(("Lot", "factor"),)))
    right = interval(quiet_fit(both, 0, duds="estimate"), Reliability(12, {"Lot": "B"}), one_sided=True)
    assert rows(analyse(oneshot.read_data(table.encode()), time=12).claim)["worst:Lot+duds"].low == pytest.approx(
        right.low
    )


def near_tie(time):
    """Its own fit and the Weibull change places at about 15 years, and calibration lowers the first much more."""
    data = oneshot.read_data(FILES / "simulated_near_tie.csv", oneshot.ReadOptions(roles=(("Lot", "factor"),)))
    return analyse(data, model=Model(duds="estimate"), use={"Lot": "LC-07C"}, time=time, required=0.95)


@pytest.mark.slow
def test_the_requirement_is_met_at_an_age_just_short_of_the_service_life():
    life = near_tie(15).service_life_claim.lower_bound
    assert near_tie(0.99 * life).claim.met
    assert not near_tie(1.02 * life).claim.met


def test_bounds_with_a_group_left_out_carry_the_claims_calibration():
    analysis = near_tie(14)
    claim, plain = analysis.claim, without_each(analysis.fit, analysis.reliability, 0.9)
    assert claim.set_by.name == "calibrated"
    assert claim.set_by.rival.name == "own"
    assert np.median(plain.lows - claim.left_out.lows) == pytest.approx(claim.own.low - claim.lower_bound, rel=0.15)
    assert claim.met
    assert claim.hangs_on_one_group
    assert plain.lows.min() > 0.95


def test_a_far_life_is_no_proviso_on_a_reliability_within_the_test():
    data = OneShotData.from_columns([2, 4, 8, 16], [2000] * 4, [10, 15, 22, 32], last_good=[0] * 4)
    analysis = analyse(data, time=8, required=0.9)
    assert any(each.code == "extrapolation" and each.serious for each in analysis.findings())
    assert analysis.claim.met
    assert not analysis.provisos_of(analysis.claim)
    assert "No device that old was tested" in service_life_sentence(analysis)


def test_an_assumption_that_fits_nearly_as_well_is_named_when_it_would_lower_the_claim():
    data = oneshot.read_data(ROOT / "data" / "simulated_readouts.csv")
    (heat,) = data.stress_names
    model = Model(constant_shape=True, relations={heat: "arrhenius-c"})
    analysis = analyse(data, model=model, use={heat: 30}, time=87_660)
    other = rows(analysis.claim)["varying-shape"]
    assert not other.counted
    assert other.rival.behind < 4
    assert other.low < 0.9 * analysis.claim.lower_bound
    assert "fits nearly as well (shape varying with stress)" in " ".join(about_the_claim(analysis))
