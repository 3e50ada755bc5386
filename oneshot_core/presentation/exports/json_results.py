"""Results as strict JSON. These keys are a promise to programs: add, but never rename or remove."""

import json
import math
from dataclasses import asdict
from typing import Any

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.quantities import BLife, Parameter, Quantity
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.hypotheses import all_tests
from oneshot_core.simulation.outcome import Outcome
from oneshot_core.version import __version__


def fit_json(analysis: Analysis) -> str:
    fit, settings, data, checks = analysis.fit, analysis.settings, analysis.design.data, analysis.study.checks
    errors, cautions = fit.standard_errors, worded(analysis.all_findings, analysis.design)
    result: dict[str, Any] = {
        "version": __version__,
        "data_sha256": analysis.study.data.digest,
        "beta": fit.beta,
        "model": asdict(fit.model),
        "stresses": data.stress_names,
        "use": dict(settings.use),
        "time": settings.time,
        "level": settings.level,
        "one_sided": settings.one_sided,
        "devices": int(data.devices.sum()),
        "failures": int(data.failures.sum()),
        "warnings": [caution.text for caution in cautions],
        "findings": [asdict(caution) for caution in cautions],
        "parameters": {name: {"se": errors[name]} | _characteristic(analysis, Parameter(name)) for name in errors},
        "tests": {test.key: asdict(test.hypothesis.test(fit)) for test in all_tests(analysis)},
        "outlier_lines": data.lines[checks.outliers].tolist(),
        "goodness_of_fit": checks.goodness and asdict(checks.goodness),
    }
    quantities = dict(analysis.quantities)
    if quantities:
        quantities[f"b{settings.percent:g}_life"] = quantities.pop("b_life")
        quantities["b10_life"] = BLife(10.0, settings.use)
    result |= {key: _characteristic(analysis, quantity) for key, quantity in quantities.items()}
    if "bootstrap" in analysis.methods(analysis.lead):
        result["bootstrap"] = {
            "runs": analysis.resamples.runs,
            "failed_runs": analysis.resamples.failed,
            "seed": settings.seed,
        }
    if verdict := analysis.verdict:
        provisos = [asdict(caution) for caution in worded(verdict.provisos, analysis.design)]
        result["requirement"] = asdict(verdict.test) | {"provisos": provisos}
    return _strict(result)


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


def _characteristic(analysis: Analysis, quantity: Quantity) -> dict[str, Any]:
    intervals = {method: analysis.interval(quantity, method) for method in analysis.methods(quantity)}
    return {
        "estimate": quantity.value(analysis.fit),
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
