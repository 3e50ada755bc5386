"""Threshold tests, against Neyer's published figures and against plain SciPy that shares no code with the product."""

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import FILES, path_of

from benchmarks import threshold as benchmark
from oneshot_core import FitWarning, InputError, NoEstimateError, OneShotData, ReadOptions, fit, read_data, threshold

pytestmark = pytest.mark.filterwarnings("ignore::oneshot_core.FitWarning")

NEYER = read_data(path_of("neyer_example"), ReadOptions(threshold=True))
LOTS = read_data(
    FILES / "threshold" / "new_and_aged.csv",
    ReadOptions(threshold=True, fired_values=("X",), roles=(("Lot", "factor"),)),
)
IS_AGED = np.array(LOTS.factor("Lot").labels) == "Aged"
NEW = LOTS.time[~IS_AGED], LOTS.failures[~IS_AGED]
FAMILIES = {"normal": stats.norm, "logistic": stats.logistic}
Z_95 = stats.norm.ppf(0.95)


def least_deviance(family, fired, columns, offset=0.0):
    """Of z = offset + columns·b, which is convex in b. Gives the deviance and b."""
    sign, columns = 2 * np.asarray(fired) - 1, np.column_stack(columns)

    def deviance(b):
        z = sign * (offset + columns @ b)
        return -2 * family.logcdf(z).sum(), -2 * (sign * np.exp(family.logpdf(z) - family.logcdf(z))) @ columns

    found = optimize.minimize(deviance, np.zeros(columns.shape[1]), jac=True, method="BFGS", tol=1e-10)
    return found.fun, found.x


def signed_root(family, x, fired, level, share, others=()):
    """For the hypothesis that this share fires at this level. It is positive above the estimate."""
    least, (_, at_level, *_) = least_deviance(family, fired, [x - level, np.ones(len(x)), *others])
    held = least_deviance(family, fired, [x - level, *others], family.ppf(share))[0]
    return np.sign(at_level - family.ppf(share)) * np.sqrt(max(held - least, 0))


def weighed_risk(x, fired, level, share, side, others=()):
    """The equation of the claim with φ = 1, for the normal and the logistic."""
    columns = [x - level, np.ones(len(x)), *others]
    weights = special.softmax(
        np.log([1, 5]) - [least_deviance(each, fired, columns)[0] / 2 for each in FAMILIES.values()]
    )
    allowance = 1.8 * np.sqrt(len(columns) / (min(sum(fired), len(x) - sum(fired)) + 0.6))
    roots = np.array([signed_root(each, x, fired, level, share, others) for each in FAMILIES.values()])
    return weights @ stats.norm.cdf(allowance - side * roots)


def figures(found):
    levels = (found.all_fire, found.no_fire)
    return np.array([found.median, *(value for each in levels for value in (each.estimate, each.bound, each.claim))])


def test_neyers_published_mean_and_sigma():
    found = threshold(NEYER)
    assert (round(found.median, 2), round(found.sigma, 2)) == (5.39, 1.04)


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("name", FAMILIES)
def test_estimates_and_bounds_match_a_plain_fit(name, scale):
    found = threshold(OneShotData.from_shots(NEYER.time, NEYER.failures, scale=scale), distribution=name)
    along, family, fired = np.log if scale == "log" else np.positive, FAMILIES[name], NEYER.failures
    x = along(NEYER.time)
    slope, intercept = least_deviance(family, fired, [x, np.ones(len(x))])[1]
    assert (along(found.median), found.sigma) == pytest.approx((-intercept / slope, 1 / slope), rel=1e-5)
    for level, share, side in ((found.all_fire, 0.999, 1), (found.no_fire, 0.001, -1)):
        assert along(level.estimate) == pytest.approx((family.ppf(share) - intercept) / slope, abs=1e-4)
        assert signed_root(family, x, fired, along(level.bound), share) == pytest.approx(side * Z_95, abs=1e-4)
        assert weighed_risk(x, fired, along(level.claim), share, side) == pytest.approx(0.05, abs=1e-4)


def test_the_chance_of_firing_is_claimed_on_both_sides():
    chance = threshold(NEYER, at=6).chance
    risks = [
        weighed_risk(NEYER.time, NEYER.failures, 6, bound.claim, side)
        for bound, side in ((chance.at_least, 1), (chance.at_most, -1))
    ]
    assert risks == pytest.approx([0.05, 0.05], abs=1e-4)


@pytest.mark.parametrize("figure", ["estimate", "bound", "claim"])
def test_the_chance_at_the_all_fire_level_is_the_reliability(figure):
    level = getattr(threshold(NEYER).all_fire, figure)
    assert getattr(threshold(NEYER, at=level).chance.at_least, figure) == pytest.approx(0.999, abs=1e-6)


@pytest.mark.parametrize(("factor", "shift"), [(1e3, 0), (1e-6, 0), (1, -40), (2, 1e4)])
def test_units_and_origin_change_nothing(factor, shift):
    moved = threshold(OneShotData.from_shots(factor * NEYER.time + shift, NEYER.failures))
    assert (figures(moved) - shift) / factor == pytest.approx(figures(threshold(NEYER)), rel=1e-4)


def test_counts_give_what_their_shots_give():
    levels, rung = np.unique(NEW[0], return_inverse=True)
    counts = OneShotData.from_shots(levels, np.bincount(rung, NEW[1]), np.bincount(rung))
    assert figures(threshold(counts)) == pytest.approx(figures(threshold(OneShotData.from_shots(*NEW))), rel=1e-5)


def test_a_no_fire_claim_below_zero_shows_none_and_meets_nothing():
    level = threshold(NEYER, no_fire=0.5).no_fire
    assert (level.claim < 0, level.is_shown, level.margin, level.met) == (True, False, None, False)


def test_the_verdict_is_on_the_claim_and_not_on_the_models_own_bound():
    found = threshold(NEYER, all_fire=14)
    assert found.all_fire.bound < 14
    assert found.met is False
    assert found.all_fire.margin == pytest.approx(14 - found.all_fire.claim)


def test_with_no_overlap_there_are_bounds_but_no_estimate():
    x, fired = np.tile([1.0, 1.1, 1.2, 1.1, 1.2, 1.3], 4), np.tile([0, 0, 1, 0, 1, 1], 4)
    with pytest.warns(FitWarning, match="do not overlap"):
        found = threshold(OneShotData.from_shots(x, fired))
    assert (found.median, found.sigma, found.all_fire.estimate) == (None, None, None)
    # A step fits perfectly, so the least deviance is 0.
    held = least_deviance(stats.norm, fired, [x - found.all_fire.bound], stats.norm.ppf(0.999))[0]
    assert held == pytest.approx(Z_95**2, abs=1e-3)


def test_beta_resists_a_stray_misfire_and_leaves_the_claim():
    data = OneShotData.from_shots([*NEW[0], 1.4], [*NEW[1], 0])
    clean, plain, robust = threshold(OneShotData.from_shots(*NEW)), threshold(data), threshold(data, beta=0.5)
    assert plain.sigma > 2 * clean.sigma
    assert robust.sigma == pytest.approx(clean.sigma, rel=0.1)
    assert robust.all_fire.claim == plain.all_fire.claim


def test_a_claim_that_the_furthest_shots_refute_is_withdrawn():
    data = OneShotData.from_shots([10, 12, 14, 16, 18, 20, 30], [0, 8, 90, 190, 200, 200, 19], [200] * 6 + [20])
    with pytest.warns(FitWarning, match="1 of the 20 shots at stimulus 30 or more did not fire"):
        found = threshold(data, all_fire=25)
    assert (found.all_fire.claim, found.met) == (np.inf, False)


def test_dixon_and_mood_by_hand():
    """Of 15 shots 7 fired, the rarer result: 2 at 2.0, 3 at 2.5 and 2 at 3.0. So N = 7, A = 7 and B = 11."""
    x = [1.5, 2.0, 1.5, 2.0, 2.5, 2.0, 2.5, 3.0, 2.5, 3.0, 2.5, 2.0, 2.5, 2.0, 1.5]
    fired = [0, 1, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0]
    (found,) = threshold(OneShotData.from_shots(x, fired)).dixon_mood
    spread = (7 * 11 - 7**2) / 7**2
    median, sigma = 2.0 + 0.5 * (7 / 7 - 0.5), 1.62 * 0.5 * (spread + 0.029)
    assert (found.spread, found.median, found.sigma) == pytest.approx((spread, median, sigma))
    assert found.all_fire == pytest.approx(median + 3.0902 * sigma, abs=1e-4)
    assert found.is_valid


def test_dixon_and_mood_do_not_hold_for_a_narrow_walk():
    (found,) = threshold(OneShotData.from_shots([1, 2, 1, 2, 3, 2, 1, 2], [0, 1, 0, 0, 1, 1, 0, 1])).dixon_mood
    assert (found.spread, found.is_valid) == (3 / 16, False)


@pytest.mark.parametrize("data", [NEYER, OneShotData.from_shots([1, 2, 3], [1, 5, 9], [10, 10, 10])])
def test_other_designs_get_no_dixon_and_mood(data):
    assert threshold(data).dixon_mood == ()


def test_the_shift_and_its_test_match_a_plain_fit():
    (shift,) = threshold(LOTS).shifts
    x, fired, ones = LOTS.time - 1.2, LOTS.failures, np.ones(len(LOTS))
    least, (slope, _, effect) = least_deviance(stats.norm, fired, [x, ones, IS_AGED])

    def gain(size):
        inflation = 1 + 1.8 * 3 / (min(fired.sum(), (1 - fired).sum()) + 0.6)
        return (least_deviance(stats.norm, fired, [x - size * IS_AGED, ones])[0] - least) / inflation

    assert (shift.start, shift.end) == ("New", "Aged")
    assert shift.estimate == pytest.approx(-effect / slope, rel=1e-4)
    assert shift.pvalue == pytest.approx(stats.chi2.sf(gain(0), 1), rel=1e-4)
    assert [gain(shift.low), gain(shift.high)] == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=1e-3)


def test_each_claim_is_for_its_own_worst_lot():
    found = threshold(LOTS)
    assert (found.all_fire.use, found.no_fire.use) == ({"Lot": "Aged"}, {"Lot": "New"})
    risk = weighed_risk(LOTS.time, LOTS.failures, found.all_fire.claim, 0.999, 1, [~IS_AGED])
    assert risk == pytest.approx(0.05, abs=1e-4)


def test_two_ages_give_what_two_lots_give():
    aged = OneShotData.from_shots(LOTS.time, LOTS.failures, stresses={"Age": 10 * IS_AGED})
    assert figures(threshold(aged)) == pytest.approx(figures(threshold(LOTS)), rel=1e-4)


def test_a_lot_with_its_own_sigma_is_claimed_on_its_own():
    narrow, wide = ([0, 10, 50, 90, 100], [25, 38, 50, 62, 75])
    levels, tested = [8, 9, 10, 11, 12], [100] * 5
    both = OneShotData.from_shots(levels * 2, narrow + wide, tested * 2, factors={"Lot": list("AAAAABBBBB")})
    alone = threshold(OneShotData.from_shots(levels, wide, tested))
    assert threshold(both).all_fire.claim == pytest.approx(alone.all_fire.claim, rel=1e-4)


def test_a_small_pooled_lot_that_differs_sets_the_claim():
    text = b"Lot,Volts,Tested,Fired\nA,8,300,7\nA,10,300,150\nA,12,300,293\nB,11,4,0\nB,12,4,1\nB,13,4,2"
    pooled = threshold(read_data(text, ReadOptions(threshold=True)))
    apart = threshold(read_data(text, ReadOptions(threshold=True, roles=(("Lot", "factor"),))))
    assert pooled.all_fire.claim == pytest.approx(apart.all_fire.claim)


def test_when_all_fired_the_refusal_has_the_exact_bound():
    with pytest.raises(NoEstimateError, match=f"at least {np.floor(1e4 * 0.05 ** (1 / 30)) / 1e4}"):
        threshold(OneShotData.from_shots(NEW[0], np.ones(30)))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"reliability": 0.4}, "between 0.5 and 1"),
        ({"confidence_level": 0.5}, "no bound"),
        ({"all_fire": 1, "no_fire": 2}, "swapped"),
        ({"at": float("nan")}, "not a usable level"),
        ({"use": {"Lot": "C"}}, "Aged"),
        ({"use": {"Oven": 3}}, "Oven"),
        ({"distribution": "weibull"}, "logistic"),
    ],
)
def test_a_bad_question_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        threshold(LOTS, **asked)


def test_each_kind_of_test_refuses_the_others_data():
    with pytest.raises(InputError, match="threshold test"):
        fit(NEYER)
    with pytest.raises(InputError, match="no stimulus"):
        threshold(read_data(path_of("turbine_wheels")))


def test_the_benchmark_fires_neyers_published_levels():
    thresholds = np.where(NEYER.failures, -np.inf, np.inf)[:, None]
    levels = benchmark.neyer(thresholds, np.array([1.0]), np.array([0.1]))
    assert levels[:11, 0] == pytest.approx(NEYER.time[:11], abs=0.01)


@pytest.mark.parametrize(("level", "held"), [(12.7, (True, True)), (12.8, (False, True)), (40, (False, False))])
def test_the_benchmark_judges_the_figures_that_users_get(level, held):
    found = threshold(NEYER).all_fire
    assert benchmark.holds(NEYER.time, NEYER.failures > 0, level) == (found.bound > level, found.claim > level) == held


@pytest.mark.parametrize("overlaps", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_mirroring_the_levels_and_swapping_the_results_swaps_the_two_levels(seed, overlaps):
    random = np.random.default_rng(seed)
    x = random.normal(50, 1, 20)
    fired = x > 50 + overlaps * random.normal(0, 0.7, 20)
    one, other = (threshold(OneShotData.from_shots(*each)) for each in ((x, fired), (100 - x, ~fired)))
    for level, mirrored in ((one.all_fire, other.no_fire), (one.no_fire, other.all_fire)):
        assert (level.bound, level.claim) == pytest.approx((100 - mirrored.bound, 100 - mirrored.claim), abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_with_no_overlap_the_all_fire_bound_is_the_plain_likelihood_ratios(seed):
    x = np.random.default_rng(seed).normal(50, 1, 20)
    bound = threshold(OneShotData.from_shots(x, x > 50)).all_fire.bound
    held = least_deviance(stats.norm, x > 50, [x - bound], stats.norm.ppf(0.999))[0]
    assert held == pytest.approx(Z_95**2, abs=1e-3)


def test_with_the_logistic_set_aside_the_claim_is_the_normals_alone():
    claim = threshold(NEYER, set_aside={"logistic": "Normal in 2,000 earlier shots"}).all_fire.claim
    root = signed_root(stats.norm, NEYER.time, NEYER.failures, claim, 0.999)
    assert root - 1.8 * np.sqrt(2 / 7.6) == pytest.approx(Z_95, abs=1e-3)
