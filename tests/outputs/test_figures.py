"""What the charts draw, and the unit in which lives are shown."""

import html
import itertools

import numpy as np
import plotly.graph_objects as go
import pytest
from report_cases import BY_LOT, DAMP, IGNITERS, IN_STORE, IN_THE_DAMP, TEN_YEARS, analysed, case
from scipy import stats
from support import run_json

from oneshot_core.analysis.curves import along_path
from oneshot_core.analysis.saved import open_analysis
from oneshot_core.analysis.times import display_unit
from oneshot_core.cli import main
from oneshot_core.inference.quantities import BLife, Hazard, Reliability
from oneshot_core.presentation import answer, claim
from oneshot_core.presentation.figures import beta, bounds, checks, fit, influence, models
from oneshot_core.presentation.figures.claim import claim_over_time_figure
from oneshot_core.table.data import OneShotData

YEAR = TEN_YEARS / 10
CONDITIONS = ["60 °C, 85 %", "75 °C, 60 %", "75 °C, 85 %", "85 °C, 60 %", "85 °C, 85 %"]


@pytest.fixture(scope="module")
def damp():
    """With known duds, so that the rows at time zero are fitted and drawn."""
    return case(DAMP, BY_LOT, duds=0.01, **IN_THE_DAMP)[2]


@pytest.fixture
def igniters():
    return analysed("met")[2]


def trace(figure, name):
    return next(each for each in go.Figure(figure.to_dict()).data if each.name == name)


def legend(figure):
    return [html.unescape(each.name) for each in go.Figure(figure.to_dict()).data if each.showlegend is not False]


def observed(figure):
    return [each for each in figure.data if each.hovertemplate == "%{text}"]


def height_at(line, x):
    return line.y[int(np.abs(np.array(line.x) - x).argmin())]


@pytest.mark.parametrize("draw", [fit.fitted_figure, checks.probability_plot])
def test_the_legend_lists_each_condition_and_each_lot_once(draw, damp):
    assert [name for name in legend(draw(damp)) if "°C" in name or "Lot" in name] == [*CONDITIONS, "Lot A", "Lot B"]


def test_three_levels_of_two_stresses_in_two_lots_are_not_pooled():
    heat, damp, lot, time = zip(*itertools.product([60, 70, 80], [50, 70, 90], "AB", [1, 2]), strict=True)
    data = OneShotData.from_columns(time, [20] * 36, [5] * 36, {"heat": heat, "damp": damp}, factors={"lot": lot})
    figure = fit.observed_figure(data)
    assert len({(each.marker.color, each.marker.symbol) for each in observed(figure)}) == 18
    assert len(legend(figure)) == 9


def test_points_step_aside_but_stay_by_their_own_time(damp):
    times = np.concatenate([each.x for each in observed(fit.observed_figure(damp.data))])
    assert times.min() == 0
    assert np.abs(np.sort(times) - np.sort(damp.data.time)).max() <= 0.2 * 2000
    assert len(np.unique(times[times < 750])) > 2


def test_new_devices_have_a_tick_of_their_own_on_a_log_axis(damp):
    figure = fit.fitted_figure(damp)
    axis = figure.layout.xaxis
    assert (axis.type, axis.ticktext[0]) == ("log", "0")
    assert stats.gmean(trace(figure, "New").x) == pytest.approx(axis.tickvals[0])


def test_the_probability_plot_reaches_the_mission_on_the_use_line(igniters):
    figure, height = checks.probability_plot(igniters), stats.norm.isf(igniters.lead.value(igniters.fit))
    line, (bottom, top) = trace(figure, "In use"), figure.layout.yaxis.range
    assert np.interp(np.log(TEN_YEARS), np.log(line.x), line.y, right=np.nan) == pytest.approx(height)
    assert bottom < height < top


def test_the_fitted_chart_marks_the_claim_only_once_it_is_given(igniters):
    assert "Claim" not in [each.name for each in fit.fitted_figure(igniters).data]
    mark = trace(fit.fitted_figure(igniters, igniters.claim), "Claim")
    assert (mark.x[0], mark.y[0] ** 2) == pytest.approx((TEN_YEARS, 1 - igniters.claim.lower_bound))


def test_reliability_over_time_is_in_years_with_the_claim_and_the_requirement(igniters):
    figure = bounds.reliability_figure(igniters, igniters.claim)
    mark, (mission, required) = trace(figure, "Claim"), figure.layout.shapes
    assert figure.layout.xaxis.title.text == "Age in use (years)"
    assert (mark.x[0], mark.y[0]) == pytest.approx((10, igniters.claim.lower_bound))
    assert height_at(trace(figure, "Estimate"), 10) == pytest.approx(igniters.lead.value(igniters.fit))
    assert (mission.x0, required.y0) == pytest.approx((10, 0.9))


def test_the_legend_names_the_claim_and_the_requirement_so_that_no_line_crosses_their_labels(igniters):
    figure = claim_over_time_figure(igniters)
    required = go.Figure(figure.to_dict()).layout.shapes[1]
    assert legend(figure)[-2:] == ["Claim", "Service life"]
    assert [each.name for each in figure.data if "text" in each.mode] == []
    assert (required.name, required.showlegend, required.label.text) == ("Required", True, None)


def test_the_claims_curve_passes_through_the_claim_and_the_service_life(igniters):
    figure, life = claim_over_time_figure(igniters), igniters.service_life_claim.lower_bound / YEAR
    assert trace(figure, "Service life").x[0] == pytest.approx(life)
    assert height_at(figure.data[0], 10) == pytest.approx(igniters.claim.lower_bound)
    assert height_at(figure.data[0], life) == pytest.approx(0.9, abs=1e-4)


def test_with_no_failures_the_curve_is_the_claim():
    demonstration = analysed("nothing failed")[2]
    curve = claim_over_time_figure(demonstration).data[0]
    exact = [demonstration.claim_on(Reliability(time, demonstration.settings.use)).lower_bound for time in curve.x]
    assert list(curve.y) == pytest.approx(exact, rel=1e-5)


def test_the_hazard_is_per_year(igniters):
    figure, hourly = models.hazard_figure(igniters), Hazard(TEN_YEARS, igniters.settings.use).value(igniters.fit)
    assert figure.layout.yaxis.title.text == "Hazard at use (per year)"
    assert height_at(trace(figure, "Estimate"), 10) == pytest.approx(hourly * YEAR)


def test_life_against_stress_is_in_years_with_its_bars(igniters):
    median = igniters.interval(BLife(50, igniters.settings.use), "profile", two_sided=True)
    mark = trace(models.life_stress_figure(igniters, "Oven (°C)"), "Median in use, 90&#37; interval")
    drawn = (mark.y[0], mark.y[0] - mark.error_y.arrayminus[0])
    assert drawn == pytest.approx((median.estimate / YEAR, median.low / YEAR))


def test_any_chart_of_a_life_is_in_the_unit_of_its_label(igniters):
    life, path = igniters.quantities["b_life"], igniters.study.path
    figure = beta.bounds_path_figure(path, life, {}, 0.5)
    assert figure.layout.yaxis.title.text == "B10 life (years)"
    assert list(figure.data[0].y) == pytest.approx(along_path(path, life) / YEAR)
    changes = influence.by_group_figure(igniters.design, np.array([0]), {0.0: np.array([YEAR])}, "Change", life)
    assert list(changes.data[0].x) == [1]
    assert changes.data[0].y[0].startswith("line 2 (Oven 70 °C")


def test_tables_and_sentences_follow_the_chosen_unit(igniters):
    monthly = case(IGNITERS, mission_unit="months", **IN_STORE)[2]
    rows, hours = answer.answer_table(monthly).rows, igniters.quantities["b_life"].value(igniters.fit)
    assert [row[0] for row in rows] == ["Reliability at 120 months", "B10 life (months)", "Mean life (months)"]
    assert rows[1][1].value == pytest.approx(12 * hours / YEAR)
    assert rows[1][1].text == f"{12 * hours / YEAR:.4g}"
    assert claim.service_life_text(monthly) == f"{12 * igniters.service_life_claim.lower_bound // YEAR:.0f} months"


@pytest.mark.parametrize(
    ("own", "time", "chosen", "expected"),
    [
        ("h", TEN_YEARS, "", ("years", 8766)),
        ("h", TEN_YEARS, "h", ("h", 1)),
        ("h", None, "days", ("days", 24)),
        ("cycles", 500, "years", ("cycles", 1)),
        ("", 5, "years", ("", 1)),
    ],
)
def test_the_unit_for_display(own, time, chosen, expected):
    assert display_unit(own, time, chosen) == expected


def test_a_time_with_a_unit_is_saved_with_it_and_json_stays_in_the_datas(tmp_path, capsys):
    asked = ["claim", IGNITERS, "--use", "Oven=25", "--require", 0.9, "--time"]
    result = run_json(capsys, *asked, "120 mo", "--save", tmp_path / "a.json")
    assert open_analysis((tmp_path / "a.json").read_bytes())[1].mission_unit == "months"
    assert result["service_life"] == run_json(capsys, *asked, TEN_YEARS)["service_life"]


def test_a_unit_that_the_data_cannot_be_shown_in_is_refused(capsys):
    assert main(["claim", str(IGNITERS), "--use", "Oven=25", "--mission-unit", "km"]) == 2
    assert "--mission-unit: A time in km cannot be converted to h" in capsys.readouterr().err
