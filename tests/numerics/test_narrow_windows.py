"""Logs that list only the narrow windows in which something failed."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import FILES, analyse, cautions, load, quiet_fit, run_json, vector

import oneshot_core as oneshot
from benchmarks.repeated import LoggedCase, logged_test, survival
from oneshot_core import Model, NoEstimateError, OneShotData, Reliability
from oneshot_core.claims.bases import Basis
from oneshot_core.cli import main
from oneshot_core.diagnostics.remedies import BETA_ZERO
from oneshot_core.inference.influence import leave_one_out
from oneshot_core.model.windows import Merging

ONE_COHORT, THREE_COHORTS = FILES / "empty_windows_left_out.csv", FILES / "narrow_windows.csv"
# The three cohorts differ plainly in shape.
POWER_LAW = Model(relations={"Humidity": "power"})


def interval_censored_fit(rows):
    """The greatest lognormal likelihood of start, end and count rows, with SciPy alone."""
    start, end = np.log(rows["Start"]), np.log(rows["End"].fillna(np.inf))

    def loss(theta):
        life = stats.norm(theta[0], np.exp(theta[1]))
        return -rows["Count"] @ np.log(life.sf(start) - life.sf(end))

    return optimize.minimize(loss, [7.0, 0.0], method="Nelder-Mead", tol=1e-10)


def cohort(ages, failures, units=40):
    at_risk = units - np.cumsum([0, *failures[:-1]])
    return OneShotData.from_columns(ages, at_risk, failures, last_good=[0, *ages[:-1]])


def weighing_of(data):
    return Basis(data, POWER_LAW).weighing


@pytest.fixture(scope="module")
def exact():
    return interval_censored_fit(pd.read_csv(ONE_COHORT))


@pytest.mark.parametrize("outliers", ["devices", "groups"])
def test_the_likelihood_fit_is_that_of_the_windows_as_given(exact, outliers):
    fit = quiet_fit(oneshot.read_data(ONE_COHORT), 0, outliers=outliers)
    np.testing.assert_allclose(vector(fit), exact.x, atol=1e-6)


def test_aic_is_that_of_the_windows_as_given(exact):
    assert quiet_fit(oneshot.read_data(ONE_COHORT), 0.5).aic == pytest.approx(2 * exact.fun + 4)


def test_the_beta_path_agrees_with_single_fits():
    data = oneshot.read_data(ONE_COHORT)
    path = quiet_fit(data, 0.5).beta_path().set_index("beta").loc[[0, 0.01, 0.5], ["a0", "b0"]]
    np.testing.assert_allclose(path, [vector(quiet_fit(data, beta)) for beta in path.index], atol=1e-6)


@pytest.mark.parametrize("beta", [0.5, 1])
def test_the_robust_estimate_stays_near_the_likelihoods(exact, beta):
    estimate = oneshot.interval(quiet_fit(oneshot.read_data(ONE_COHORT), beta), Reliability(792)).estimate
    assert estimate == pytest.approx(stats.norm.sf(np.log(792), exact.x[0], np.exp(exact.x[1])), abs=0.04)


@pytest.mark.parametrize("withdrawn", [0, 0.5])
def test_the_robust_estimate_is_unbiased_on_simulated_logs(withdrawn):
    random, case = np.random.default_rng(0), LoggedCase((105.0,), 60, 4, 400, withdrawn)
    fits = [quiet_fit(logged_test(random, case), 0.5) for _ in range(60)]
    assert np.mean([Reliability(400).value(fit) for fit in fits]) == pytest.approx(survival(400, 105), abs=0.02)


@pytest.mark.parametrize("path", [ONE_COHORT, THREE_COHORTS], ids=lambda path: path.stem)
def test_the_only_new_finding_is_a_quiet_note(path):
    data = oneshot.read_data(path)
    found = cautions(analyse(data, model=POWER_LAW if data.stress_names else Model()))
    assert [(each.code, each.serious) for each in found if each.code not in {"reading", "extrapolation"}] == [
        ("merged_windows", False)
    ]


def test_the_checks_still_see_a_burst_of_failures():
    ages = np.append(np.ravel([(age - 1, age) for age in (50, 150, 300, *range(500, 560, 3), 900)]), 3000)
    checks = analyse(cohort(ages, [*[0, 1] * 24, 0], units=60)).study.checks
    assert checks.fails_test


def test_merged_groups_hold_every_failure_and_follow_on():
    merged = Merging.of(data := oneshot.read_data(THREE_COHORTS)).merged
    rows = pd.read_csv(THREE_COHORTS).dropna()
    inside = [
        rows.query("Humidity == @humidity and @start < End <= @end", local_dict=dict(zip(names, group, strict=True)))
        for names in [("humidity", "start", "end")]
        for group in zip(merged.stress("Humidity"), merged.last_good, merged.time, strict=True)
    ]
    assert merged.failures.tolist() == [each["Count"].sum() for each in inside]
    assert merged.failures.sum() == data.failures.sum()
    assert merged.device_count() == data.device_count()


@pytest.mark.parametrize("beta", [0, 0.5])
def test_leaving_a_group_out_is_excluding_its_lines(beta):
    data = oneshot.read_data(ONE_COHORT)
    fit = quiet_fit(data, beta)
    design = fit.design
    last = len(design.data) - 1
    rest = design.data.take(np.arange(last)) if beta else data.take(~np.isin(data.lines, design.data.lines_of(last)))
    matrix, offset = design.to_user
    without = matrix @ leave_one_out(fit, np.array([last])).theta[:, 0] + offset
    np.testing.assert_allclose(without, vector(quiet_fit(rest, beta)), atol=1e-6)


def test_an_excluded_line_takes_out_its_own_window_alone():
    assert analyse(oneshot.read_data(ONE_COHORT), excluded=(7,)).design.data.failures.sum() == 24


@pytest.mark.parametrize(
    "name", ["simulated_readouts", "at_risk", "running_totals", "new_at_each_readout", "same_serials"]
)
def test_ordinary_readouts_are_not_merged(name):
    assert Merging.of(load(name)) is None


@pytest.mark.parametrize(
    ("ages", "failures"),
    [
        ([500, 600, 700, 800], [0, 1, 2, 1]),
        ([24, 48, 168, 500, 1000], [0, 1, 0, 1, 0]),
        ([1000, 1024, 1048, 1072, 1096, 1120], [0, 1, 0, 0, 1, 1]),
        ([1000, 1024, 1048], [0, 12, 20]),
        (list(range(24, 500, 24)), [0, 0, 1, 0] * 5),
    ],
)
def test_a_schedule_that_was_set_beforehand_is_not_merged(ages, failures):
    assert Merging.of(cohort(ages, failures)) is None


def test_a_single_failure_has_a_likelihood_fit_and_a_reason_for_no_robust_one():
    data = cohort([1000, 1024, 3000], [0, 1, 0])
    with pytest.raises(NoEstimateError, match="narrow windows") as refusal:
        quiet_fit(data, 0.5)
    assert BETA_ZERO.code in refusal.value.remedies


def test_the_claim_is_of_use_despite_the_gaps():
    weighing = weighing_of(oneshot.read_data(THREE_COHORTS))
    # At this very condition, 4 of 40 had failed by then.
    assert 0.6 < weighing.reliability_bounds([{"Humidity": 50}], 1000, 0.9).item() < 0.9


def test_withdrawn_devices_still_count_in_the_total(capsys, tmp_path):
    (path := tmp_path / "log.csv").write_text(ONE_COHORT.read_text() + "50,,10\n")
    assert run_json(capsys, "fit", path)["devices"] == 50


@pytest.mark.slow
@pytest.mark.parametrize("flags", ["", "--beta=0 --duds=estimate", "--beta=auto --outliers=groups --extra-variation"])
def test_a_log_with_lots_gives_a_report(flags, tmp_path):
    rows = pd.read_csv(THREE_COHORTS)
    rows.assign(Lot=np.where(rows.index % 2, "A", "B")).to_csv(path := tmp_path / "log.csv", index=False)
    question = f"--constant-shape --use Humidity=50 --time 1000 --require 0.5 --bootstrap-runs 100 {flags}"
    main(["fit", str(path), *question.split(), "--report", str(report := tmp_path / "report.html")])
    assert "windows and gaps were merged" in report.read_text(encoding="utf-8")
