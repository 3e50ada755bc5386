"""Results as strict JSON. These keys are a promise to programs: add, but never rename or remove."""

import json
import math
from dataclasses import asdict
from typing import Any

from oneshot_core.analysis.by_level import LevelAnswer, compare_levels
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.storage import ageing_in_use, device_age, mean_failure_rate
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.claims.advice import AgeMore, FireNew, KnowEffect, OneLot
from oneshot_core.claims.claim import Claim
from oneshot_core.diagnostics.findings import Finding, ReadingNote
from oneshot_core.inference.quantities import BLife, Parameter, Quantity
from oneshot_core.presentation.advice import unsaid_sentence, way_text
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.exports.stated_claim import stated_claim
from oneshot_core.presentation.exports.stated_plan import StatedPlan
from oneshot_core.presentation.exports.stated_thresholds import stated_thresholds
from oneshot_core.presentation.hypotheses import all_results
from oneshot_core.simulation.outcome import Outcome
from oneshot_core.table.histories import StressProfile
from oneshot_core.version import __version__

_WAYS = {FireNew: "fire_new_devices", AgeMore: "age_more_devices", KnowEffect: "know_an_effect", OneLot: "one_lot"}


def claim_json(answers: Analysis, saved_note: str) -> str:
    """The keys that it shares with `fit_json` mean the same."""
    content = _about_the_question(answers, answers.findings_beside_claim(), saved_note)
    counted = answers.claimant.design.data
    content |= {"devices": int(counted.device_count()), "failures": int(counted.failures.sum())}
    assert answers.claim is not None
    content["claim"] = _claim(answers, answers.claim)
    if answers.service_life_claim:
        content["service_life"] = {"claim": answers.service_life_claim.lower_bound} | _remaining(answers)
    if advice := answers.advice:
        ways = [{"kind": _WAYS[type(way)], "text": way_text(answers, way)} for way in advice.ways]
        content["advice"] = {"obstacle": advice.obstacle.value, "ways": ways}
    if found := answers.unsaid:
        content["unsaid"] = {
            "kind": _WAYS[type(found.way)],
            "text": unsaid_sentence(answers),
            "claim": found.claim.lower_bound,
        }
    content["estimate"] = answers.estimate(answers.lead)
    return _strict(content)


def _about_the_question(answers: Analysis, findings: list[Finding], saved_note: str) -> dict[str, Any]:
    findings = [*findings, *([ReadingNote(saved_note, serious=False)] if saved_note else [])]
    settings, data, cautions = answers.settings, answers.design.as_given.data, worded(findings, answers.design)
    return {
        "version": __version__,
        "data_sha256": answers.data.digest,
        "beta": settings.beta,
        "model": asdict(answers.design.model),
        "stresses": data.stress_names,
        "use": {name: asdict(each) if isinstance(each, StressProfile) else each for name, each in settings.use.items()},
        "time": settings.time,
        "level": settings.confidence,
        "devices": int(data.device_count()),
        "repeated_inspections": data.readouts is not None,
        "failures": int(data.failures.sum()),
        "warnings": [caution.text for caution in cautions],
        "findings": [asdict(caution) for caution in cautions],
    } | _in_storage(answers)


def _in_storage(answers: Analysis) -> dict[str, Any]:
    content: dict[str, Any] = {}
    if ageing := ageing_in_use(answers):
        content["profile"] = {"equivalent": dict(ageing.equivalent), "shares_of_ageing": ageing.shares.tolist()}
    mission, claim = answers.mission.reliability, answers.claim
    if mission and claim and (most := mean_failure_rate(answers, claim.lower_bound)) is not None:
        estimate = answers.estimate(mission)
        rate = None if estimate is None else mean_failure_rate(answers, estimate)
        content["failure_rate_fit"] = {"estimate": rate, "claim": most}
    return content


def _remaining(answers: Analysis) -> dict[str, float]:
    age, life = device_age(answers), answers.service_life_claim
    return {} if age is None or life is None else {"device_age": age, "remaining": max(life.lower_bound - age, 0.0)}


def threshold_json(results: ThresholdAnalysis, saved_note: str) -> str:
    stated = stated_thresholds(results)
    warnings = [each.text for each in stated.findings if each.serious]
    return _strict({"version": __version__, **asdict(stated), "warnings": [*warnings, *filter(None, [saved_note])]})


def fit_json(results: Analysis, saved_note: str) -> str:
    settings, design = results.settings, results.design
    fitted = results.at_fitted_levels
    content = _about_the_question(results, [*results.all_findings, *results.unsourced], saved_note)
    content["one_sided"] = settings.one_sided or results.has_only_bounds
    content["parameters"] = {name: _parameter(fitted or results, name) for name in design.names}
    content |= _of_a_fit(fitted) if fitted else {"tests": {}, "outlier_lines": [], "goodness_of_fit": None}
    quantities = dict(results.quantities)
    if quantities:
        quantities[f"b{settings.percent:g}_life"] = quantities.pop("b_life")
        quantities["b10_life"] = BLife(10.0, settings.use)
    content |= {key: _characteristic(results, quantity) for key, quantity in quantities.items()}
    if comparisons := compare_levels(results):
        content["levels"] = {
            each.factor.name: {answer.level: _level(answer) for answer in each.answers} for each in comparisons
        }
    if verdict := results.verdict:
        provisos = [asdict(caution) for caution in worded(verdict.provisos, design)]
        content["requirement"] = asdict(verdict.test) | {"provisos": provisos}
    if results.claim:
        content["claim"] = _claim(results, results.claim)
    if life := results.service_life_claim:
        content["service_life"] = _own_service_life(results) | {"claim": life.lower_bound} | _remaining(results)
    return _strict(content)


def _own_service_life(results: Analysis) -> dict[str, float | None]:
    life = results.service_life
    assert life is not None
    return {
        "estimate": results.estimate(life),
        "lower_bound": results.own.lower_bound(life, results.settings.confidence),
    }


def _claim(answers: Analysis, claim: Claim) -> dict[str, Any]:
    content = asdict(stated_claim(answers, claim))
    return {key: value for key, value in content.items() if key != "service_life" and (key, value) != ("met", None)}


def plan_json(plan: StatedPlan) -> str:
    return _strict({"version": __version__} | asdict(plan))


def simulation_json(outcomes: list[Outcome], seed: int) -> str:
    results = [
        {
            **outcome.experiment.labels,
            "beta": outcome.experiment.beta,
            "runs": outcome.runs,
            "failed_runs": outcome.failed_runs,
            "smae": {name: average.mean for name, average in outcome.smae.items()},
            "smae_error": {name: average.error for name, average in outcome.smae.items()},
            "median_error": {name: average.median for name, average in outcome.smae.items()},
            "coverage": {
                name: {method: record.coverage.mean for method, record in records.items()}
                for name, records in outcome.intervals.items()
            },
            "rejection_rate": outcome.rejections and outcome.rejections.mean,
        }
        for outcome in outcomes
    ]
    return _strict({"version": __version__, "seed": seed, "results": results})


def _of_a_fit(analysis: Analysis) -> dict[str, Any]:
    checks = analysis.study.checks
    content: dict[str, Any] = {
        "tests": {test.key: asdict(result) for test, result in all_results(analysis)},
        "outlier_lines": [line for group in checks.outliers for line in analysis.design.data.lines_of(group)],
        "goodness_of_fit": checks.goodness and asdict(checks.goodness),
    }
    content["pooled"] = {check.name: check.test and asdict(check.test) for check in analysis.study.pooled_checks}
    if analysis.design.model.extra_variation:
        content["extra_variation"] = asdict(analysis.design.scatter)
    if "bootstrap" in analysis.methods(analysis.lead):
        settings, failed = analysis.settings, analysis.interval(analysis.lead, "bootstrap").failed_runs
        content["bootstrap"] = {"runs": settings.bootstrap_runs, "failed_runs": failed, "seed": settings.seed}
    return content


def _level(answer: LevelAnswer) -> dict[str, Any]:
    interval, ratio = answer.interval, answer.life_ratio
    return {
        "claim": answer.claim.lower_bound,
        "met": answer.claim.met,
        "estimate": interval.estimate,
        "interval": [interval.low, interval.high],
        "life_ratio": ratio and {"estimate": ratio.estimate, "interval": [ratio.low, ratio.high]},
    }


def _parameter(results: Analysis, name: str) -> dict[str, Any]:
    for known in results.design.assumed:
        if known.parameter.symbol == name:
            return {"se": 0.0, "estimate": known.low, "intervals": {}, "known": True}
    se = results.fit.standard_errors[name] if results.has_estimate else None
    if se is None and (results.design.factors or results.design.confined):
        return {"se": None, "estimate": None, "intervals": {}}
    return {"se": se} | _characteristic(results, Parameter(name))


def _characteristic(results: Analysis, quantity: Quantity) -> dict[str, Any]:
    intervals = {method: results.interval(quantity, method) for method in results.methods(quantity)}
    return {
        "estimate": results.estimate(quantity),
        "intervals": {method: [interval.low, interval.high] for method, interval in intervals.items()},
    }


def _strict(result: dict[str, Any]) -> str:
    return json.dumps(_without_infinities(result), indent=2, allow_nan=False)


def _without_infinities(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_infinities(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_infinities(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
