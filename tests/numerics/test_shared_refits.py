"""Fits that share their work or stop early, against fits that do all of it."""

from dataclasses import replace

import numpy as np
import pytest
from support import analyse, quiet_fit

from benchmarks.random_tables import draw_lots, draw_table
from oneshot_core import Model
from oneshot_core.estimation import fitting, solver
from oneshot_core.estimation.fitting import fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import refit, search
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.influence import leave_one_out
from oneshot_core.model.building import build_design


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("outliers", ["devices", "groups"])
def test_refits_without_each_of_many_groups_are_those_of_a_full_search(seed, outliers):
    fit = quiet_fit(draw_lots(seed), 0.5, outliers=outliers)
    some, groups = np.array([0, 17, 35]), np.arange(36)
    alone = fit_batch(Objective.of(fit.design, 0.5, fit.design.counts * (groups[:, None] != some)))
    np.testing.assert_allclose(leave_one_out(fit, groups).theta[:, some], alone.theta, atol=1e-6)


@pytest.mark.parametrize(
    ("data", "beta", "model"),
    [
        pytest.param(*draw_table(199)[:2], {}, id="retries find many estimates"),
        pytest.param(*draw_table(159)[:2], {"duds": "estimate"}, id="retries find few"),
        pytest.param(draw_lots(0), 0.5, {"outliers": "groups"}, id="many groups"),
    ],
)
def test_nearly_all_tables_drawn_from_a_fit_get_the_estimate_of_the_longer_search(data, beta, model):
    fit = quiet_fit(data, beta, **model)
    objective = Objective.of(
        fit.design, beta, draw_counts(fit.design, fit.probabilities, 400, np.random.default_rng(0))
    )
    (theta, found), (expected, has_estimate) = refit(objective, drawn_from_a_fit=True), refit(objective)
    is_same = (found == has_estimate) & (~found | np.isclose(theta, expected, rtol=1e-3, atol=1e-3).all(axis=0))
    assert is_same.mean() > 0.95


@pytest.mark.parametrize("seed", [28, 117, 147, 183])
def test_stopping_at_the_edge_saves_steps_and_changes_no_result(seed, monkeypatch):
    data, beta, _ = draw_table(seed)
    objective = Objective.of(build_design(data, Model(duds="estimate" if seed % 3 == 0 else None)), np.array([0, beta]))
    tried, loss = [], Objective.__call__
    monkeypatch.setattr(Objective, "__call__", lambda self, theta: tried.append(len(self)) or loss(self, theta))
    found, work = search(objective), sum(tried)
    tried.clear()
    monkeypatch.setattr(solver, "_STEPS_BETWEEN_REVIEWS", 1000)
    expected = search(objective)
    assert work < sum(tried)
    np.testing.assert_allclose(found.lowest()[1], expected.lowest()[1], rtol=1e-9)
    assert found.lower_at_edge().tolist() == expected.lower_at_edge().tolist()
    assert found.value[0].min() == pytest.approx(expected.value[0].min(), abs=3e-3)


def test_an_analysis_repeats_no_search_and_leaves_none_on_the_users_table(monkeypatch):
    data, searched = draw_table(24)[0], []

    def recorded(objective, related=None):
        model = objective.design.model
        if len(objective) == 1 and objective.design.source.lines.size == len(data):
            searched.append((replace(model, extra_variation=False), objective.beta[0]))
        return search(objective, related)

    monkeypatch.setattr(fitting, "search", recorded)
    for _ in range(2):
        searched.clear()
        analysis = analyse(data, 0, model=Model(duds="estimate"))
        assert analysis.findings()
        assert analysis.study.dud_check
        assert len(searched) == len(set(searched)) > 1
