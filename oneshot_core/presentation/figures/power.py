"""What a test could have detected."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.inference.power import USUAL_POWER, PowerCurve, requirement_power, wald_power
from oneshot_core.presentation import formats
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.presentation.hypotheses import WordedTest

_UNITS = {
    "parameter": "in the tested parameter's units",
    "estimate": "times the estimated effect",
    "standard_error": "standard errors",
}
_USUAL = formats.percent(USUAL_POWER)


def wald_power_figure(analysis: Analysis, test: WordedTest) -> tuple[Figure, str]:
    """The chart, and a sentence on the effect that would usually be found."""
    curve, unit = wald_power(analysis.fit, test.hypothesis, 1 - analysis.settings.confidence)
    if curve.detectable is None:
        sentence = f"This test does not reach an {_USUAL} chance of detecting any effect in the range shown."
    else:
        size = formats.number(curve.detectable, digits=2)
        sentence = f"This test has an {_USUAL} chance of detecting a true effect of about {size} {_UNITS[unit]}."
    return _figure(curve, f"True effect ({_UNITS[unit]})", "Chance of detecting it"), sentence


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
