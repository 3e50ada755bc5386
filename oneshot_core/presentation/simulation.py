"""What Monte Carlo results say, in sentences."""

import math
from collections.abc import Callable

from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import listing
from oneshot_core.inference.intervals import lower_bound_confidence
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.answer import model_sentence
from oneshot_core.presentation.simulation_tables import MEASURES
from oneshot_core.simulation.outcome import Outcome, select
from oneshot_core.simulation.published import gaps_from_paper

_NO_ESTIMATE = "No simulated table had an estimate."
_NOT_REACHED = "The study stopped before it reached your β."


def scenario_sentence(name: str, analysis: Analysis) -> str:
    data, mission, confidence = analysis.design.data, analysis.reliability, analysis.settings.simulated_confidence
    place = ", ".join(filter(None, [labels.mission_age(data, mission.time), labels.condition(data, mission.use)]))
    size = f"{formats.count(data.device_count(), 'device')} in {formats.count(len(data), 'group')}"
    return (
        f"Repeats the {size} of “{name}” with the fit as the truth: a reliability of "
        f"{formats.probability(mission.value(analysis.fit))} at {place}. {model_sentence(analysis)} "
        f"Each bound has {formats.percent(lower_bound_confidence(confidence, False))} confidence, "
        f"and the two together {formats.percent(confidence)}."
    )


def runs_sentence(outcomes: list[Outcome]) -> str:
    runs, failed = sum(outcome.runs for outcome in outcomes), sum(outcome.failed_runs for outcome in outcomes)
    return f"{failed:,} of {runs:,} simulated fits had no estimate."


def failure_caution(outcomes: list[Outcome]) -> str:
    """Empty unless enough runs have no estimate to flatter the figures of the rest."""
    worst = max(outcomes, key=lambda outcome: outcome.failed_runs / outcome.runs, default=None)
    if worst is None or not worst.is_flattered:
        return ""
    where = "In the worst setting, " if len(outcomes) > 1 else ""
    return (
        f"{where}{worst.failed_runs:,} of {formats.count(worst.runs, 'run')} "
        f"({formats.rounded_percent(worst.failed_runs / worst.runs)}) had no estimate, and a real test would fail to "
        "give one about as often. The figures cover only the other runs, so they flatter the design."
    )


def agreement_sentence(outcomes: list[Outcome]) -> str:
    """How far the SMAE of the parameters and reliability lies from the paper's."""
    gaps = gaps_from_paper(outcomes)
    if not gaps:
        return "The paper has no figures for these settings."
    return (
        f"All {len(gaps)} SMAE figures for the parameters and reliability "
        f"are within {math.ceil(100 * max(gaps))}% of the paper's."
    )


def contamination_sentence(outcomes: list[Outcome]) -> str:
    last = outcomes[-1].experiment.labels
    ends = _at_both_ends(select(outcomes, **last), lambda outcome: formats.number(outcome.smae["theta"].mean, digits=3))
    return f"With {last['parameter']} = {last['value']} in the last group, the SMAE of the parameters is {ends}."


def rejection_sentence(outcomes: list[Outcome]) -> str:
    last = outcomes[-1].experiment.labels
    ends = _at_both_ends(
        select(outcomes, **last),
        lambda o: formats.rounded_percent(o.rejections.mean if o.rejections else math.nan),
    )
    return f"With {last['devices']} devices a group, the test's {last['measure']} is {ends}."


def trade_off_sentence(outcomes: list[Outcome]) -> str:
    """What the user's β costs and gains against maximum likelihood; at β = 0, what the highest β would."""
    if not any(outcome.found_runs for outcome in outcomes):
        return _NO_ESTIMATE
    parts = []
    for spoiled, name in ((False, "On clean data"), (True, "With the spoiled group")):
        group = select(outcomes, spoiled=spoiled)
        if own := next((outcome for outcome in group if outcome.intervals), None):
            errors = _at_both_ends(
                [own, group[-1] if own is group[0] else group[0]],
                lambda outcome: formats.number(outcome.absolute_error["reliability"].mean, digits=3),
            )
            parts.append(f"{name}, the mean error in reliability is {errors}.")
    return " ".join(parts) or _NOT_REACHED


def promise_sentence(outcome: Outcome, measure: str) -> str:
    """Which intervals miss no more often than they promise, and how the quoted one did."""
    records, runs = outcome.intervals[measure], outcome.found_runs
    if not runs:
        return _NO_ESTIMATE
    promise = f"promise of at most {formats.percent(outcome.promised_misses)} misses on each side"
    keeping = [method for method, record in records.items() if outcome.keeps_promise(record)]
    if not keeping:
        verdict = f"no interval keeps its {promise}"
    elif not outcome.can_judge_promise:
        verdict = f"it takes more runs to judge a {promise}"
    else:
        who = "interval keeps its" if len(keeping) == 1 else "intervals keep their"
        verdict = f"the {listing(keeping)} {who} {promise}, within Monte Carlo error"
    sentence = f"For {MEASURES[measure].lower()}, {verdict}."
    if quoted := records.get("profile"):
        sentence += (
            f" In {formats.count(runs, 'run')} with an estimate, the profile interval was too high in "
            f"{formats.rounded_percent(quoted.too_high)} and too low in {formats.rounded_percent(quoted.too_low)}."
        )
    return sentence


def _at_both_ends(outcomes: list[Outcome], figure: Callable[[Outcome], str]) -> str:
    ends = dict.fromkeys([outcomes[0], outcomes[-1]])
    return " and ".join(
        f"{figure(end) if end.found_runs else 'unknown'} at β = {end.experiment.beta:g}" for end in ends
    )
