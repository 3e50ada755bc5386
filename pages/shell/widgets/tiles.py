"""The leading figures as tiles."""

from collections.abc import Sequence

import streamlit as st

from oneshot_core.analysis.results import Analysis
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.presentation import answer, weighed
from oneshot_core.presentation.tiles import Tile, claim_tile, tiles
from pages.shell.state.cache import remember
from pages.shell.widgets import show
from pages.shell.widgets.advice import ask_what_is_known, what_would_it_take
from pages.shell.widgets.text import as_markdown

# A sign as well as a colour.
_VERDICTS = {True: ":green-badge[:material/check_circle: {}]", False: ":red-badge[:material/cancel: {}]"}


def lead(answers: Analysis) -> None:
    """The question, its answers, what the claim rests on, and the first caution in a few words."""
    figures_row(answers)
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        claim = answers.claim
        assert claim is not None
        basis_line(weighed.rests_on_line(claim), answers.findings_beside_claim())
        if claim.met is False:
            what_would_it_take(answers)
    ask_what_is_known(answers)


def basis_line(rests_on: str, findings: Sequence[Finding]) -> None:
    st.markdown(as_markdown(rests_on), width="content")
    if serious := [finding for finding in findings if finding.serious]:
        badge = f":orange-badge[:material/warning: Caution below: {serious[0].topic}]"
        st.container(key="caution", width="content").markdown(badge)


def figures_row(answers: Analysis) -> None:
    row(answer.subject(answers, answers.lead), remember(tiles, answers))


def row(subject: str, figures: Sequence[Tile], widths: Sequence[int] = (5, 4, 4, 4)) -> None:
    show.headline(subject)
    with st.container(key="tiles"):
        for column, tile in zip(st.columns(widths[: len(figures)], gap="xsmall", border=True), figures, strict=True):
            with column, st.container(gap=None):
                st.caption(tile.name)
                st.markdown(f"### {as_markdown(tile.value)}", anchors=False)
                st.markdown(_remark(tile))


def claim_in_a_line(answers: Analysis) -> None:
    in_a_line([claim_tile(answers)._replace(name="Claim")])


def in_a_line(figures: Sequence[Tile]) -> None:
    """For the heading of the pages that have no tiles."""
    texts = (
        f"{each.name} **{as_markdown(each.value)}** {'' if each.met is None else _remark(each)}" for each in figures
    )
    st.markdown(" · ".join(texts), width="content")


def _remark(tile: Tile) -> str:
    text = as_markdown(tile.remark)
    return f":gray[{text}]" if tile.met is None else _VERDICTS[tile.met].format(text)
