"""Monte Carlo runs that start on a button, can be stopped, and stay in the session."""

from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from oneshot_core.inference.bootstrap import LARGEST_SEED, MOST_RUNS
from oneshot_core.presentation import formats
from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.outcome import Outcome
from oneshot_core.simulation.studies import run_study
from pages.shell.state.session import choose, chosen, kept
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown


@dataclass
class Run:
    """`about` describes what was simulated, as it stood when the run began; `digest` tells its data apart."""

    about: str
    digest: str
    planned: int
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def finished(self) -> bool:
        return len(self.outcomes) == self.planned


def controls_row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def run_controls(
    row: DeltaGenerator, name: str, about: str, build: Callable[[], list[Experiment]], digest: str = ""
) -> Run | None:
    """The latest run of this name that has results. One that was stopped does not replace one that finished."""
    with row:
        runs = st.number_input("Runs", 1, MOST_RUNS, step=500, width=150, **kept("runs", 1000))
        seed = st.number_input("Seed", 0, LARGEST_SEED, width=150, **kept("simulation seed", 0))
        start = st.button("Run", type="primary", key=f"start {name}")
    about, area = f"{about} {formats.count(runs, 'run')}, seed {seed}.", st.empty()
    if start:
        experiments = build()
        choose(f"latest {name}", started := Run(about, digest, len(experiments)))
        with area.container(horizontal=True, vertical_alignment="center"):
            bar = st.progress(0.0, "Simulating")
            st.button("Stop")  # Any click reruns the page, which ends the study at the next update of the bar.

        def keep_and_show(share: float, outcomes: list[Outcome]) -> None:
            started.outcomes = outcomes
            bar.progress(share, f"Simulating: {share:.0%}")

        run_study(experiments, runs, seed, keep_and_show)
        area.empty()
    latest: Run | None = chosen(f"latest {name}")
    run: Run | None = chosen(f"shown {name}")
    if latest and latest.outcomes and (latest.finished or not (run and run.finished)):
        choose(f"shown {name}", run := latest)
    with st.container():
        if run is None:
            show.note(about)
        if latest and not latest.finished:
            earlier = " The results below are from an earlier run." if run and run is not latest else ""
            st.warning(f"Stopped with {len(latest.outcomes)} of the study's {latest.planned} parts done.{earlier}")
        if run and (run.about, run.digest) != (about, digest):
            st.info(as_markdown(f"These results are for earlier data or settings: {run.about}"))
    return run
