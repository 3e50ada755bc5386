"""The results of each Monte Carlo study, laid out."""

from typing import Any

import streamlit as st

from oneshot_core.presentation import simulation as words
from oneshot_core.presentation import simulation_tables as tables
from oneshot_core.presentation.figures import simulation as figures
from oneshot_core.presentation.figures.style import Figure
from oneshot_core.simulation.outcome import TEST_ALPHA, Outcome
from pages.shell.state.session import kept_among
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown


def errors(outcomes: list[Outcome]) -> None:
    _lead(words.agreement_sentence(outcomes), outcomes)
    with st.container(horizontal=True):
        picked = _narrow(_narrow(outcomes, "scenario"), "devices")
        measure = _measure(list(tables.MEASURES))
    _chart_with_errors(figures.error_figure(picked, measure), "errors")
    show.table(tables.error_table(picked, (measure,)))


def intervals(outcomes: list[Outcome]) -> None:
    with st.container(horizontal=True):
        picked = _narrow(_narrow(outcomes, "devices"), "contaminated")
        outcome = _pick("β", {f"{outcome.experiment.beta:g}": outcome for outcome in picked})
        measure = _measure(["reliability", "mean_life"])
    _lead(words.promise_sentence(outcome, measure), [outcome])
    show.chart(figures.misses_figure(outcome, measure), "misses")
    show.table(tables.coverage_table(picked, (measure,)))


def contamination(outcomes: list[Outcome]) -> None:
    picked = _narrow(outcomes, "parameter")
    name = f"{picked[0].experiment.labels['parameter']} in the last group"
    _lead(words.contamination_sentence(picked), picked)
    _chart_with_errors(
        figures.by_beta_figure(picked, "value", lambda o: o.smae["theta"], name, "SMAE of the parameters"),
        "degree",
    )
    show.table(tables.contamination_table(picked))


def wald(outcomes: list[Outcome]) -> None:
    with st.container(horizontal=True):
        picked = _narrow(_narrow(outcomes, "measure"), "contaminated")
    promise = TEST_ALPHA if picked[0].experiment.labels["measure"] == "level" else None
    _lead(words.rejection_sentence(picked), picked)
    _chart_with_errors(
        figures.by_beta_figure(picked, "devices", lambda o: o.rejections, "Devices a group", "Share rejected", promise),
        "wald",
    )
    show.table(tables.rejection_table(picked))


def cost_and_gain(outcomes: list[Outcome]) -> None:
    _lead(words.trade_off_sentence(outcomes), outcomes)
    _chart_with_errors(figures.trade_off_figure(outcomes), "trade-off")
    show.table(tables.trade_off_table(outcomes))


def which_interval(outcomes: list[Outcome]) -> None:
    """A study that was stopped may not have reached its intervals."""
    if not (with_intervals := [outcome for outcome in outcomes if outcome.intervals]):
        return
    lead = st.container()
    with st.container(horizontal=True):
        (outcome,) = _narrow(with_intervals, "spoiled")
        measure = _measure(["reliability", "mean_life"])
    with lead:
        _lead(words.promise_sentence(outcome, measure), [outcome])
        show.chart(figures.misses_figure(outcome, measure), "misses")
    show.table(tables.coverage_table([outcome], (measure,)))


def _lead(sentence: str, behind: list[Outcome]) -> None:
    show.headline(sentence)
    if caution := words.failure_caution(behind):
        st.warning(as_markdown(caution), icon=":material/warning:")


def _chart_with_errors(figure: Figure, key: str) -> None:
    show.chart(figure, key)
    show.note("Bars span two Monte Carlo standard errors each way.")


def _narrow(outcomes: list[Outcome], label: str) -> list[Outcome]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        value = outcome.experiment.labels[label]
        groups.setdefault((label if value else "clean") if isinstance(value, bool) else str(value), []).append(outcome)
    picked: list[Outcome] = _pick(tables.LABEL_NAMES.get(label, label.capitalize()), groups)
    return picked


def _measure(measures: list[str]) -> str:
    return str(_pick("Of", {tables.MEASURES[measure]: measure for measure in measures}))


def _pick(label: str, options: dict[str, Any]) -> Any:
    return options[st.selectbox(label, width=170, **kept_among(f"study {label}", list(options)))]
