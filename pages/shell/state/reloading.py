"""Work that outlasts a reload.

A reload starts a new session. So the server keeps each tab's work under a random ticket, which only that tab holds, in
its session storage. The ticket never enters the page address, so a shared link gives nobody the data.
"""

import secrets
from dataclasses import dataclass

import streamlit as st

from pages.shell.state.draft import Draft
from pages.shell.state.session import OWN_DATA, Session, dataset, session

# As long, and for as many tabs, as Streamlit keeps a session that has lost its connection.
_SECONDS_KEPT, _MOST_TABS = 12 * 3600, 128
_TICKET = """
export default function ({ data, setTriggerValue }) {
  if (data.ticket) sessionStorage.setItem("oneshot", data.ticket);
  else if (!window.oneshotHasAsked) {
    window.oneshotHasAsked = true;
    const held = sessionStorage.getItem("oneshot");
    if (held) setTriggerValue("held", held);
  }
}
"""


@dataclass
class _Work:
    session: Session | None = None
    draft: Draft | None = None


@st.cache_resource(ttl=_SECONDS_KEPT, max_entries=_MOST_TABS, show_spinner=False)
def _work_under(ticket: str) -> _Work:
    return _Work()


def keep_across_reloads(is_data_page: bool) -> None:
    """Keep this tab's work if it has any, or else fetch what it had before a reload."""
    draft: Draft | None = st.session_state.get("draft")
    ticket = None
    if session().own or draft:
        ticket = st.session_state.setdefault("ticket", secrets.token_urlsafe(32))
        work = _work_under(ticket)
        work.session, work.draft = session(), draft
    elif dataset() != OWN_DATA and not is_data_page:
        return
    exchange = st.components.v2.component("ticket", js=_TICKET)
    exchange(data={"ticket": ticket}, key="ticket exchange", on_held_change=_take_back, height=0)


def _take_back() -> None:
    held = st.session_state["ticket exchange"].get("held")
    work = _work_under(held) if isinstance(held, str) else _Work()
    if work.session and session().own is None:
        # A copy, because a duplicated tab holds the same ticket and must go its own way.
        now = session()
        now.own, now.uploads, now.chosen = work.session.own, work.session.uploads, now.chosen | work.session.chosen
        if work.draft:
            st.session_state["draft"] = work.draft
