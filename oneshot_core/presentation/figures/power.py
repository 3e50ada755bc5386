"""What a test could have detected."""

import numpy as np

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.power import USUAL_POWER, PowerCurve, requirement_power, wald_power
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.hypotheses import WordedTest

_UNITS = {
    "estimate": "times the estimated effect",
    "standard_error": "standard errors",
}
_USUAL = formats.percent(USUAL_POWER)


def wald_power_figure(analysis: Analysis, test: WordedTest) -> tuple[Figure, str]:
    """The chart, and a sentence on the truths that would usually be found."""
    curves, kind = wald_power(analysis.fit, test.hypothesis, 1 - analysis.settings.confidence)
    if kind != "parameter":
        (curve,), unit = curves, _UNITS[kind]
        size = curve.detectable
        reach = f"a true effect of about {formats.number(size, digits=2)} {unit}" if size else ""
        return _figure(curve, f"True effect ({unit})", "Chance of detecting it"), _chance_of_detecting(reach)
    (name, value, unit), (below, above) = test.subject, curves
    ends = [
        f"{side} about {formats.number(value + curve.detectable, digits=3)} {unit}".strip()
        for side, curve in (("below", below), ("above", above))
        if curve.detectable is not None
    ]
    sentence = _chance_of_detecting(f"a difference if the true {name} is {' or '.join(ends)}" if ends else "")
    if len(ends) == 1:
        sentence += " On the other side it does not reach that chance in the range shown."
    both = PowerCurve(value + np.append(below.truths[::-1], above.truths), np.append(below.power[::-1], above.power))
    return _figure(both, labels.with_unit(f"True {name}", unit), "Chance of detecting a difference"), sentence


def _chance_of_detecting(what: str) -> str:
    if not what:
        return f"This test does not reach an {_USUAL} chance of detecting any effect in the range shown."
    return f"This test has an {_USUAL} chance of detecting {what}."


def requirement_power_figure(analysis: Analysis, required: float) -> tuple[Figure, str]:
    curve = requirement_power(analysis.fit, analysis.reliability, required, analysis.settings.confidence)
    if curve.detectable is None:
        sentence = "A test of this precision is unlikely to demonstrate the requirement, however good the device."
    else:
        sentence = (
            f"A test of this precision has roughly an {_USUAL} chance of demonstrating the "
            f"requirement if the true reliability is {formats.probability(curve.detectable)}."
        )
    return _figure(curve, "True reliability", "Chance of demonstrating it"), sentence


def _figure(curve: PowerCurve, x_title: str, y_title: str) -> Figure:
    trace = style.line(curve.truths, curve.power, "Power", {"color": style.ROBUST, "width": 3})
    y = style.axis(y_title, tickformat=".0%", range=[0, 1.03])
    return style.figure([trace], style.axis(x_title), y, height=320, shapes=[style.rule(_USUAL, y=USUAL_POWER)])
