"""What is said about Monte Carlo results, on studies whose outcome is plain."""

import numpy as np
import pytest
from support import analyse

from oneshot_core import OneShotData
from oneshot_core.analysis.settings import Settings
from oneshot_core.cli import main
from oneshot_core.inference.intervals import confidence_interval
from oneshot_core.presentation import simulation as words
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.outcome import summarise
from oneshot_core.simulation.scenarios import own_scenario, paper_scenario
from oneshot_core.simulation.studies import design_study, run_study

SCENARIO = paper_scenario()


def outcome_with(runs, found, **too_high):
    """An outcome in which each method's interval lies above the truth in so many runs, and covers it otherwise."""
    draws = {(name, "estimate"): np.full(found, SCENARIO.truth(name)) for name in SCENARIO.quantities}
    for method, misses in too_high.items():
        draws["reliability", f"{method} low"] = (np.arange(found) < misses).astype(float)
        draws["reliability", f"{method} high"] = np.ones(found)
    return summarise(Experiment(SCENARIO, 0.0, methods={"reliability": tuple(too_high)}), runs, [draws])


# Of 1,000 runs at 5%, 64 or more miss with chance 0.028, and 65 or more with chance 0.021.
@pytest.mark.parametrize(
    ("found", "misses", "verdict"),
    [
        (1000, {"profile": 64, "logit": 65}, "the profile interval keeps its promise of at most 5%"),
        (1000, {"profile": 50, "logit": 0}, "the profile and logit intervals keep"),
        (1000, {"profile": 1000, "logit": 1000}, "no interval keeps"),
        (20, {"profile": 1, "logit": 0}, "it takes more runs"),
        (0, {"profile": 0}, "No simulated table had an estimate"),
    ],
)
def test_only_intervals_that_keep_their_promise_are_praised(found, misses, verdict):
    assert verdict in words.promise_sentence(outcome_with(1000, found, **misses), "reliability")


def test_many_runs_with_no_estimate_raise_a_caution_and_leave_the_shares_to_the_rest():
    outcome = outcome_with(300, 120, profile=6)
    assert "180 of 300 runs (60.0%) had no estimate" in words.failure_caution([outcome_with(300, 300), outcome])
    assert "In 120 runs with an estimate, the profile interval was too high in 5.0%" in words.promise_sentence(
        outcome, "reliability"
    )
    assert not words.failure_caution([outcome_with(300, 299)])


@pytest.mark.parametrize("one_sided", [True, False])
def test_the_simulated_bound_is_the_one_that_the_user_quotes(one_sided):
    analysis = analyse("electro_explosive", confidence=0.95, one_sided=one_sided)
    simulated = confidence_interval(
        analysis.fit, analysis.reliability, confidence=analysis.settings.simulated_confidence
    )
    assert simulated.low == pytest.approx(analysis.interval(analysis.reliability).low)
    assert 0 < Settings(confidence=0.5, one_sided=one_sided).simulated_confidence < 1


def test_sentences_stay_whole_when_a_study_is_cut_short_or_has_no_estimate():
    analysis = analyse(OneShotData.from_columns([100, 200, 400], [10, 10, 10], [0, 1, 2]))
    experiments = design_study(own_scenario(analysis.fit, analysis.reliability), None, 0.5, 0.9)
    studies = [run_study(experiments, 1, seed) for seed in range(6)]
    assert {study[0].found_runs for study in studies} == {0, 1}
    for study in studies:
        for sentence in (words.trade_off_sentence(study), words.trade_off_sentence(study[:1])):
            assert sentence
            assert "–" not in sentence


def test_one_run_has_no_monte_carlo_error_and_the_level_is_stated(capsys):
    assert main(["simulate", "--scenario", "moderate", "--devices", "100", "--runs", "1", "--betas", "0"]) == 0
    printed = capsys.readouterr().out
    assert "Coverage of 90% two-sided intervals" in printed
    assert printed.splitlines()[2].split()[7] == "–"
