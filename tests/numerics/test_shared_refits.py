"""Refits that share their work, against fits that have all of it to themselves."""

import numpy as np
import pytest
from support import quiet_fit

from benchmarks.random_tables import draw_lots, draw_table
from oneshot_core.estimation.fitting import fit_batch
from oneshot_core.estimation.objective import Objective
from oneshot_core.estimation.search import refit
from oneshot_core.inference.bootstrap import draw_counts
from oneshot_core.inference.influence import leave_one_out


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
