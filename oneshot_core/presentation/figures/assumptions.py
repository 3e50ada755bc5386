"""The bound across a range of each assumed value, and over time when nothing failed."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.sensitivity import Sensitivity
from oneshot_core.basics import sentence_case
from oneshot_core.inference.quantities import Quantity, Reliability
from oneshot_core.model.parameters import DUDS
from oneshot_core.presentation import labels
from oneshot_core.presentation.figures import style
from oneshot_core.presentation.figures.style import Figure, Spec

_BOUND = {"color": style.ROBUST, "width": 3}


def sensitivity_figure(answers: Analysis, quantity: Quantity, sensitivity: Sensitivity) -> Figure:
    known, values, bounds = sensitivity
    shapes = [style.rule("assumed", x=known.stated)]
    if answers.settings.required is not None and isinstance(quantity, Reliability):
        shapes.append(style.rule("required", y=answers.settings.required, colour=style.ALERT))
    ticks: Spec = {"tickformat": ".3~%"} if known.parameter.part == DUDS else {}
    x = style.axis(sentence_case(labels.known_label(known)), **ticks)
    y = style.quantity_axis(answers.design, quantity, bounds)
    y["title"]["text"] = f"Lower bound: {labels.in_sentence(y['title']['text'])}"
    return style.figure(
        [style.line(values, bounds, "Lower bound", _BOUND, mode="lines+markers")], x, y, 300, shapes=shapes
    )
