"""A plan's simulated claims under the weighed rule are those that its tests would get."""

from dataclasses import replace

import numpy as np
import pytest
from support import analyse, path_of, run_json

from oneshot_core import OneShotData
from oneshot_core.analysis.plan_request import FOLLOW_UP, NEW_TEST, PlanRequest
from oneshot_core.analysis.plans import make_plan
from oneshot_core.claims.weighed import WeighedRule
from oneshot_core.cli import main
from oneshot_core.planning.outlook import simulated_counts

# The fit sets the first row aside, but the claim counts it.
WITH_A_DUD = OneShotData.from_columns([0, 4, 6, 8], [50] * 4, [2, 2, 9, 22])


@pytest.mark.parametrize(("kind", "set_aside"), [(NEW_TEST, ()), (FOLLOW_UP, ()), (FOLLOW_UP, (("weibull", "why"),))])
def test_the_likely_claim_is_the_median_of_the_tables_own_claims(kind, set_aside):
    fitted = analyse(WITH_A_DUD, time=3, claim_rule="weighed", set_aside=set_aside)
    planning = make_plan(PlanRequest(kind, from_fit=True, devices=100), fitted.settings, fitted)
    values, plan, lows = planning.values, planning.plan, []
    blank = replace(values, in_hand=WITH_A_DUD if kind == FOLLOW_UP else None).table(plan)
    for new in next(simulated_counts(values, plan, 5, 0))[0, -len(plan.time) :].T:
        table = replace(blank, failures=np.append(blank.failures[: -len(new)], new))
        rule = WeighedRule(table, values.model, frozenset(dict(set_aside)))
        lows.append(rule.claim_on(values.mission, fitted.settings.claim_request).lower_bound)
    assert planning.claim_outlook(5).likely_bound == pytest.approx(np.median(lows))


def test_simulated_tests_with_no_failures_have_no_claim(capsys):
    flags = "--assume sigma=0.5 --anchor 50%,40 --time 5 --longest 20 --group 15,10 --group 20,10 --runs 20"
    result = run_json(capsys, "plan", *flags.split(), "--claim-runs", 200, "--claim-rule", "weighed")
    # Of the devices, 2.5% have failed by 15 and 8.3% by 20.
    assert result["claim_outlook"]["chance_of_no_estimate"] == pytest.approx((0.975 * 0.917) ** 10, abs=0.1)


def test_the_plan_names_the_rule_that_it_simulated(capsys):
    flags = "--time 15 --devices 200 --runs 20 --claim-runs 20 --claim-rule weighed"
    assert main(["plan", str(path_of("unequal_lots")), *flags.split()]) == 0
    assert "analysed with the weighed rule" in capsys.readouterr().out
