"""Repeated inspections, against an interval-censored likelihood that shares no code with the product."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import SCIPY, derivatives_match_finite_differences, load, quiet_fit, vector

import oneshot_core as oneshot
from oneshot_core import Model, OneShotData, Reliability, interval
from oneshot_core.analysis.settings import SAME_UNITS_QUESTION
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.model.building import build_design

HEAT = np.repeat([85.0, 125.0], 4)
START, END = np.tile([0.0, 100, 200, 400], 2), np.tile([100.0, 200, 400, 800], 2)
FAILED = np.array([1, 2, 5, 9, 6, 9, 11, 7])
LEFT = np.array([0, 6, 0, 17, 0, 2, 0, 5])
AT_RISK = np.array([40, 39, 31, 26, 40, 34, 23, 12])
DATA = OneShotData.from_columns(END, AT_RISK, FAILED, {"heat": HEAT}, last_good=START)


def negative_log_likelihood(theta, distribution, duds):
    """Each failure has its interval's chance, and each unit that left has the chance of outliving its last look."""

    def survival(age):
        z = (np.log(np.maximum(age, 1e-9)) - theta[0] - theta[1] * HEAT) / np.exp(theta[2])
        return np.where(age > 0, (1 - duds) * SCIPY[distribution].sf(z), 1.0)

    return -(FAILED @ np.log(survival(START) - survival(END)) + LEFT @ np.log(survival(END)))


@pytest.mark.parametrize("duds", [None, 0.01])
@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic"])
def test_beta_zero_is_the_interval_censored_likelihood(distribution, duds):
    fit = quiet_fit(DATA, 0, distribution=distribution, constant_shape=True, duds=duds)
    best = optimize.minimize(
        negative_log_likelihood,
        [8, -0.02, 0],
        (distribution, duds or 0),
        "Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12, "maxiter": 5000},
    )
    np.testing.assert_allclose(vector(fit)[:3], best.x, rtol=1e-4)


@pytest.mark.parametrize("duds", [None, "estimate"])
@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
@pytest.mark.parametrize(("outliers", "beta"), [("devices", 0), ("devices", 0.6), ("groups", 0.3)])
def test_derivatives(distribution, duds, outliers, beta):
    design = build_design(DATA, Model(distribution=distribution, outliers=outliers, duds=duds))
    theta = np.array([0.4, -0.3, -0.1, 0.1, 0.03])[: design.size, None]
    assert np.isfinite(derivatives_match_finite_differences(design, beta, theta))


def test_the_life_table_is_kaplan_meier():
    ended = stats.CensoredData(np.repeat(END[:4], FAILED[:4]), right=np.repeat(END[:4], LEFT[:4]))
    np.testing.assert_allclose(DATA.shares_failed[:4], stats.ecdf(ended).cdf.evaluate(END[:4]))


def test_simulated_cohorts_lose_their_failures_and_their_withdrawals():
    design = build_design(DATA, Model())
    failed, survived = draw_counts(design, np.full(8, 0.1), 4000, np.random.default_rng(0))
    at_risk = failed + survived
    assert (at_risk[[0, 4]] == 40).all()
    np.testing.assert_array_equal(at_risk[1:4], survived[:3] - LEFT[:3, None])
    np.testing.assert_allclose(failed.sum(axis=1) / at_risk.sum(axis=1), 0.1, atol=0.004)


def test_readouts_with_no_failures_count_each_unit_once():
    data = OneShotData.from_columns([250, 500, 1000], [22] * 3, [0] * 3, last_good=[0, 250, 500])
    run = oneshot.fit(data, model=Model(distribution="exponential"))
    assert interval(run, Reliability(1000), None, 0.9, one_sided=True).low == pytest.approx(0.1 ** (1 / 22))


def test_counts_that_may_be_running_totals_give_no_bound_until_the_user_answers():
    totals = np.array([2, 5, 9, 13, 16, 20, 23, 25, 28, 30])
    table = "Hours,Tested,Failed\n" + "".join(f"{100 * (k + 1)},50,{n}\n" for k, n in enumerate(totals))
    with pytest.raises(oneshot.InputError, match=SAME_UNITS_QUESTION[:30]):
        oneshot.fit(oneshot.read_data(table.encode()))
    separate, same = (
        oneshot.read_data(table.encode(), oneshot.ReadOptions(counts=each)) for each in ("separate", "cumulative")
    )
    assert [oneshot.fit(each, check=False).design.data.device_count() for each in (separate, same)] == [500, 50]


def test_the_example_recovers_its_true_activation_energy():
    data = load("simulated_readouts")
    fit = quiet_fit(data, 0.5, constant_shape=True, relations={data.stress_names[0]: "arrhenius-c"})
    assert abs(fit.parameters["a1"] - 0.7) < 2 * fit.standard_errors["a1"]


def test_groups_that_were_all_last_good_at_zero_are_separate_devices():
    assert OneShotData.from_columns([1, 2, 4], [10] * 3, [1, 3, 6], last_good=[0] * 3).device_count() == 30
