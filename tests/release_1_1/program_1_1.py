"""A program written against release 1.1.0, using every name and attribute that it added, but for its claims."""

from dataclasses import asdict
from pathlib import Path

import oneshot_core as oneshot

ROOT = Path(__file__).parents[2]
FIELD = ROOT / "tests" / "files" / "field"


def attributes(result, names):
    return {name: getattr(result, name) for name in names.split()}


def reading():
    options = oneshot.ReadOptions(
        counts="new", pair_order=None, date_order=None, band_age=None, fill_down=False, time_unit=None
    )
    typed = oneshot.OneShotData.from_columns(
        [10, 20, 10, 20], [30, 27, 30, 24], [3, 6, 6, 9], factors={"Lot": list("AABB")}, last_good=[0, 10, 0, 10]
    )
    tables = [oneshot.read_data(FIELD / "new_at_each_readout.csv", options), typed]
    return [{"digest": data.digest, "devices": data.devices.tolist()} for data in tables]


def in_a_notebook():
    data = oneshot.read_data(FIELD / "three_suppliers.csv", oneshot.ReadOptions(roles=(("Supplier", "factor"),)))
    model = oneshot.Model(relations={"Temp (C)": "arrhenius-c"}, duds=0.001, known={"sigma": 0.7}, extra_variation=True)
    fit, use = oneshot.fit(data, 0.2, model), {"Temp (C)": 35, "Supplier": "worst"}
    mission = oneshot.Reliability(52, use)
    path = fit.beta_path(mission)
    charts = ("fit", "probability", "residuals", "beta", "reliability", "life", "claim")
    return {
        "fit": attributes(fit, "parameters standard_errors log_likelihood aic"),
        "model": attributes(fit.model, "duds known extra_variation constant_shape"),
        "summary": bool(repr(fit.summary())),
        "reliability": fit.reliability([26, 52], use).to_dict("list"),
        "path": path.iloc[[0, 50, 100]].to_dict("list") | {"recommended": path.attrs["recommended"]},
        "charts": {chart: bool(fit.plot(chart, mission).data) for chart in charts},
        "calibrated": attributes(oneshot.interval(fit, mission, "calibrated", one_sided=True, runs=200), "low method"),
    }


def with_no_failures():
    data = oneshot.OneShotData.from_columns(time=[1000], devices=[22], failures=[0])
    fit, mission = oneshot.fit(data, model=oneshot.Model(distribution="weibull", known={"shape": 2})), 500
    return {
        "parameters": fit.parameters,
        "interval": attributes(oneshot.interval(fit, oneshot.Reliability(mission)), "estimate low high method"),
        "test": attributes(oneshot.requirement_test(fit, oneshot.Reliability(mission), 0.95), "met pvalue"),
        "reliability": fit.reliability([250, mission]).to_dict("list"),
    }


def planning():
    typed = oneshot.plan(
        values={"energy": 0.9, "sigma": 0.6},
        reliability=oneshot.Reliability(520, {"Temp": 25}),
        ranges={"Temp": (50, 90)},
        longest=26,
        devices=120,
        kind="new",
        model=oneshot.Model(constant_shape=True, relations={"Temp": "arrhenius-c"}),
        anchor=(0.5, 12, {"Temp": 71}),
        confidence_level=0.9,
        beta=0,
        runs=40,
        seed=1,
    )
    shown = oneshot.plan({}, oneshot.Reliability(10), required=0.9, kind="demonstration")
    return [asdict(typed), asdict(shown)]


def results():
    return {
        "names": dict.fromkeys(oneshot.__all__, True),
        "reading": reading(),
        "notebook": in_a_notebook(),
        "no_failures": with_no_failures(),
        "planning": planning(),
    }
