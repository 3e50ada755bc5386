"""The review as one HTML file that needs no network."""

from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.entry import Results
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.sensitivity import sensitivities
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.presentation import labels
from oneshot_core.presentation.exports.review import Outcome, review_sections
from oneshot_core.presentation.figures import beta, bounds, checks, fit, models, style
from oneshot_core.presentation.figures.assumptions import demonstrated_figure, sensitivity_figure
from oneshot_core.presentation.figures.bounds import levels_figure
from oneshot_core.presentation.figures.claim import claim_figure

TEMPLATES = Path(__file__).with_name("templates")
_MOST_ROWS = 500
# Fits A4 and US Letter within the page margins, so printing needs no redrawing.
_CHART_WIDTH = 680


def html_report(source: Source, settings: Settings, outcome: Outcome) -> bytes:
    template = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True).get_template("report.html")
    charts = {
        section: [(caption, _embedded(figure)) for caption, figure in figures]
        for section, figures in (_figures(outcome) if isinstance(outcome, Results) else {}).items()
    }
    page = template.render(
        name=source.title,
        title=settings.title or "Reliability report",
        settings=settings,
        today=date.today().isoformat(),
        sections=review_sections(source, settings, outcome),
        charts=charts,
        plotly=get_plotlyjs(),
        most_rows=_MOST_ROWS,
    )
    return page.encode(errors="replace")


def _figures(results: Results) -> dict[str, list[tuple[str, style.Figure]]]:
    assumed = [
        (f"The bound against the {labels.known_label(each.known)}", sensitivity_figure(results, results.lead, each))
        for each in sensitivities(results)
    ]
    shared = {
        "Assumed values": assumed,
        "Levels": [(f"By {each.factor.title}", levels_figure(results, each)) for each in compare_levels(results)],
    }
    if isinstance(results, Analysis):
        return {**shared, **_fit_figures(results)}
    over_time = [("The lower bound over time", demonstrated_figure(results))] if results.knows_use else []
    return {**shared, "Conclusion": over_time}


def _fit_figures(analysis: Analysis) -> dict[str, list[tuple[str, style.Figure]]]:
    lead, claim = analysis.lead, analysis.claim
    figures = {
        "Conclusion": [("The claim among the models", claim_figure(analysis, claim))] if claim else [],
        "Model and estimates": [
            *([("Reliability over time", bounds.reliability_figure(analysis))] if analysis.knows_use else []),
            ("Fitted curves over the observed shares", fit.fitted_figure(analysis)),
            (
                "The estimate across β",
                beta.estimate_path_figure(analysis.study.path, lead, analysis.fit.beta),
            ),
        ],
        "Model checks": [
            ("Probability plot, with exact binomial intervals", checks.probability_plot(analysis)),
            ("Residuals by group", checks.residual_figure(analysis)),
        ],
    }
    if analysis.knows_use:
        figures["Life and stress"] = [
            (f"Life against {stress}", models.life_stress_figure(analysis, stress))
            for stress in analysis.design.data.stress_names
        ]
    return figures


def _embedded(figure: style.Figure) -> str:
    figure.layout.width = _CHART_WIDTH
    figure.layout.template = {}  # to_html fails without one.
    return str(
        figure.to_html(
            full_html=False, include_plotlyjs=False, config=style.CONFIG, default_height=f"{figure.layout.height}px"
        )
    )
