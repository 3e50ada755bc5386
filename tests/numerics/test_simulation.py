"""Small seeded versions of the Monte Carlo studies."""

from dataclasses import replace

import numpy as np
import pytest
from support import analyse, run_json

from oneshot_core.estimation.fitting import fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import refit
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.simulation import studies
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.published import published
from oneshot_core.simulation.scenarios import own_scenario, paper_scenario


def test_errors_and_coverage_match_the_papers_tables():
    experiments = [e for e in studies.error_study() if e.labels["scenario"] == "moderate"]
    for outcome in studies.run_study(experiments, 3000, seed=0):
        for measure in ("a0", "a1", "b0", "b1", "theta", "reliability"):
            assert outcome.smae[measure].mean == pytest.approx(published(outcome.experiment, measure), rel=0.1)
        for method, record in outcome.intervals["reliability"].items():
            assert record.coverage.mean == pytest.approx(
                published(outcome.experiment, f"reliability {method}"), abs=0.05
            )


def test_wald_level_and_power_match_a_separate_simulation():
    experiments = [e for e in studies.wald_study() if e.labels["devices"] == 100 and e.beta in (0, 0.6)]
    rates = [outcome.rejections.mean for outcome in studies.run_study(experiments, 4000, seed=0)]
    assert rates == pytest.approx([0.05, 0.05, 0.09, 0.07, 0.27, 0.24, 0.10, 0.14], abs=0.025)


def test_command_counts_runs_with_no_estimate_and_repeats_with_its_seed(capsys):
    words = ("simulate", "--scenario", "low", "--devices", 3, "--runs", 100, "--betas", "0,0.5", "--seed")
    first, again, other = (run_json(capsys, *words, seed)["results"] for seed in (1, 1, 2))
    assert first == again != other
    assert [result["beta"] for result in first] == [0, 0.5]
    assert 0 < first[0]["failed_runs"] < 100
    assert set(first[0]["smae"]) == {"a0", "a1", "b0", "b1", "theta", "reliability", "mean_life"}
    assert set(first[0]["coverage"]["reliability"]) == {"profile", "asymptotic", "logit", "arsech"}


def test_whole_group_estimator_shrugs_off_a_spoiled_last_group():
    spoiled = Experiment(paper_scenario(outliers="groups").spoiled(8, 0.5), 0.3)
    clean, robust = studies.run_study([Experiment(paper_scenario(), 0.0), spoiled], 300, seed=0)
    assert robust.absolute_error["reliability"].mean <= 1.2 * clean.absolute_error["reliability"].mean


def test_whole_group_profile_interval_covers_about_ninety_percent():
    experiment = replace(
        studies.paper_experiment("moderate", 20, False, 0.3, "groups"), methods={"reliability": ("profile",)}
    )
    coverage = studies.run_study([experiment], 1000, seed=0)[0].intervals["reliability"]["profile"].coverage
    assert 0.87 - 2 * coverage.error <= coverage.mean <= 0.93


def test_replicates_nearly_always_find_the_full_searchs_minimum_when_a_group_is_spoiled():
    analysis = analyse("simulated_stray_failures")
    scenario = own_scenario(analysis.fit, analysis.reliability).spoiled(0, 0.5)
    counts = draw_counts(scenario.design, scenario.chances, 60, np.random.default_rng(0))
    objective = Objective.of(scenario.design, 0.8, counts)
    assert np.mean(np.abs(refit(objective)[0] - fit_batch(objective).theta).max(axis=0) < 1e-5) >= 0.9
