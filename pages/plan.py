"""Plan the next test: how many devices, how hot, and when to pull them."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import streamlit as st

from oneshot_core.analysis.plan_request import DEMONSTRATION
from oneshot_core.analysis.plans import Planning, make_plan
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import InputError
from oneshot_core.presentation.answer import model_sentence
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_answers, recommendation
from pages.shell.state.plan import current_request
from pages.shell.state.settings import held_settings, require_no_slip
from pages.shell.tabs import plan_inputs, plan_views
from pages.shell.tabs.notices import discarding_slips
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown

enter_page()
request = current_request()
results, entries = st.columns([2, 1], gap="medium")
with entries, st.container(gap="xsmall"):
    plan_inputs.kind_and_source()
    fitted = current_answers(despite_slips=True) if request.from_fit else None
    if fitted:
        # Any other plan names the model that it starts from.
        model = model_sentence(fitted) if request.kind == DEMONSTRATION else ""
        show.note(f"{model} The sidebar gives the mission and the requirement.")
    else:
        plan_inputs.typed_values()
    plan_inputs.limits(fitted)

held = held_settings()
settings = fitted.settings if fitted else Settings(held.beta, confidence=held.confidence, seed=held.seed)
if request.kind != DEMONSTRATION:
    # Nothing in this plan moves with β, so it outlasts a move of the slider.
    key: Hashable = (request, replace(settings, beta=0.0), fitted and fitted.claimant)
else:
    key = (request, settings, fitted)
with results:
    try:
        require_no_slip()
        work = partial(make_plan, request, settings, fitted, recommendation)
        planned = plan_views.watched(work, "Finding the size", key)
        if isinstance(planned, Planning):
            plan_views.planning(planned)
        elif planned:
            plan_views.demonstration(planned)
    except InputError as error:
        st.error(as_markdown(str(error)), icon=":material/error:")
        discarding_slips()
