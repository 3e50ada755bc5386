"""A plan with its prospects, laid out."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan
from oneshot_core.analysis.plans import Planning
from oneshot_core.basics import InputError
from oneshot_core.planning.claims import Watch
from oneshot_core.planning.outlook import Outlook
from oneshot_core.presentation import plan as words
from oneshot_core.presentation.figures.plan import plan_figure, size_figure
from pages.shell.state.cache import remember_plan
from pages.shell.tabs import plan_inputs
from pages.shell.widgets import show
from pages.shell.widgets.downloads import download
from pages.shell.widgets.text import as_markdown

Result = TypeVar("Result")


def demonstration(planned: DemonstrationPlan) -> None:
    show.headline(words.demonstration_sentence(planned))
    _cautions_and_sheet(planned)
    show.table(words.demonstration_table(planned))


def planning(planned: Planning) -> None:
    try:
        show.headline(words.headline(planned))
    except InputError as error:
        if not planned.request.own_groups:
            raise
        st.error(as_markdown(str(error)), icon=":material/error:")
        plan_inputs.editor(planned)
        return
    lead = st.container(gap="xsmall")
    with show.tabs("plan", "The plan", "Size and risks", "Edit the plan") as tab:
        if tab == "The plan":
            show.chart(plan_figure(planned), "plan")
            show.table(words.plan_table(planned))
            show.table(words.comparison_table(planned))
        elif tab == "Size and risks":
            if planned.trial.required is not None and (curve := watched(planned.size_curve, "Simulating other sizes")):
                show.say(words.size_sentence(planned, curve))
                if len(curve.devices):
                    show.chart(size_figure(planned, curve), "sizes")
            guessed, others = (
                watched(planned.outlook, "Simulating the guess"),
                watched(planned.if_wrong, "Simulating other truths"),
            )
            if guessed and others is not None:
                show.table(words.wrong_guess_table(planned, guessed, others))
        else:
            plan_inputs.editor(planned)
            show.table(words.comparison_table(planned))
    with lead:
        if outlook := watched(planned.outlook, "Simulating the test"):
            show.say(" ".join(words.lead_sentences(planned, outlook)))
        # Groups of the user's own have no field for their size, so say what would do.
        asks_size = planned.request.own_groups and outlook and outlook.is_short_of(planned.request.wanted_chance)
        if asks_size and tab != "Size and risks" and (curve := watched(planned.size_curve, "Simulating other sizes")):
            show.say(words.size_sentence(planned, curve))
        _cautions_and_sheet(planned, outlook)
    if outlook:
        show.note(words.basis_note(planned, outlook))


def _cautions_and_sheet(planned: Planning | DemonstrationPlan, outlook: Outlook | None = None) -> None:
    if cautions := words.shortcoming_sentences(planned, outlook):
        st.warning(show.bullets(cautions), icon=":material/warning:")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        download("Sheet for the lab", words.lab_sheet(planned).to_csv, "oneshot-plan.csv")
        st.caption(
            "Fill in the failures and upload it on the Data page. The saved analysis keeps the plan.", width="stretch"
        )


def watched(work: Callable[[Watch], Result], doing: str, known_as: Hashable = None) -> Result | None:
    """Long work, with progress and a button that stops it. None while it is stopped.

    The result is remembered by `known_as`, or else by the work itself.
    """
    key, area, known_as = f"stopped {doing}", st.empty(), known_as or work
    if st.session_state.get(key) == hash(known_as):
        area.button(f"Stopped. Go on {doing.lower()}", on_click=st.session_state.pop, args=(key,))
        return None

    def compute() -> Result:
        with area.container(horizontal=True, vertical_alignment="center"):
            bar = st.progress(0.0, doing)
            # The click reruns the page, which ends the work at the next update of the bar.
            st.button("Stop", key=f"stop {doing}", on_click=st.session_state.update, args=({key: hash(known_as)},))

        def watch(share: float) -> None:
            bar.progress(share, doing)

        try:
            result = work(watch)
        except InputError:
            area.empty()
            raise
        area.empty()
        return result

    return remember_plan(known_as, compute)
