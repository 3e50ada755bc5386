"""Numbers and users' text on their way to people."""

import ast
import csv
import io
import re

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, analyse

from oneshot_core import Model, OneShotData
from oneshot_core.analysis.defaults import mildest_condition
from oneshot_core.basics import without_flags
from oneshot_core.presentation import answer, formats, hypotheses, labels
from oneshot_core.presentation.claim import left_out_sentence, verdict_sentence
from oneshot_core.presentation.figures import checks
from oneshot_core.presentation.figures import fit as fit_figures
from oneshot_core.presentation.table import ResultTable


@given(st.floats(0, 1))
def test_a_reliability_is_never_shown_as_one_and_its_bounds_round_outwards(value):
    low, middle, high = (formats.probability(value, way) for way in (formats.DOWN, formats.NEAREST, formats.UP))
    if middle[0] in "<>":
        assert value > float(middle[1:]) if middle[0] == ">" else value < float(middle[1:])
    else:
        low, middle, high = (float(text.replace("−", "-")) for text in (low, middle, high))
        assert low - 1e-14 <= value <= high + 1e-14
        assert low <= middle <= high < 1


@pytest.mark.parametrize(
    ("value", "text"), [(1607.6153, "1,608"), (-0.0430490858, "−0.04305"), (4.1e29, "4.1e+29"), (100.0, "100")]
)
def test_numbers_keep_four_digits(value, text):
    assert formats.number(value) == text


def test_csv_cells_cannot_become_formulas_and_numbers_stay_numbers():
    table = ResultTable("t", ["=SUM(A1)", "a;=b"], [[" +1", -2.5], ["@x", float("inf")]])
    rows = list(csv.reader(io.StringIO(table.to_csv().decode("utf-8-sig"))))
    assert rows == [["'=SUM(A1)", "a;'=b"], ["' +1", "-2.5"], ["'@x", "infinite"]]


def test_headline_quotes_the_profile_bound_in_the_users_units():
    analysis = analyse(
        "electro_explosive", 0, model=Model(), use={"temperature_C": 25}, time=10, confidence=0.95, one_sided=True
    )
    assert answer.headline(analysis) == (
        "At temperature 25 °C, reliability at time 10 is at least "
        "0.576 with 95% confidence under the chosen model. The best estimate is 0.841."
    )


def test_a_test_that_is_not_significant_is_not_read_as_no_effect():
    analysis = analyse("electro_explosive", 0, model=Model())
    test = hypotheses.ready_made_tests(analysis.design)[-1]
    assert "not evidence of no effect" in hypotheses.verdict(test, test.hypothesis.test(analysis.fit), 0.9)


def test_a_requirement_is_not_calmly_met_on_the_strength_of_a_spoiled_group():
    analysis = analyse("simulated_bad_group", model=Model(), use={"temperature": 15}, time=60, required=0.9)
    assert analysis.verdict.test.met
    assert "not demonstrated" in verdict_sentence(analysis, analysis.claim)


def test_a_requirement_that_the_claim_meets_keeps_the_cautions_that_no_reading_allows_for():
    analysis = analyse("turbine_wheels", time=50, required=0.5)
    assert "met only if the cautions on extrapolation" in verdict_sentence(analysis, analysis.claim)


@pytest.mark.slow
def test_the_claim_names_the_group_that_it_most_hangs_on():
    data = OneShotData.from_columns(
        [2, 5, 10] * 3, [40] * 9, [1, 3, 1, 3, 9, 18, 8, 19, 30], {"heat": np.repeat([25, 45, 65], 3)}
    )
    weakest = formats.probability(analyse(data, time=10, excluded=(3,)).claim.lower_bound, formats.DOWN)
    assert f"at worst {weakest}, without line 3" in left_out_sentence(analyse(data, time=10).claim)


def test_an_infinite_mean_is_said_in_words():
    analysis = analyse("electro_explosive", 0, model=Model(distribution="loglogistic"), use={"temperature_C": -40})
    assert "is infinite" in answer.headline(analysis, analysis.quantities["mean_life"])


def test_mildest_condition_is_one_that_was_tested():
    data = OneShotData.from_columns(
        [0, 1, 1, 1], [5] * 4, [0, 1, 2, 3], {"heat": [20, 60, 70, 100], "load": [0, 9, 1, 5]}
    )
    assert mildest_condition(data) == {"heat": 70, "load": 1}
    assert labels.group(data, 2) == "line 3 (heat 70, load 1, time 1)"


@pytest.mark.parametrize("draw", [fit_figures.fitted_figure, checks.probability_plot, checks.residual_figure])
def test_charts_of_thousands_of_groups_stay_small_and_escape_names(draw):
    random = np.random.default_rng(0)
    time, load = random.uniform(1, 9, (2, 4000))
    failed = random.lognormal(2.5 - 0.2 * load, 0.5) < time
    data = OneShotData.from_columns(time, np.ones(4000), failed, {"<b>%{x}$": load}, time_name="<a href=x>t")
    figure = go.Figure(draw(analyse(data)).to_dict())
    assert sum(len(trace.name) > 0 for trace in figure.data) <= 14
    assert len(figure.to_json()) < 60_000
    texts = [figure.layout.xaxis.title.text, *(trace.name for trace in figure.data)]
    assert not any(sign in text for text in texts for sign in "<%$")


def test_long_stress_names_leave_their_values_in_the_legend():
    stresses = {"Chamber temperature at the inner wall " * 2: [40, 40, 60, 60] * 2, "Supply level " * 5: [1, 2] * 4}
    data = OneShotData.from_columns([1] * 4 + [2] * 4, [20] * 8, [1, 2, 3, 5, 4, 6, 9, 14], stresses)
    names = [trace.name for trace in fit_figures.observed_figure(data).data]
    assert len(set(names)) == 4
    assert max(map(len, names)) < 40


def test_a_message_names_a_flag_only_where_the_dashboard_drops_it():
    core = ROOT / "oneshot_core"
    for_the_terminal = {core / "cli.py", core / "presentation" / "command.py", *(core / "commands").glob("*.py")}
    named = []
    for path in {*core.rglob("*.py"), *(ROOT / "pages").rglob("*.py")} - for_the_terminal:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_message = isinstance(node, ast.Call | ast.Assign | ast.Return | ast.Dict)
            for text in map(ast.unparse, filter(is_text, ast.iter_child_nodes(node))) if is_message else ():
                named += re.findall(r"\w.* --[a-z].*", without_flags(text))
    assert named == []


def is_text(node):
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def test_flags_are_dropped_from_a_message_but_not_from_the_users_own_words():
    assert without_flags("Name “Lot (--a)” as a factor (--column factor=COLUMN).") == "Name “Lot (--a)” as a factor."


@pytest.mark.parametrize(
    ("value", "text"), [(8182 / 365.25, "22.4"), (12345.67, "12345.67"), (123456789.0, "123456789")]
)
def test_an_age_from_two_dates_is_rounded_and_one_that_was_typed_is_not(value, text):
    assert formats.measured(value) == text
