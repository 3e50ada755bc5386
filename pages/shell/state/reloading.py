"""Work that outlasts a reload or a lost connection.

Either starts a new Streamlit session. So the server keeps each tab's work under a random ticket, which only that tab
holds, in its session storage. The ticket never enters the page address, so a shared link gives nobody the data.
"""

import os
import secrets
import threading
import time
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from oneshot_core.commands.dashboard import KEEP_HOURS, USUAL_HOURS
from pages.shell.state import address
from pages.shell.state.cache import clear_results
from pages.shell.state.draft import Draft
from pages.shell.state.session import Session, session

_MOST_TABS, _SECONDS_BETWEEN_SWEEPS = 128, 60
_EXCHANGE = """
export default function ({ data, setTriggerValue }) {
  let held = null;
  try {
    if (data.ticket) sessionStorage.setItem("oneshot", data.ticket);
    held = sessionStorage.getItem("oneshot");
  } catch {}
  if (!data.ticket) {
    if (window.oneshotAnswered === data.asking) return;
    const isLink = !window.oneshotAnswered && performance.getEntriesByType("navigation")[0]?.type === "navigate";
    window.oneshotAnswered = data.asking;
    setTriggerValue("answer", { held, isLink, query: location.search.slice(1) });
    return;
  }
  // In place, because Streamlit's own way would add a step to Back for every change.
  history.replaceState(history.state, "", `${location.pathname}?${data.query}`);
  // A connection that comes back may have a new session, which would spend the user's next entry on its question.
  const state = "data-test-connection-state", app = document.querySelector(`[${state}]`);
  window.oneshotWatch?.disconnect();
  window.oneshotWatch = new MutationObserver(() => {
    if (app.getAttribute(state) === "CONNECTED") setTriggerValue("answer", {});
  });
  if (app) window.oneshotWatch.observe(app, { attributeFilter: [state] });
}
"""


class Kept(NamedTuple):
    """`tickets` are this one and those under which the same tab's work was kept before."""

    session: Session
    draft: Draft | None
    tickets: tuple[str, ...]
    last_used: float


class Shelf:
    """Each tab's work, for so many `seconds` after its last use."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self._kept, self._lock = seconds, dict[str, Kept](), threading.Lock()

    def put(self, session: Session, draft: Draft | None, tickets: tuple[str, ...]) -> None:
        with self._lock:
            self._kept[tickets[0]] = Kept(session, draft, tickets, time.time())
            if len(self._kept) > _MOST_TABS:
                # Work on the examples alone goes first.
                ranks = {
                    key: (bool(each.session.own or each.draft), each.last_used) for key, each in self._kept.items()
                }
                del self._kept[min(ranks, key=ranks.__getitem__)]
        self.drop(())

    def get(self, ticket: str) -> Kept | None:
        self.drop(())
        return self._kept.get(ticket)

    def drop(self, tickets: Iterable[str]) -> None:
        """These, and all whose time is up."""
        gone, oldest = set(tickets), time.time() - self.seconds
        with self._lock:
            self._kept = {key: each for key, each in self._kept.items() if each.last_used > oldest and key not in gone}


def hours_kept() -> float:
    return float(os.environ.get(KEEP_HOURS, USUAL_HOURS))


@st.cache_resource(show_spinner=False)
def _shelf() -> Shelf:
    shelf = Shelf(3600 * hours_kept())

    def sweep() -> None:
        """A server that nobody visits forgets too."""
        while True:
            time.sleep(_SECONDS_BETWEEN_SWEEPS)
            shelf.drop(())

    threading.Thread(target=sweep, daemon=True).start()
    return shelf


def begin(is_front_page: bool) -> None:
    """A new session shows nothing until its browser has said what it held, so no entry can be made and overwritten."""
    if session().works:
        return
    answer: dict[str, object] = {"query": urlencode(st.query_params.to_dict())}
    # A test that runs the pages with no browser has nobody to ask.
    if asks := st.context.url and "tickets" not in st.session_state:
        answer = _exchange(asking=st.session_state.setdefault("asking", secrets.token_hex(8))) or st.stop()
    kept = _shelf().get(str(answer.get("held")))
    st.session_state["tickets"] = (secrets.token_urlsafe(32), *(kept.tickets[:_MOST_TABS] if kept else ()))
    if kept:
        # A copy, because a duplicated tab holds the same ticket and must go its own way.
        session().works, session().chosen = kept.session.works, dict(kept.session.chosen)
        st.session_state["draft"] = kept.draft
    if not kept or answer.get("isLink"):
        address.follow(dict(parse_qsl(str(answer.get("query", "")))), is_front_page)
    if asks:
        # The question would stand above the page in this run alone, and the next would find everything shifted.
        st.rerun()


def keep(page: str) -> None:
    """Each run counts as a use. The `page` is passed on so that a new one gets its address too."""
    tickets = st.session_state["tickets"]
    _shelf().put(session(), st.session_state.get("draft"), tickets)
    _exchange(ticket=tickets[0], query=address.current_query(), page=page)


def forget() -> None:
    """Everything that the server holds for this tab."""
    _shelf().drop(st.session_state["tickets"])
    clear_results()
    if (context := get_script_run_ctx()) is not None:
        context.uploaded_file_mgr.remove_session_files(context.session_id)
    st.session_state.clear()
    st.session_state["tickets"] = ()
    st.query_params.clear()
    st.toast("The server has forgotten your data and settings.")


def _exchange(**data: str) -> dict[str, object] | None:
    exchange = st.components.v2.component("ticket", js=_EXCHANGE)
    key = "ticket given" if "ticket" in data else "ticket asked"
    answer: dict[str, object] | None = exchange(data=data, key=key, on_answer_change=lambda: None, height=0).answer
    return answer
