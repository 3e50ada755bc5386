"""What several test modules need."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import special, stats

import oneshot_core as oneshot
from oneshot_core.analysis import entry
from oneshot_core.analysis.defaults import mildest_condition, typical_time
from oneshot_core.analysis.settings import SAME_UNITS_QUESTION, Settings
from oneshot_core.cli import main
from oneshot_core.diagnostics.running_totals import could_be_same_units
from oneshot_core.estimation.objective import Objective
from oneshot_core.presentation.cautions import worded

ROOT = Path(__file__).parents[1]
FILES = ROOT / "tests" / "files"
HARD = sorted((FILES / "hard").glob("*.csv"))
FIELD = sorted((FILES / "field").glob("*.csv"))
CLAIM = sorted((FILES / "claim").glob("*.csv"))
TUTORIAL = sorted((ROOT / "docs").glob("*.csv"))
EXAMPLES = sorted((ROOT / "data").glob("*.csv"))
SCIPY = {
    "lognormal": stats.norm,
    "weibull": stats.gumbel_l,
    "loglogistic": stats.logistic,
    "exponential": stats.gumbel_l,
}
NOT_OF_THRESHOLDS = re.compile(r"\b(?:times?|li[fv]e\w*|fail\w*|missions?|lognormal|log-?logistic)\b", re.IGNORECASE)
AS_IN_THE_PAPER = ["--model", "paper", "--counts", "separate"]
MARKUP = "**x** ![i](p.png) <img src=p.png> <b>b</b> :smile: $a$ %{x} www.example.test a->b"


def path_of(name):
    return next(path for path in (*EXAMPLES, *HARD, *FIELD, *CLAIM, *TUTORIAL) if path.stem == name)


def separate(data):
    """With the answer that every row has its own devices, unless the file says otherwise."""
    return replace(data, counts_confirmed=True) if could_be_same_units(data) else data


def load(name):
    return separate(oneshot.read_data(path_of(name)))


def quiet_fit(data, beta, **model):
    """Of the paper's model, with these changes."""
    return oneshot.fit(
        load(data) if isinstance(data, str) else separate(data), beta, oneshot.Model(**model), check=False
    )


def analyse(data, beta=0.5, **settings):
    """From the settings that users start with."""
    data = load(data) if isinstance(data, str) else separate(data)
    chosen = replace(Settings.opening(data), beta=beta, use=mildest_condition(data), time=typical_time(data))
    chosen = replace(chosen, **settings)
    return entry.analyse(data, chosen)


def cautions(analysis):
    return worded(analysis.findings(), analysis.design)


def run_json(capsys, *words):
    status, printed = run_answering(capsys, *words, "--json")
    assert status == 0, printed.err
    return json.loads(printed.out, parse_constant=lambda name: 1 / 0)


def run_answering(capsys, *words):
    """The exit status and what was printed. If the command asks, its rows are separate devices."""
    status, printed = main(list(map(str, words))), capsys.readouterr()
    is_asked = status == 2 and SAME_UNITS_QUESTION in printed.err
    return run_answering(capsys, *words, "--counts", "separate") if is_asked else (status, printed)


def plain_z(theta, data):
    """z straight from the definition, for parameters in the user's units and linear stresses."""
    x = np.column_stack([np.ones(len(data)), data.stresses])
    a, b = theta[: x.shape[1]], theta[x.shape[1] :]
    return (np.log(data.time) - x @ a) / np.exp(x[:, : len(b)] @ b)


def plain_divergence(theta, data, beta, distribution="lognormal", outliers="devices", duds=0.0):
    """K·D written out from docs/method.md with SciPy's distributions, sharing no code with the product."""
    with np.errstate(divide="ignore"):
        z, family = plain_z(np.asarray(theta), data), SCIPY[distribution]
    failed, survived = duds + (1 - duds) * family.cdf(z), (1 - duds) * family.sf(z)
    n, k = data.failures, data.devices
    if beta == 0 and duds:
        return -np.sum(special.xlogy(n, failed) + special.xlogy(k - n, survived))
    if beta == 0:
        return -np.sum(n * family.logcdf(z) + (k - n) * family.logsf(z))
    if outliers == "devices":
        own = k * (failed ** (1 + beta) + survived ** (1 + beta)) / (1 + beta)
        return np.sum(own - (n * failed**beta + (k - n) * survived**beta) / beta)
    own = [
        np.sum(stats.binom.pmf(np.arange(size + 1), size, f) ** (1 + beta)) for size, f in zip(k, failed, strict=True)
    ]
    return np.sum(own) / (1 + beta) - np.sum(stats.binom.pmf(n, k, failed) ** beta) / beta


def vector(fit):
    return np.array(list(fit.parameters.values()))


def reaches(at_least):
    """For a Hypothesis test that may be refused: `reached()` must be called for so many of its examples."""

    def decorate(test):
        def counted():
            calls = []
            test(reached=lambda: calls.append(None))
            assert len(calls) >= at_least, f"Only {len(calls)} examples reached the assertions."

        return counted

    return decorate


def assert_derivatives(function, point, tolerance=1e-5):
    """That a function's gradient and Hessian match finite differences. It takes a batch of one for each parameter."""
    nudges = 1e-6 * np.eye(len(point))
    here, above, below = (function(point + nudge) for nudge in (0 * nudges, nudges, -nudges))
    assert np.isfinite(here.value).all()
    np.testing.assert_allclose(here.gradient[:, 0], (above.value - below.value) / 2e-6, tolerance, tolerance)
    np.testing.assert_allclose(here.hessian[..., 0], (above.gradient - below.gradient) / 2e-6, tolerance, tolerance)


def derivatives_match_finite_differences(design, beta, theta):
    omega = design.omega(theta)
    objective = Objective.of(design, np.full(len(omega), beta))
    assert_derivatives(objective, omega)
    return objective(omega.repeat(len(omega), axis=1)).value[0]
