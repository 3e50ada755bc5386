"""Findings and refusals, with their remedies as buttons."""

from collections.abc import Iterable

import streamlit as st

from oneshot_core.analysis.exclusions import without_lines
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import NoEstimateError
from oneshot_core.diagnostics.findings import Assumed, Excluded, Extrapolation, NoEstimate, Pooled
from oneshot_core.diagnostics.refusals import WITHOUT_WEAR_OUT
from oneshot_core.diagnostics.remedies import Remedy
from oneshot_core.inference.quantities import Quantity
from oneshot_core.presentation import formats
from oneshot_core.presentation.answer import exact_bounds_table
from oneshot_core.presentation.cautions import Caution, worded
from oneshot_core.presentation.document import Findings
from oneshot_core.presentation.groups import columns_sentence
from oneshot_core.presentation.weighed import set_aside_sentences
from pages.shell.state.draft import give_role, pending_sentence
from pages.shell.state.session import OWN_DATA, dataset, is_threshold, require_source
from pages.shell.state.settings import change_settings, current_settings
from pages.shell.widgets import show
from pages.shell.widgets.assumptions import known_value_fields
from pages.shell.widgets.text import as_markdown

LEVELS_TAB = "Levels"
_ALWAYS_IN_VIEW, _MOST_NOTES_IN_VIEW = {Assumed.code}, 2
_FIRST_IN_VIEW = {*_ALWAYS_IN_VIEW, Pooled.code, Extrapolation.code}


def show_all_findings(answers: Analysis) -> None:
    """In full, for below the tiles, which only name the first caution."""
    # The frame tells every page about exclusions, and a refusal has its own place.
    found = [each for each in answers.findings_beside_claim() if not isinstance(each, Excluded | NoEstimate)]
    show_in_full(Findings(found, answers.design), set_aside_sentences(answers.claimant, answers.settings.set_aside))


def show_in_full(findings: Findings, more_notes: Iterable[str] = ()) -> None:
    with st.container(gap="xsmall"):
        if serious := findings.texts(serious=True):
            st.warning(show.bullets(serious), icon=":material/warning:")
        with st.container(horizontal=True, gap="xsmall"):
            remedy_buttons(remedy for finding in findings.found for remedy in finding.remedies)
        if notes := [*more_notes, *findings.texts(serious=False)]:
            st.caption(show.bullets(notes))


def show_findings(analysis: Analysis, headline: Quantity | None = None, beside_claim: bool = False) -> None:
    """The most serious caution, with the rest folded."""
    found = analysis.findings_beside_claim() if beside_claim else analysis.findings(headline)
    # The frame already tells every page about exclusions.
    found = [finding for finding in found if not isinstance(finding, Excluded)]
    cautions = worded(found, analysis.design)
    serious = [caution for caution in cautions if caution.serious]
    notes = sorted((c for c in cautions if not c.serious), key=lambda caution: caution.code not in _FIRST_IN_VIEW)
    in_view = [c for c in cautions if c.code in _ALWAYS_IN_VIEW] if serious else notes[:_MOST_NOTES_IN_VIEW]
    folded = [caution for caution in cautions if caution not in (*serious[:1], *in_view)]
    # One container, whatever it holds, keeps the elements below it from being drawn afresh.
    with st.container(gap="xsmall"):
        if serious:
            st.warning(as_markdown(serious[0].text), icon=":material/warning:")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            _folded(folded)
            remedy_buttons(remedy for finding in found for remedy in finding.remedies)
        show.note(" ".join(caution.text for caution in in_view))


def _folded(cautions: list[Caution]) -> None:
    serious, notes = ([each.text for each in cautions if each.serious is kind] for kind in (True, False))
    if serious or notes:
        label = formats.count(len(serious), "more caution") if serious else formats.count(len(notes), "more note")
        with st.popover(label, icon=":material/warning:" if serious else ":material/info:"):
            if serious:
                st.warning(show.bullets(serious))
            if notes:
                st.caption(show.bullets(notes))


def show_refusal(refusal: NoEstimateError) -> None:
    if refusal.cause == "no_failures" and not is_threshold():
        show.say("No device failed. What you know from other work can carry the claim beyond what was tested.")
        ask_for_known_values()
        st.info(as_markdown(str(refusal)))
    else:
        st.error(f"**No estimate.** {as_markdown(str(refusal))}", icon=":material/block:")
        show.note(columns_sentence(require_source()))
        if any(remedy.asks for remedy in refusal.offers):
            ask_for_known_values()
    with st.container(horizontal=True):
        remedy_buttons(remedy for remedy in refusal.offers if not remedy.asks)
    if refusal.cause in WITHOUT_WEAR_OUT and not is_threshold():
        settings = current_settings()
        show.table(exact_bounds_table(without_lines(require_source().data, settings.excluded), settings.confidence))


def ask_for_known_values(place: str = "page") -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        known_value_fields(place, width=230)


def remedy_buttons(remedies: Iterable[Remedy], place: str = "remedy") -> None:
    # Changing how an example or a half-edited table is read belongs on the Data page.
    may_read_again = dataset() == OWN_DATA and not pending_sentence()
    offered = {remedy.code: remedy for remedy in remedies if may_read_again or not remedy.role}
    for code, remedy in offered.items():
        if remedy.asks:
            with st.popover(remedy.label):
                known_value_fields(place, width=300)
        else:
            st.button(as_markdown(remedy.label), key=f"{place} {code}", on_click=_apply, args=(remedy,))


def _apply(remedy: Remedy) -> None:
    if remedy.role:
        give_role(*remedy.role)
        if remedy.role[1] == "factor":
            st.session_state["estimate tab"] = LEVELS_TAB
    change_settings(remedy.changes)
