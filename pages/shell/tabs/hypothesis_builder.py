"""The controls with which the user states a hypothesis of their own."""

import streamlit as st

from oneshot_core.inference.wald import Constraint
from oneshot_core.model.design import Design
from pages.shell.state.session import chosen, data_key, kept
from pages.shell.state.settings import setting_key
from pages.shell.widgets import show
from pages.shell.widgets.text import as_markdown

_MOST_ROWS = 18
_EMPTY_ROW: Constraint = ({}, 0.0)


def parameter_equals(design: Design) -> tuple[Constraint, ...]:
    names = [parameter.symbol for parameter in design.free]
    name = st.selectbox(
        "Parameter",
        names,
        format_func=lambda symbol: design.parameters[symbol].label,
        width=340,
        **kept("equals_name", names[0], names),
    )
    value = st.number_input("equals", step=0.1, format="%g", width=160, **kept(data_key("equals", name), 0.0))
    return (({name: 1.0}, value),)


def constraint_rows(design: Design) -> tuple[Constraint, ...]:
    """A row of coefficients and a value for each constraint."""
    names = [parameter.symbol for parameter in design.free]
    saved: tuple[Constraint, ...] = chosen(setting_key("constraints"), ())
    show.note(
        "Each row says: the sum of coefficient × parameter equals the value. "
        + "; ".join(design.parameters[n].label for n in names)
        + "."
    )
    count = st.number_input("Constraints", 1, _MOST_ROWS, width=160, **kept(data_key("rows"), max(len(saved), 1)))
    rows = []
    for number in range(count):
        coefficients, value = saved[number] if number < len(saved) else _EMPTY_ROW
        defaults = {name: coefficients.get(name, 0.0) for name in names} | {"equals": value}
        with st.container(horizontal=True, gap="xsmall"):
            entered = {
                name: st.number_input(
                    as_markdown(f"× {name}") if name in names else name,
                    format="%g",
                    width=95,
                    **kept(data_key("cell", str(number), name), float(default)),
                )
                for name, default in defaults.items()
            }
        rows.append(({name: entered[name] for name in names if entered[name]}, entered["equals"]))
    return tuple(rows)
