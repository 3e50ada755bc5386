"""What a test could have detected."""

import numpy as np

from oneshot_core.data import Floats
from oneshot_core.inference.requirement import requirement_power
from oneshot_core.inference.wald import power_curve
from oneshot_core.presentation import formats
from oneshot_core.presentation.analysis import Analysis
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.hypotheses import WordedTest

_USUAL_POWER = 0.8


def wald_power_figure(analysis: Analysis, test: WordedTest) -> tuple[Figure, str]:
    """The chart, and a sentence on the effect that would be found four times in five."""
    distances, power = power_curve(analysis.fit, test.hypothesis, 1 - analysis.settings.level)
    seen = np.sqrt(test.hypothesis.test(analysis.fit).statistic)
    if test.hypothesis.df == 1:
        row = test.hypothesis.matrix[0]
        se = test.hypothesis.unit * np.sqrt(row @ analysis.fit.estimates.covariance[..., 0] @ row)
        sizes, unit = distances * se, "in the tested parameter's units"
    elif seen > 0.01:
        sizes, unit = distances / seen, "times the estimated effect"
    else:
        sizes, unit = distances, "standard errors"
    enough = sizes[power >= _USUAL_POWER]
    sentence = (
        f"This test has an 80% chance of detecting a true effect of about {formats.number(enough[0], digits=2)} {unit}."
        if len(enough)
        else "This test does not reach an 80% chance of detecting any effect in the range shown."
    )
    return _figure(sizes, power, f"True effect ({unit})", "Chance of detecting it"), sentence


def requirement_power_figure(analysis: Analysis, required: float) -> tuple[Figure, str]:
    truths, power = requirement_power(analysis.fit, analysis.reliability, required, analysis.settings.level)
    enough = truths[power >= _USUAL_POWER]
    sentence = (
        (
            "A test of this precision has roughly an 80% chance of demonstrating the "
            f"requirement if the true reliability is {formats.probability(enough[0])}."
        )
        if len(enough)
        else "A test of this precision is unlikely to demonstrate the requirement, however good the device."
    )
    return _figure(truths, power, "True reliability", "Chance of demonstrating it"), sentence


def _figure(x: Floats, power: Floats, x_title: str, y_title: str) -> Figure:
    trace = style.line(x, power, "Power", {"color": style.ROBUST, "width": 3})
    y = style.axis(y_title, tickformat=".0%", range=[0, 1.03])
    return style.figure([trace], style.axis(x_title), y, height=320, shapes=[style.rule("80%", y=_USUAL_POWER)])
