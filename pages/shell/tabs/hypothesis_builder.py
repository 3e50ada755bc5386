"""The controls with which the user states a hypothesis of their own."""

from functools import partial

import streamlit as st

from oneshot_core.basics import sentence_case
from oneshot_core.inference.wald import Constraint
from oneshot_core.model.design import Design
from oneshot_core.presentation import labels
from oneshot_core.presentation.hypotheses import WordedTest, value_test
from pages.shell.state.session import data_key, kept_among, showing
from pages.shell.state.settings import change_settings, held_settings
from pages.shell.widgets import show
from pages.shell.widgets.fields import optional_number
from pages.shell.widgets.text import as_markdown

_MOST_ROWS = 18
_EMPTY_ROW: Constraint = ({}, 0.0)


def parameter_equals(design: Design) -> WordedTest | None:
    """It opens on a stress's effect on life. There is no test until a value is entered."""
    values, words = held_settings().tested_values, {each.symbol: labels.parameter_words(each) for each in design.free}
    opening = next(iter([*values, *(stress.life_symbol for stress in design.stresses)]), None)
    names = {symbol: sentence_case(name) for symbol, (name, _) in words.items()}
    symbol = st.selectbox("Parameter", width=340, **kept_among(data_key("tested parameter"), names, opening))
    label = labels.with_unit("equals", words[symbol][1])
    optional_number(label, values.get(symbol), lambda value: {"tested_values": {symbol: value}}, symbol, width=160)
    return value_test(design, symbol, values[symbol]) if symbol in values else None


def constraint_rows(design: Design) -> tuple[Constraint, ...]:
    """A row of coefficients and a value for each constraint."""
    rows = _rows()
    # A parameter that this model does not estimate keeps its field, so that its coefficient can be cleared.
    names = dict.fromkeys([*(each.symbol for each in design.free), *(name for row, _ in rows for name in row)])
    symbols = "; ".join(each.label for each in design.free)
    show.note(f"Each row says: the sum of coefficient × parameter equals the value. {symbols}.")
    st.number_input("Constraints", 1, _MOST_ROWS, width=160, **showing("constraints", len(rows), _set_count))
    for number, (coefficients, value) in enumerate(rows):
        with st.container(horizontal=True, gap="xsmall"):
            for name in (*names, None):
                held = value if name is None else coefficients.get(name, 0.0)
                entry = showing(f"cell {number} {name}", float(held), partial(_set_cell, number, name))
                st.number_input(as_markdown(f"× {name}" if name else "equals"), format="%g", width=95, **entry)
    return rows


def _rows() -> tuple[Constraint, ...]:
    return held_settings().constraints or (_EMPTY_ROW,)


def _set_count(count: int) -> None:
    change_settings({"constraints": (*_rows(), *[_EMPTY_ROW] * count)[:count]})


def _set_cell(number: int, name: str | None, entered: float) -> None:
    """With no `name` it is the row's value."""
    rows = list(_rows())
    coefficients, value = rows[number]
    changed = {key: each for key, each in {**coefficients, name or "": entered}.items() if key and each}
    rows[number] = (changed, value if name else entered)
    change_settings({"constraints": () if rows == [_EMPTY_ROW] else tuple(rows)})
