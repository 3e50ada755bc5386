"""The review as one HTML file that needs no network. Its style sheet does the paging."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.presentation import formats
from oneshot_core.presentation.document import Chart, Section
from oneshot_core.presentation.exports.records import Outcome, impersonal
from oneshot_core.presentation.exports.review import fields_table, review_of
from oneshot_core.presentation.figures import style

_MOST_ROWS = 500
# Fits A4 and US Letter within the page margins, so printing needs no redrawing.
_CHART_WIDTH = 680
_LONGEST_FIELD, _LONGEST_REMARKS = 120, 420


def html_report(source: Source, settings: Settings, outcome: Outcome) -> bytes:
    review = review_of(source, settings, outcome)
    whole = {option.name: settings.get(option.name).strip() for option in REPORT_OPTIONS}
    fields = {
        name: _cut(text, _LONGEST_REMARKS if name == "remarks" else _LONGEST_FIELD) for name, text in whole.items()
    }
    if fields != whole:
        review = replace(review, body=[Section("About this report", [fields_table(settings)]), *review.body])
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"kind": lambda block: type(block).__name__, "impersonal": impersonal, "drawn": _drawn}
    page = environment.get_template("report.html").render(
        name=formats.shortened(source.title, _LONGEST_FIELD),
        today=date.today().isoformat(),
        fields=fields,
        review=review,
        plotly=get_plotlyjs(),
        most_rows=_MOST_ROWS,
    )
    return page.encode(errors="replace")


def _cut(text: str, longest: int) -> str:
    """For the page that is signed, which must stay one page."""
    shown = "\n".join(text[:longest].split("\n")[:4])
    return text if shown == text else f"{shown.rstrip()}… [in full on page 2]"


def _drawn(chart: Chart, height: int | None) -> str:
    if (figure := chart.draw()) is None:
        return ""
    height = height or int(figure.layout.height)
    figure.layout.width, figure.layout.height = _CHART_WIDTH, height
    figure.layout.template = {}  # to_html fails without one.
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config=style.CONFIG, default_height=height))
