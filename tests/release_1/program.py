"""A program written against release 1.0.0, using every name and attribute that it documents. Never edit it."""

import warnings
from pathlib import Path

import oneshot_core as oneshot

ROOT = Path(__file__).parents[2]


def attributes(result, names):
    return {name: getattr(result, name) for name in names.split()}


def reading():
    options = oneshot.ReadOptions(
        sheet=None,
        encoding="utf-8",
        separator=",",
        header_line=1,
        decimal=".",
        roles=(("Result", "outcome"),),
        failed_values=("Fail",),
        filters=(("Lot", "A"),),
        keep_lines=(),
    )
    path = Path(__file__).parent / "files" / "lots_by_device.csv"
    tables = [oneshot.read_data(source=path, options=options), oneshot.read_data(path.read_bytes())]
    return [
        {
            **attributes(data, "stress_names stress_units time_name time_unit notes digest"),
            **{name: getattr(data, name).tolist() for name in ("time", "devices", "failures", "stresses", "lines")},
        }
        for data in tables
    ]


def estimating():
    data = oneshot.OneShotData.from_columns(
        time=[10, 20, 30] * 3,
        devices=[10] * 9,
        failures=[3, 3, 7, 1, 5, 7, 6, 7, 9],
        stresses={"heat": [35] * 3 + [45] * 3 + [55] * 3},
        time_name="age",
        time_unit="h",
        stress_units=["°C"],
        lines=range(2, 11),
        notes=[],
    )
    model = oneshot.Model(
        distribution="weibull", constant_shape=True, relations={"heat": "arrhenius-c"}, outliers="groups"
    )
    fit, use = oneshot.fit(data=data, beta=0.3, model=model, check=True), {"heat": 40}
    asked = {
        oneshot.Reliability: ({"time": 12, "use": use}, [None, "profile", "asymptotic", "logit", "arsech"]),
        oneshot.Hazard: ({"time": 12, "use": use}, [None, "log", "asymptotic"]),
        oneshot.BLife: ({"percent": 5, "use": use}, [None, "log", "asymptotic"]),
        oneshot.MeanLife: ({"use": use}, [None, "log"]),
        oneshot.Parameter: ({"name": "a1"}, [None, "asymptotic"]),
    }
    intervals = [
        oneshot.interval(fit=fit, quantity=kind(**arguments), method=method, confidence_level=0.8)
        for kind, (arguments, methods) in asked.items()
        for method in methods
    ]
    mission = oneshot.Reliability(12, use)
    intervals.append(oneshot.interval(fit, mission, "bootstrap", 0.95, one_sided=True, runs=200, seed=3))
    tests = [
        oneshot.wald_test(fit=fit, hypothesis=[({"a1": 1}, 0.7)]),
        oneshot.wald_test(fit, lambda parameters: [parameters["a1"] * parameters["b0"], parameters["a0"]]),
    ]
    requirements = [
        oneshot.requirement_test(fit=fit, reliability=mission, required=0.6, confidence_level=0.9),
        oneshot.requirement_test(fit, mission, 0.9),
    ]
    return {
        "fit": attributes(fit, "beta parameters standard_errors") | {"covariance": fit.covariance.tolist()},
        "model": attributes(fit.model, "distribution constant_shape relations outliers"),
        "defaults": oneshot.fit(data).parameters,
        "auto": oneshot.fit(data, "auto", oneshot.Model(), check=False).beta,
        "intervals": [
            attributes(found, "estimate low high method confidence_level one_sided failed_runs") for found in intervals
        ],
        "tests": [attributes(found, "statistic df pvalue") for found in tests],
        "requirements": [attributes(found, "met estimate lower_bound statistic pvalue") for found in requirements],
    }


def failing():
    found = {}
    try:
        oneshot.read_data(b"time,tested,failed\n1,10,2\n2,10,11\n")
    except oneshot.InputError as error:
        found["problems"] = [attributes(problem, "line column") for problem in error.problems]
        found["bases"] = [isinstance(error, base) for base in (oneshot.OneShotError, ValueError)]
    for name in ("one_inspection_time", "no_failures", "stresses_move_together"):
        try:
            oneshot.fit(oneshot.read_data(str(ROOT / "tests" / "files" / "hard" / f"{name}.csv")))
        except oneshot.NoEstimateError as refusal:
            found[name] = {"cause": refusal.cause, "remedies": dict.fromkeys(refusal.remedies, True)}
    with warnings.catch_warnings():
        warnings.simplefilter("error", oneshot.FitWarning)
        try:
            oneshot.fit(oneshot.read_data(ROOT / "data" / "simulated_bad_group.csv"))
        except oneshot.FitWarning:
            found["warned"] = True
    return found


def results():
    return {
        "names": dict.fromkeys(oneshot.__all__, True),
        "has_version": bool(oneshot.__version__),
        "reading": reading(),
        "estimating": estimating(),
        "failing": failing(),
    }
