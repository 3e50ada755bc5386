"""The review as one HTML file that needs no network: at most three printed pages, and then any appendix."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.curves import lower_bounds_across
from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.options import REPORT_OPTIONS
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.presentation import formats
from oneshot_core.presentation.exports import appendix, paging, threshold_review
from oneshot_core.presentation.exports.front_page import FrontPage
from oneshot_core.presentation.exports.review import Review, review_of
from oneshot_core.presentation.exports.section import AnyOutcome, Section
from oneshot_core.presentation.figures import beta, bounds, checks, fit, models, style
from oneshot_core.presentation.figures.claim import claim_figure, claim_over_time_figure
from oneshot_core.presentation.table import ResultTable
from oneshot_core.presentation.threshold import figures as threshold_figures

TEMPLATES = Path(__file__).with_name("templates")
_MOST_ROWS = 500
# Fits A4 and US Letter within the page margins, so printing needs no redrawing.
_CHART_WIDTH = 680
_DATA_CHART_HEIGHT, _LOWEST_FRONT_CHART, _TALLEST_FRONT_CHART = 300, 230, 360
# Lines of page one that the title, the verdict, the tiles and the signatures take.
_FRONT_FRAME = 20
_LONGEST_FIELD, _LONGEST_REMARKS = 120, 1600
# Lines on page one for the remarks, which move to page two if they are longer, and for the bounds of a refusal.
_FRONT_REMARK_LINES, _FRONT_TABLE_LINES = 4, 24


class Chart(NamedTuple):
    caption: str
    html: str
    height: int


class Part(NamedTuple):
    section: Section
    charts: Sequence[Chart] = ()


def html_report(source: Source, settings: Settings, outcome: AnyOutcome) -> bytes:
    review, cutter = review_of(source, settings, outcome), paging.Cutter(settings.appendix)
    front, fields = review.front, _fields(settings, cutter)
    has_claim = isinstance(outcome, ThresholdAnalysis) or (isinstance(outcome, Analysis) and outcome.claim is not None)
    if front.table and not has_claim:
        front = replace(front, table=cutter.tables([front.table], _FRONT_TABLE_LINES)[0])
    remarks = fields.pop("remarks")
    if paging.lines_of_text([remarks]) > _FRONT_REMARK_LINES:
        record = review.record
        review = replace(review, record=replace(record, paragraphs=[*record.paragraphs, f"Remarks: {remarks}"]))
        remarks = "See page 2."
    pages = [_record_page(source, settings, outcome, review, cutter), _basis_page(outcome, review, cutter)]
    environment = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined)
    page = environment.get_template("report.html").render(
        name=formats.shortened(source.title, _LONGEST_FIELD),
        today=date.today().isoformat(),
        fields=fields,
        remarks=remarks,
        front=front,
        front_chart=_front_chart(outcome, front, [remarks, *fields.values()]),
        pages=pages,
        appendix=_appendix(outcome, review, cutter.wholes) if settings.appendix else [],
        has_other_bounds=bool(review.appendix) and has_claim,
        plotly=get_plotlyjs(),
        most_rows=_MOST_ROWS,
    )
    return page.encode(errors="replace")


def _fields(settings: Settings, cutter: paging.Cutter) -> dict[str, str]:
    return {
        option.name: cutter.text(
            option.help,
            settings.get(option.name).strip(),
            _LONGEST_REMARKS if option.name == "remarks" else _LONGEST_FIELD,
        )
        for option in REPORT_OPTIONS
    }


def _front_chart(outcome: AnyOutcome, front: FrontPage, typed: Sequence[str]) -> Chart | None:
    """It takes the room that the page's text leaves."""
    if isinstance(outcome, ThresholdAnalysis):
        figure = threshold_figures.response_figure(outcome)
    elif isinstance(outcome, Analysis) and outcome.claim is not None:
        figure = claim_over_time_figure(outcome)
    else:
        return None
    taken = _FRONT_FRAME + paging.lines_of_text(
        [*front.statement, front.changes, *front.cautions, *front.notes, *typed]
    )
    taken += paging.lines_of_table(front.table) if front.table else 0
    height = min(max((paging.PAGE_LINES - taken) * paging.LINE_PIXELS, _LOWEST_FRONT_CHART), _TALLEST_FRONT_CHART)
    return _chart("", figure, height)


def _record_page(
    source: Source, settings: Settings, outcome: AnyOutcome, review: Review, cutter: paging.Cutter
) -> list[Part]:
    """The record comes first. The chart of the data, and then their table, take the room that is left."""
    record, room = _fitted(review.record, paging.PAGE_LINES, cutter)
    charts = []
    if paging.lines_of_chart(_DATA_CHART_HEIGHT) <= room:
        room -= paging.lines_of_chart(_DATA_CHART_HEIGHT)
        if isinstance(outcome, Analysis) and outcome.has_estimate:
            caption, figure = "Observed shares and fitted curves", fit.fitted_figure(outcome, outcome.claim)
        elif source.data.axis.is_stimulus:
            caption, figure = "The shots", threshold_figures.shots_figure(without_lines(source.data, settings.excluded))
        else:
            caption, figure = "Observed shares", fit.observed_figure(without_lines(source.data, settings.excluded))
        charts.append(_chart(caption, figure, _DATA_CHART_HEIGHT))
    (table,), (summary, *others) = review.data.tables, record.paragraphs
    if paging.lines_of_table(table) <= room:
        return [Part(record, charts), Part(review.data)]
    cutter.wholes.insert(0, table)
    summary += f" The table of {formats.count(len(table.rows), 'row')} is in {cutter.elsewhere}."
    return [Part(replace(record, paragraphs=[summary, *others]), charts)]


def _basis_page(outcome: AnyOutcome, review: Review, cutter: paging.Cutter) -> list[Part]:
    provenance, left = _fitted(review.provenance, paging.PAGE_LINES // 3, cutter)
    basis, room = _fitted(review.basis, paging.PAGE_LINES - paging.PAGE_LINES // 3 + left, cutter)
    charts = []
    if isinstance(outcome, Analysis) and outcome.claim and basis.tables:
        chart = _chart("The claim among the models", claim_figure(outcome, outcome.claim))
        charts = [chart] if paging.lines_of_chart(chart.height) <= room else []
    return [part for part in (Part(basis, charts), Part(provenance)) if part.section]


def _fitted(section: Section, room: int, cutter: paging.Cutter) -> tuple[Section, int]:
    """A section with its tables cut to fit the room, and the room that it leaves."""
    room -= 2 + paging.lines_of_text(section.paragraphs)
    tables = cutter.tables(section.tables, room)
    return replace(section, tables=tables), room - sum(map(paging.lines_of_table, tables))


def _appendix(outcome: AnyOutcome, review: Review, wholes: Sequence[ResultTable]) -> list[Part]:
    figures = _appendix_figures(outcome) if isinstance(outcome, Analysis) and review.appendix else {}
    if isinstance(outcome, ThresholdAnalysis):
        across = (
            (f"The {each.kind} level across β", threshold_figures.beta_figure(outcome, each)) for each in outcome.levels
        )
        figures = {threshold_review.BOUNDS: [(caption, figure) for caption, figure in across if figure]}
    sections = [*review.appendix, Section("In full", tables=wholes)]
    return [Part(each, [_chart(*pair) for pair in figures.get(each.title, [])]) for each in sections if each]


def _appendix_figures(results: Analysis) -> Mapping[str, list[tuple[str, style.Figure]]]:
    """Captions and figures, by the title of their section."""
    figures = {
        appendix.LEVELS: [
            (f"By {each.factor.title}", bounds.levels_figure(results, each)) for each in compare_levels(results)
        ],
    }
    if not results.has_estimate:
        return figures
    lows = lower_bounds_across(results.study.path, results.lead, results.settings.confidence)
    figures[appendix.MODEL] = [("Across β", beta.trade_off_figure(results, lows))]
    figures[appendix.CHECKS] = [
        ("Probability plot, with exact binomial intervals", checks.probability_plot(results)),
        ("Residuals by group", checks.residual_figure(results)),
    ]
    if results.knows_use:
        figures[appendix.MODEL].insert(0, ("Reliability over time", bounds.reliability_figure(results, results.claim)))
        figures[appendix.LIFE] = [
            (f"Life against {stress}", models.life_stress_figure(results, stress))
            for stress in results.design.data.stress_names
        ]
    return figures


def _chart(caption: str, figure: style.Figure, height: int | None = None) -> Chart:
    height = height or int(figure.layout.height)
    figure.layout.width, figure.layout.height = _CHART_WIDTH, height
    figure.layout.template = {}  # to_html fails without one.
    html = figure.to_html(full_html=False, include_plotlyjs=False, config=style.CONFIG, default_height=f"{height}px")
    return Chart(caption, str(html), height)
