"""The report as Chromium prints it, and the charts as it draws them."""

import re

import pytest
from plotly.offline import get_plotlyjs
from report_cases import KINDS, analysed, report

from oneshot_core.presentation.figures import checks, fit, models

QUICK = ("crowded", "long", "refusal")
_BREAKS = "found => found.map(each => getComputedStyle(each).breakBefore)"


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


def opened(page, text, folder):
    (folder / "page.html").write_text(text, encoding="utf-8")
    page.goto((folder / "page.html").as_uri())
    return page


def printed_pages(page, paper):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=() if kind in QUICK else pytest.mark.slow) for kind in KINDS]
)
def test_the_page_that_is_signed_prints_on_one_sheet(kind, page, tmp_path):
    opened(page, report(kind, appendix=False), tmp_path)
    assert page.evaluate("document.body.scrollWidth") == 680
    page.add_style_tag(content="#body { display: none }")
    assert [printed_pages(page, paper) for paper in ("A4", "Letter")] == [1, 1]


def test_without_its_appendix_an_ordinary_report_prints_on_three_pages(page, tmp_path):
    opened(page, report("met", appendix=False), tmp_path)
    assert [printed_pages(page, paper) for paper in ("A4", "Letter")] == [3, 3]


def test_the_record_and_the_appendix_each_start_a_new_sheet(page, tmp_path):
    opened(page, report("met"), tmp_path).emulate_media(media="print")
    assert page.locator("#front, #body, #appendix").evaluate_all(_BREAKS) == ["auto", "page", "page"]


def test_page_one_has_one_chart(page, tmp_path):
    chart = opened(page, report("met"), tmp_path).locator("#front figure")
    assert chart.locator(".legendtext").all_text_contents()[-3:] == ["Claim", "Service life", "Required"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        fit.fitted_figure,
        checks.probability_plot,
        lambda analysis: fit.observed_figure(analysis.data),
        lambda analysis: models.life_stress_figure(analysis, "Temp (C)"),
    ],
    ids=["fitted", "probability", "observed", "life"],
)
def test_the_plot_is_twice_as_tall_as_its_legend_with_two_stresses_and_two_lots(draw, page, tmp_path):
    figure = draw(analysed("crowded")[2])
    figure.layout.width, figure.layout.template = 520, {}
    chart = figure.to_html(full_html=False, include_plotlyjs=False)
    opened(page, f'<meta charset="utf-8"><script>{get_plotlyjs()}</script>{chart}', tmp_path)
    legend, plot = (page.locator(part).first.bounding_box()["height"] for part in (".legend .bg", ".nsewdrag"))
    assert 2 * legend < plot
