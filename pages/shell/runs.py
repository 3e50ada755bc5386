"""Monte Carlo runs that start on a button, can be stopped, and stay in the session."""

from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from oneshot_core.inference.bootstrap import LARGEST_SEED, MOST_RUNS
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.outcome import Outcome
from oneshot_core.simulation.studies import run_study
from pages.shell import show
from pages.shell.session import kept
from pages.shell.text import plain


@dataclass
class Run:
    """`about` describes what was simulated, as it stood when the run began."""

    about: str
    planned: int
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def finished(self) -> bool:
        return len(self.outcomes) == self.planned


def run_controls(name: str, about: str, build: Callable[[], list[Experiment]]) -> Run | None:
    """The latest run of this name, once it has any results."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        runs = st.number_input("Runs", 1, MOST_RUNS, step=500, width=150, **kept("runs", 1000))
        seed = st.number_input("Seed", 0, LARGEST_SEED, width=150, **kept("simulation_seed", 0))
        start = st.button("Run", type="primary", key=f"start {name}")
    about, area = f"{about} {runs:,} runs, seed {seed}.", st.empty()
    if start:
        experiments = build()
        started = st.session_state[f"latest {name}"] = Run(about, len(experiments))
        with area.container(horizontal=True, vertical_alignment="center"):
            bar = st.progress(0.0, "Simulating")
            st.button("Stop")  # Any click reruns the page, which ends the study at the next update of the bar.

        def keep_and_show(share: float, outcomes: list[Outcome]) -> None:
            started.outcomes = outcomes
            bar.progress(share, f"Simulating: {share:.0%}")

        run_study(experiments, runs, seed, keep_and_show)
        area.empty()
    latest: Run | None = st.session_state.get(f"latest {name}")
    if latest and latest.outcomes:
        st.session_state[f"shown {name}"] = latest
    run: Run | None = st.session_state.get(f"shown {name}")
    with st.container():
        if run is None:
            show.note(about)
        if latest and not latest.finished:
            st.warning(f"Stopped with {len(latest.outcomes)} of the study's {latest.planned} parts done.")
        if run and run.about != about:
            st.info(plain(f"These results are for earlier settings: {run.about}"))
    return run
