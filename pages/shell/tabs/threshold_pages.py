"""What each page shows of a threshold test."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.analysis.threshold import LevelAnswer, ThresholdAnalysis, ThresholdOutcome
from oneshot_core.analysis.threshold_views import effects, without_each_shot
from oneshot_core.basics import NoEstimateError, sentence_case
from oneshot_core.diagnostics.findings import Excluded
from oneshot_core.presentation import labels
from oneshot_core.presentation.groups import columns_sentence
from oneshot_core.presentation.table import ResultTable
from oneshot_core.presentation.threshold import figures, tables, words
from oneshot_core.presentation.threshold.cautions import cautions
from pages.shell.state.cache import current_thresholds, remember
from pages.shell.state.session import data_key, kept_among, require_source
from pages.shell.state.settings import change_settings, current_settings
from pages.shell.tabs.across_beta import TAB as BETA_TAB
from pages.shell.tabs.claim_view import setting_aside
from pages.shell.tabs.report_files import report_files
from pages.shell.widgets import show, tiles
from pages.shell.widgets.excluding import exclude_button
from pages.shell.widgets.fields import segments
from pages.shell.widgets.findings import remedy_buttons
from pages.shell.widgets.text import as_markdown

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
        _refused(title, refusal)
    else:
        _PAGES[title](results)
        if title not in {"Estimate", "Report"}:
            with claim_place:
                tiles.in_a_line([words.claim_tile(results, level) for level in results.levels])


def _estimate(results: ThresholdAnalysis) -> None:
    with st.container(gap="xsmall"):
        _tiles(results)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            tiles.basis_line(words.rests_on(results), results.findings)
    with show.tabs("estimate", "Fit", BETA_TAB) as tab:
        if tab == "Fit":
            show.chart(figures.response_figure(results), "response")
            # The first screen has room for one more block. For a column that is pooled, that is its caution.
            for draw in (_effects, _findings) if results.design.terms else (_findings, _effects):
                draw(results)
            _tables(tables.levels_table(results), tables.chance_table(results), tables.conditions_table(results))
            _tables(tables.dixon_mood_table(results))
            show.note(words.estimate_sentence(results))
        else:
            if figure := figures.beta_figure(results, _pick_level(results)):
                show.beta_chart(figure, lambda beta: change_settings({"beta": beta}))
                show.note("Click a point to set β. Where a line stops, there is no estimate or no bound.")
            else:
                st.info("This level has no estimate above zero for β to move.")
            show.say(words.WHAT_BETA_DOES)
            _findings(results)


def _intervals(results: ThresholdAnalysis) -> None:
    show.headline(words.own_bounds_sentence(results))
    _findings(results, only_serious=True)
    if (table := tables.intervals_table(results)).rows:
        show.chart(figures.bounds_figure(results), "bounds")
        _tables(table)
    else:
        show.chart(figures.response_figure(results), "response")
    _tables(tables.levels_table(results), tables.chance_table(results))


def _tests(results: ThresholdAnalysis) -> None:
    found = remember(effects, results)
    if found:
        show.headline(words.effect_sentence(results, min(found, key=lambda effect: effect.test.pvalue)))
    else:
        show.headline(" ".join(words.conclusion(results)))
    _findings(results, only_serious=True)
    show.chart(figures.response_figure(results), "response")
    _tables(tables.effects_table(results, found), tables.levels_table(results))
    show.say(words.fit_sentence(results))
    if results.met is None:
        show.note("Enter a required level in the sidebar for a verdict.")
    if not found:
        show.note("To test whether ageing or a lot moves the levels, add a column that gives it for each shot.")


def _influence(results: ThresholdAnalysis) -> None:
    level = _pick_level(results)
    without = without_each_shot(results, level)
    show.headline(words.influence_sentence(results, level, without))
    _findings(results, only_serious=True)
    with st.container():
        if figure := figures.left_out_figure(results, level, without):
            show.chart(figure, "left out")
            show.note("The dotted lines are with every shot. A missing point has no estimate or no claim.")
        if without.claims is None:
            show.note("An assumption is contradicted, so the claim without a shot shows only once that is excluded.")
    data = without.data
    names = {labels.group(data, group): group for group in without.groups.tolist()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        entry = kept_among(data_key("shot", level.kind), list(names), list(names)[without.strongest])
        exclude_button(data.lines_of(names[st.selectbox("Row", width=380, **entry)]))
    _tables(tables.left_out_table(results, level, without))


def _models(results: ThresholdAnalysis) -> None:
    show.headline(words.allows_for_sentence(results))
    _findings(results, only_serious=True)
    _tables(tables.assumptions_table(results), tables.models_table(results), tables.dixon_mood_table(results))
    show.say(f"{words.estimate_sentence(results)} {words.fit_sentence(results)}")
    setting_aside(results.claimant, results.settings.set_aside)


def _report(outcome: ThresholdOutcome) -> None:
    with st.container(gap="xsmall"):
        if isinstance(outcome, ThresholdAnalysis):
            _tiles(outcome)
    report_files(require_source(), current_settings(), outcome)
    if isinstance(outcome, ThresholdAnalysis):
        show.say(" ".join(words.conclusion(outcome)))
        _findings(outcome)


def _refused(title: str, refusal: NoEstimateError) -> None:
    if title == "Report":
        _report(refusal)
    st.error(f"**No estimate.** {as_markdown(str(refusal))}", icon=":material/block:")
    show.note(columns_sentence(require_source()))
    with st.container(horizontal=True):
        remedy_buttons(refusal.offers)
    show.chart(figures.shots_figure(require_source().data), "shots")


def _effects(results: ThresholdAnalysis) -> None:
    if found := sorted(remember(effects, results), key=lambda effect: effect.test.pvalue):
        show.say(" ".join(words.effect_sentence(results, effect) for effect in found))


def _tiles(results: ThresholdAnalysis) -> None:
    with st.container(key="two-claims", gap="xsmall"):
        tiles.row(words.subject(results), words.tiles(results), (1, 1, 1, 1))


def _findings(results: ThresholdAnalysis, only_serious: bool = False) -> None:
    # The frame tells every page about exclusions.
    said = [each for each in cautions(results) if each.code != Excluded.code]
    with st.container(gap="xsmall"):
        if serious := [each.text for each in said if each.serious]:
            st.warning(show.bullets(serious), icon=":material/warning:")
        with st.container(horizontal=True, gap="xsmall"):
            remedy_buttons(remedy for finding in results.findings for remedy in finding.remedies)
        if not only_serious and (notes := [each.text for each in said if not each.serious]):
            st.caption(show.bullets(notes))


def _tables(*found: ResultTable) -> None:
    for table in found:
        if table.rows:
            show.table(table)


def _pick_level(results: ThresholdAnalysis) -> LevelAnswer:
    levels = {sentence_case(level.kind): level for level in results.levels}
    return levels[segments("Level", kept_among("threshold level", list(levels)))]


_PAGES: dict[str, Callable[[ThresholdAnalysis], None]] = {
    "Estimate": _estimate,
    "Intervals": _intervals,
    "Tests": _tests,
    "Influence": _influence,
    "Models": _models,
    "Report": _report,
}
