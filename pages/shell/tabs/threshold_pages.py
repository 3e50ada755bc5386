"""The pages of a threshold test."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.analysis.threshold import LevelAnswer, ThresholdAnalysis
from oneshot_core.analysis.threshold_views import without_each_shot
from oneshot_core.basics import NoEstimateError, sentence_case
from oneshot_core.presentation import labels
from oneshot_core.presentation.document import Chart, Headline
from oneshot_core.presentation.threshold import figures, tables, views, words
from pages.shell.state.cache import current_thresholds
from pages.shell.state.session import data_key, kept_among, require_source
from pages.shell.state.settings import change_settings, current_settings
from pages.shell.tabs.across_beta import TAB as BETA_TAB
from pages.shell.tabs.claim_view import setting_aside
from pages.shell.tabs.report_files import report_files
from pages.shell.widgets import show, tiles
from pages.shell.widgets.document import render
from pages.shell.widgets.excluding import exclude_button
from pages.shell.widgets.fields import segments
from pages.shell.widgets.findings import show_refusal

_FOR_AGEING = {
    "Simulation": "This page simulates ageing tests. A threshold test chooses each level from the shots before it, "
    "so it cannot be simulated from its table alone.",
    "Plan": "This page plans ageing tests. OneShot does not plan threshold tests or advise the next shot.",
}


def threshold_page(title: str, claim_place: DeltaGenerator) -> None:
    if title in _FOR_AGEING:
        st.info(f"{_FOR_AGEING[title]} To use the page, choose another data set in the sidebar.")
        return
    try:
        results = current_thresholds()
    except NoEstimateError as refusal:
        if title == "Report":
            report_files(require_source(), current_settings(), refusal)
        show_refusal(refusal)
        show.chart(figures.shots_figure(require_source().data), "shots")
        return
    if title in {"Estimate", "Report"}:
        with st.container(key="two-claims", gap="xsmall"):
            tiles.row(words.subject(results), words.tiles(results), (1, 1, 1, 1))
            if title == "Estimate":
                with st.container(horizontal=True, vertical_alignment="center", gap="small"):
                    tiles.basis_line(words.rests_on(results), results.findings)
    else:
        with claim_place:
            tiles.in_a_line([words.claim_tile(results, level) for level in results.levels])
    if title == "Estimate":
        _estimate(results)
    elif title == "Influence":
        _influence(results)
    elif title == "Report":
        report_files(require_source(), current_settings(), results)
        render([" ".join(words.conclusion(results)), views.findings(results)])
    else:
        render({"Intervals": views.intervals, "Tests": views.tests, "Models": views.models}[title](results))
    if title == "Models":
        setting_aside(results.claimant, results.settings.set_aside)


def _estimate(results: ThresholdAnalysis) -> None:
    with show.tabs("estimate", "Fit", BETA_TAB) as tab:
        if tab == "Fit":
            render(views.fit(results))
            return
        if figure := figures.beta_figure(results, _pick_level(results)):
            show.beta_chart(figure, lambda beta: change_settings({"beta": beta}))
            show.note("Click a point to set β. Where a line stops, there is no estimate or no bound.")
        else:
            st.info("This level has no estimate above zero for β to move.")
        render([words.WHAT_BETA_DOES, views.findings(results)])


def _influence(results: ThresholdAnalysis) -> None:
    level = _pick_level(results)
    without = without_each_shot(results, level)
    chart = Chart("", partial(figures.left_out_figure, results, level, without))
    render([Headline(words.influence_sentence(results, level, without)), views.cautions(results), chart])
    note = "The dotted lines are with every shot. A missing point has no estimate or no claim."
    if without.claims is None:
        note += " An assumption is contradicted, so the claim without a shot shows only once that is excluded."
    show.note(note)
    names = {labels.group(without.data, group): group for group in without.groups.tolist()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        menu = kept_among(data_key("shot", level.kind), list(names), list(names)[without.strongest])
        exclude_button(without.data.lines_of(names[st.selectbox("Row", width=380, **menu)]))
    show.table(tables.left_out_table(results, level, without))


def _pick_level(results: ThresholdAnalysis) -> LevelAnswer:
    levels = {sentence_case(level.kind): level for level in results.levels}
    return levels[segments("Level", kept_among("threshold level", list(levels)))]
