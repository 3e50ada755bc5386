"""A fit as a notebook uses it, and times in other units."""

import json
import pickle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from support import MARKUP, load, path_of, plain_divergence, quiet_fit, run_json, separate, vector

import oneshot_core as oneshot
from oneshot_core import FitWarning, InputError, Reliability
from oneshot_core.cli import main

MISSION = Reliability(20, {"temperature_C": 35})


def test_a_dataframe_reads_as_its_file_does_also_with_a_named_index():
    frame = pd.read_csv(path_of("electro_explosive"))
    for each in (frame, frame.set_index("time")):
        assert oneshot.read_data(each).digest == load("electro_explosive").digest
    assert oneshot.read_data(pd.DataFrame({"time": [1.125], "n": [20], "failed": [2]})).time[0] == 1.125


def test_log_likelihood_and_aic_follow_from_the_definition():
    data, robust, likelihood = load("electro_explosive"), *(quiet_fit("electro_explosive", beta) for beta in (0.5, 0))
    assert robust.log_likelihood == pytest.approx(-plain_divergence(vector(robust), data, 0))
    assert robust.aic == pytest.approx(8 + 2 * plain_divergence(vector(likelihood), data, 0))
    assert pickle.loads(pickle.dumps(robust)).parameters == robust.parameters


def test_the_summary_shows_users_text_as_text():
    frame = pd.read_csv(path_of("electro_explosive")).rename(columns={"temperature_C": f"temp {MARKUP}"})
    summary = oneshot.fit(separate(oneshot.read_data(frame)), model=oneshot.Model()).summary()
    assert "48 of 90 devices" in repr(summary)
    assert "<table" in summary._repr_html_()
    assert "<img" not in summary._repr_html_()


def test_reliability_for_many_times_and_the_path_agree_with_single_results():
    fit = quiet_fit("electro_explosive", 0.5)
    table, single = fit.reliability([10, 20], MISSION.use), oneshot.interval(fit, MISSION, one_sided=True)
    assert table.iloc[1].tolist() == pytest.approx([20, single.estimate, single.low])
    path = fit.beta_path(MISSION).set_index("beta")
    assert path.loc[0.5, "estimate"] == pytest.approx(single.estimate)
    np.testing.assert_allclose(path.iloc[0, :4], vector(quiet_fit("electro_explosive", 0)), rtol=1e-6)
    with pytest.warns(FitWarning, match="extrapolation"):
        fit.reliability(900, MISSION.use)
    with pytest.raises(InputError, match="positive"):
        fit.reliability([5, -1], MISSION.use)


@pytest.mark.parametrize("chart", ["fit", "probability", "residuals", "beta", "reliability", "life", "claim"])
def test_each_chart_is_a_valid_figure(chart):
    assert go.Figure(json.loads(quiet_fit("electro_explosive", 0.5).plot(chart, MISSION).to_json())).data


def test_the_fit_chart_rings_what_is_discounted_and_parts_points_that_coincide():
    traces = {trace.name: trace for trace in quiet_fit("simulated_stray_failures", 0.8).plot().data}
    assert len(traces["Discounted"].x) == 1
    assert traces["Discounted"].x[0] == 250
    points = [
        point
        for trace in quiet_fit("electro_explosive", 0.5).plot().data
        if trace.mode == "markers"
        for point in zip(trace.x, trace.y, strict=True)
    ]
    assert len(set(points)) == len(points) == 9


def test_each_levels_own_median_is_that_of_a_fit_to_it_alone():
    data, fit = load("electro_explosive"), quiet_fit("electro_explosive", 0, constant_shape=True)
    own = next(trace for trace in fit.plot("life", MISSION).data if "own" in trace.name)
    hottest = data.take(data.stresses[:, 0] == 55)
    alone = quiet_fit(hottest, 0, known={"b0": fit.parameters["b0"]}, constant_shape=True)
    assert own.y[-1] == pytest.approx(np.exp(alone.parameters["a0"]))


def test_a_time_may_have_its_own_unit_once_the_files_is_known(capsys):
    command = ["fit", str(path_of("turbine_wheels")), "--time", "0.5y", "--one-sided", "--bootstrap-runs", "100"]
    assert main(command) == 2
    assert "--time-unit" in capsys.readouterr().err
    assert run_json(capsys, *command, "--time-unit", "hours")["time"] == 365.25 * 12
    assert main([*command, "--time-unit", "h"]) == 0
    assert "Reliability at 0.5 years" in capsys.readouterr().out
    assert main(["fit", str(path_of("one_oven")), "--time-unit", "days"]) == 2
    assert "in weeks" in capsys.readouterr().err


def test_with_no_failures_the_summary_the_bounds_and_the_chart_need_no_estimate():
    data = oneshot.OneShotData.from_columns([1000], [22], [0])
    fit = oneshot.fit(data, model=oneshot.Model(distribution="weibull", known={"shape": 2}, duds=0.0))
    assert "0 of 22 devices failed" in repr(fit.summary())
    assert "<table" in fit.summary()._repr_html_()
    assert fit.reliability([500, 1000]).lower_bound.tolist() == pytest.approx([0.1 ** (1 / 88), 0.1 ** (1 / 22)])
    curve = fit.plot("reliability", Reliability(1000)).data[0]
    assert curve.y == pytest.approx(0.1 ** ((np.array(curve.x) / 1000) ** 2 / 22))
    with pytest.raises(InputError, match="one chart"):
        fit.plot("residuals")
