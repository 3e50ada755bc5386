"""Lots, suppliers and sites: as factors, pooled, and as extra variation."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import ROOT, analyse, cautions, load, path_of, quiet_fit, separate

import oneshot_core as oneshot
from oneshot_core import InputError, Model, NoEstimateError, OneShotData, ReadOptions, Reliability, interval
from oneshot_core.analysis import entry
from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.api.fitted_model import FittedModel
from oneshot_core.diagnostics.lots import check_pooled_columns
from oneshot_core.diagnostics.refusals import prepare
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.score import factor_score
from oneshot_core.presentation import formats
from oneshot_core.presentation.hypotheses import all_results
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.scenarios import own_scenario
from oneshot_core.simulation.studies import run_study
from oneshot_core.table.categories import Category, PooledColumn

TEMP = "Temp (C)"
MODEL = Model(constant_shape=True, relations={TEMP: "arrhenius-c"})
BY_DEVICE = ROOT / "tests" / "release_1" / "files" / "lots_by_device.csv"


def with_factor(source, column="Supplier"):
    return oneshot.read_data(source, ReadOptions(roles=((column, "factor"),)))


SUPPLIERS = with_factor(path_of("three_suppliers"))


def at(level, time=52):
    return Reliability(time, {TEMP: 35, "Supplier": level})


def with_west(failures):
    return replace(SUPPLIERS, failures=np.where(SUPPLIERS.is_at({"Supplier": "West"}), failures, SUPPLIERS.failures))


def said(results):
    return {caution.code: caution for caution in cautions(results)}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"outliers": "groups"},
        {"constant_shape": False},
        {"duds": 0.01, "known": {"energy": 0.6}},
        {"extra_variation": True},
    ],
)
def test_no_answer_depends_on_the_order_of_rows_or_on_the_reference_level(more):
    renamed = {"North": "a", "East": "z", "West": "m"}
    other = replace(SUPPLIERS, factors=(Category.of("Supplier", [renamed[x] for x in SUPPLIERS.factors[0].labels]),))
    answers = []
    for data, west in ((SUPPLIERS, "West"), (other.take(np.random.default_rng(0).permutation(18)), "m")):
        analysis = analyse(data, 0.4, model=replace(MODEL, **more), use={TEMP: 35}, time=52, bootstrap_runs=100)
        assert analysis.settings.use["Supplier"] == west
        assert analysis.worst == ("Supplier",)
        lows = [analysis.interval(at(west), method).low for method in ("profile", "logit", "bootstrap")]
        test = next(result for question, result in all_results(analysis) if question.key == "no_effect:Supplier")
        answers.append([*lows, test.statistic, analysis.study.path.recommended])
    assert answers[0] == pytest.approx(answers[1], rel=1e-5)


def test_a_factor_is_its_dummy_stresses_with_no_effect_on_the_shape():
    dummies = {level: SUPPLIERS.is_at({"Supplier": level}) for level in ("North", "West")}
    columns = (SUPPLIERS.time, SUPPLIERS.devices, SUPPLIERS.failures)
    by_hand = oneshot.fit(OneShotData.from_columns(*columns, {TEMP: SUPPLIERS.stress(TEMP), **dummies}), 0.5, MODEL)
    fit = oneshot.fit(
        OneShotData.from_columns(
            *columns, {TEMP: SUPPLIERS.stress(TEMP)}, factors={"Supplier": SUPPLIERS.factors[0].labels}
        ),
        0.5,
        MODEL,
    )
    np.testing.assert_allclose(fit.covariance, by_hand.covariance, rtol=1e-6)
    assert fit.parameters["a[Supplier=West]"] == pytest.approx(by_hand.parameters["a3"])
    (comparison,) = compare_levels(analyse(SUPPLIERS, model=MODEL, use={TEMP: 35, "Supplier": "east"}))
    assert comparison.answers[2].life_ratio.estimate == pytest.approx(np.exp(by_hand.parameters["a3"]))
    assert [name for name in quiet_fit(SUPPLIERS, 0.5).parameters if name[0] == "b"] == ["b0", "b1"]


def test_the_worst_level_is_the_one_with_the_lowest_bound_not_the_lowest_estimate():
    data = OneShotData.from_columns(
        [5, 10, 20, 10], [400, 400, 400, 6], [20, 90, 230, 1], factors={"Lot": ["big"] * 3 + ["small"]}
    )
    fit = oneshot.fit(data)
    big, small = (interval(fit, Reliability(8, {"Lot": lot})) for lot in ("big", "small"))
    assert small.estimate > big.estimate
    assert small.low < big.low
    with pytest.warns(oneshot.FitWarning, match="“small” is the worst level"):
        assert interval(fit, Reliability(8, {"Lot": "worst"})) == interval(fit, Reliability(8)) == small
    with pytest.raises(InputError, match=r"no level “huge”.*“big”"):
        interval(fit, Reliability(8, {"Lot": "huge"}))


@pytest.mark.parametrize(("failures", "cause"), [(0, "had no failures"), (20, "All 120 aged devices")])
def test_a_level_with_no_estimate_leaves_the_others_theirs_and_is_tested_and_bounded(failures, cause):
    analysis = analyse(with_west(failures), model=MODEL, use={TEMP: 35, "Supplier": "East"}, time=52)
    without = oneshot.fit(separate(SUPPLIERS.take(~SUPPLIERS.is_at({"Supplier": "West"}))), 0.5, MODEL)
    assert analysis.fit.parameters == pytest.approx(without.parameters)
    assert cause in said(analysis)["unfitted_level"].text
    assert analysis.study.unfitted_level_tests["Supplier"].pvalue < 1e-6
    west = interval(FittedModel(analysis.own), at("West"), one_sided=True)
    assert west.estimate is None
    assert west.low == 0 if failures else analysis.lower_bound(at("North")) < west.low < 1
    worst = analyse(with_west(failures), model=MODEL, use={TEMP: 35}, time=52, required=0.5)
    assert (worst.settings.use["Supplier"], worst.verdict.test.met) == (("West", False) if failures else ("East", True))


@pytest.mark.parametrize("duds", [None, "estimate"])
def test_a_level_with_no_failures_gets_at_most_its_exact_bound_and_just_that_if_the_rest_is_known(duds):
    data, known = with_west(0), replace(MODEL, known={"energy": 0.55, "sigma": 0.7}, duds=duds)
    alone = oneshot.fit(separate(data.take(data.is_at({"Supplier": "West"}))), model=replace(known, duds=None))
    exact = interval(alone, at("West", 2000)).low
    assert 1 - interval(oneshot.fit(separate(data), 0, known), at("West", 2000)).low == pytest.approx(
        1 - exact, rel=0.3 if duds else 0.01
    )
    fit = oneshot.fit(separate(data), 0, replace(MODEL, duds=duds))
    low = interval(fit, at("West", 2000)).low
    assert 0 < low < exact
    assert oneshot.requirement_test(fit, at("West", 2000), low - 1e-6).pvalue == pytest.approx(0.1, abs=2e-3)


def test_when_nothing_failed_each_level_rests_on_its_own_devices():
    data = OneShotData.from_columns([100, 100], [22, 45], [0, 0], factors={"Lot": ["A", "B"]})
    run = oneshot.fit(data, model=Model(known={"sigma": 0.5}))
    lows = [interval(run, Reliability(100, {"Lot": lot})).low for lot in ("A", "B", "worst")]
    assert lows == pytest.approx([0.1 ** (1 / 22), 0.1 ** (1 / 45), 0.1 ** (1 / 22)])


@pytest.mark.parametrize(
    ("labels", "cause", "words"),
    [
        ("AAABBBCCC", "factor_follows", "changes only with “temperature_C”"),
        ("ABCABCABC", "factor_follows", "changes only with “time”"),
        ("ABCDEFGHI", "factor_each_once", "has one group"),
        ("ABCDEFGAB", "factor_too_many_levels", "7 levels"),
    ],
)
def test_a_factor_that_cannot_be_fitted_gets_its_cause_and_a_remedy(labels, cause, words):
    data = replace(load("electro_explosive"), factors=(Category.of("Lot", labels),))
    with pytest.raises(NoEstimateError, match=words) as refusal:
        quiet_fit(data, 0.5)
    assert refusal.value.cause == cause
    assert refusal.value.offers[0].role == ("Lot", "ignore")


def test_labels_that_differ_by_case_or_spaces_are_one_level_and_too_many_are_refused():
    content = path_of("three_suppliers").read_bytes().replace(b"West,80", b"we st ,80", 1)
    data = with_factor(content)
    assert data.digest == SUPPLIERS.digest
    assert "“we st” differs" in data.notes[0]
    many = "Lot,Age,Tested,Failed\n" + "".join(f"L{k % 21},{1 + k % 4},9,{k % 4}\n" for k in range(84))
    with pytest.raises(InputError, match=r"21 levels.*at most 20"):
        with_factor(many.encode(), "Lot")
    assert "too many to compare" in said(analyse(oneshot.read_data(many.encode())))["pooled"].text
    with pytest.raises(InputError, match="Line 2, column “Supplier”: The cell is empty"):
        with_factor(content.replace(b"North", b"", 1))


@pytest.mark.parametrize("header", ["Supplier", "Lot ID", "Storage", "Anything"])
@pytest.mark.parametrize("beta", [0, 0.5])
def test_a_pooled_column_that_matters_is_named_with_the_bound_that_taking_it_gives(header, beta):
    content = path_of("three_suppliers").read_bytes().replace(b"Supplier", header.encode())
    question = {"model": MODEL, "use": {TEMP: 35}, "time": 52, "one_sided": True}
    pooled, taken = (
        analyse(data, beta, **question) for data in (oneshot.read_data(content), with_factor(content, header))
    )
    low = formats.probability(taken.lower_bound(taken.lead), formats.DOWN)
    assert re.match(f"“{header}” matters.*“West”.* is {low}", cautions(pooled)[0].text)
    assert pooled.fit.parameters == oneshot.fit(replace(pooled.data, pooled_columns=()), beta, MODEL).parameters


def test_numeric_codes_and_a_row_a_device_keep_their_labels_through_exclusions():
    content = BY_DEVICE.read_bytes().replace(b",A,", b",7,").replace(b",B,", b",12,")
    pooled, taken = oneshot.read_data(content), with_factor(content, "Lot")
    assert (len(pooled), len(taken), taken.factors[0].levels) == (9, 18, ("7", "12"))
    assert pooled.split_by("Lot").pooled().digest == taken.pooled().digest
    hot, also_hot = (data.take(np.flatnonzero(data.stresses[:, 0] > 60)[::-1]) for data in (pooled, taken))
    assert hot.split_by("Lot").pooled().digest == also_hot.pooled().digest
    (caution,) = cautions(analyse(pooled))
    assert not caution.serious
    assert "“Lot” are pooled; no difference" in caution.text


def alike_lots(seed, lots, devices):
    """Each lot at two temperatures by three times, with the lot pooled."""
    lot, heat, time = np.array(list(product(range(lots), (60, 80), (13, 26, 52)))).T
    failures = np.random.default_rng(seed).binomial(devices, stats.norm.cdf((np.log(time) - 7.3 + 0.053 * heat) / 0.7))
    data = OneShotData.from_columns(time, np.full(len(time), devices), failures, {"temperature": heat})
    labels = Category.of("lot", [str(number) for number in lot])
    return replace(data, pooled_columns=(PooledColumn(labels, np.arange(len(time))),))


def test_lots_that_do_not_differ_are_seldom_said_to():
    checks = [check_pooled_columns(prepare(alike_lots(seed, 3, 20), Model())) for seed in range(300)]
    assert all(check.test for (check,) in checks)
    assert stats.binomtest(sum(check.matters for (check,) in checks), 300, 0.05, "greater").pvalue > 0.05


def test_extra_variation_multiplies_the_covariance_and_uses_t_and_f():
    data = load("lots_scatter")
    likelihood = quiet_fit(data, 0)
    chances = likelihood.probabilities
    dispersion = ((data.failures - 60 * chances) ** 2 / (60 * chances * (1 - chances))).sum() / 10
    plain, wider = quiet_fit(data, 0.5), quiet_fit(data, 0.5, extra_variation=True)
    np.testing.assert_allclose(wider.covariance, dispersion * plain.covariance)
    found, mission = interval(wider, oneshot.Parameter("a0"), "asymptotic"), Reliability(10)
    assert found.high - found.estimate == pytest.approx(stats.t.ppf(0.95, 10) * wider.standard_errors["a0"])
    test = oneshot.wald_test(wider, [({"a0": 1}, 3), ({"b0": 1}, 0)])
    assert test.pvalue == pytest.approx(stats.f.sf(test.statistic / 2, 2, 10))
    for method in ("profile", "logit", "bootstrap"):
        narrow, wide = (interval(fit, mission, method) for fit in (plain, wider))
        assert wide.high - wide.low > 0.9 * np.sqrt(dispersion) * (narrow.high - narrow.low)
    bound = interval(wider, mission, None, 0.97, one_sided=True).low
    assert oneshot.requirement_test(wider, mission, bound).pvalue == pytest.approx(0.03, abs=1e-4)


def test_lots_that_each_appear_once_are_offered_extra_variation_which_clears_the_caution():
    analysis = analyse("lots_scatter")
    finding = analysis.findings()[0]
    assert (finding.code, finding.serious, finding.remedies[0].code) == ("pooled", True, "extra_variation")
    mended = entry.analyse(analysis.data, analysis.settings.changed(finding.remedies[0].changes))
    assert not any(finding.serious for finding in mended.findings())


def test_simulated_groups_scatter_by_the_dispersion_and_the_wider_interval_covers():
    analysis = analyse("lots_scatter", 0, model=Model(extra_variation=True))
    design, chances = analysis.design, analysis.fit.probabilities
    failures = draw_counts(design, chances, 20_000, np.random.default_rng(0), 3.0)[0]
    np.testing.assert_allclose(failures.var(axis=1), 3 * 60 * chances * (1 - chances), rtol=0.08)
    experiment = Experiment(
        own_scenario(analysis.fit, analysis.reliability), 0.0, methods={"reliability": ("profile",)}
    )
    assert 0.87 < run_study([experiment], 1000, 0)[0].intervals["reliability"]["profile"].coverage.mean < 0.93


@pytest.mark.parametrize(
    ("name", "known"), [("as_many_groups_as_parameters", {}), ("no_failures", {"sigma": 1, "a1": -0.1})]
)
def test_extra_variation_is_refused_in_words_where_it_cannot_be_measured(name, known):
    with pytest.raises(NoEstimateError, match="without") as refusal:
        quiet_fit(name, 0.5, extra_variation=True, known=known)
    assert refusal.value.offers[0].changes == {"extra_variation": False}


def test_the_score_test_of_one_condition_is_pearsons_test_of_equal_shares():
    failures, labels = np.array([3, 9, 0, 6]), Category.of("Lot", "ABCD")
    fit = quiet_fit(OneShotData.from_columns([10] * 4, [30] * 4, failures), 0, known={"sigma": 0.5})
    assert factor_score(fit, labels) == pytest.approx(stats.chi2_contingency([failures, 30 - failures]).statistic)
