"""Which group moves the answer, what if its count were different, and leaving it out."""

import numpy as np
import streamlit as st

from oneshot_core.analysis.curves import what_if_values
from oneshot_core.inference.influence import observed_influence, second_order, what_if_counts
from oneshot_core.presentation import hypotheses, influence, labels, left_out
from oneshot_core.presentation.figures.influence import by_group_figure, what_if_figure
from pages.shell.frame import enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.state.session import data_key, kept_among
from pages.shell.widgets import show
from pages.shell.widgets.excluding import exclude_button
from pages.shell.widgets.findings import show_findings
from pages.shell.widgets.pickers import pick_group, pick_quantity

_ON_THE_QUANTITY = "The quantity above"

enter_page()
analysis = current_analysis()
design, settings = analysis.design, analysis.settings
quantity = pick_quantity(analysis)
name = labels.in_sentence(labels.quantity_label(design, quantity))
fits, each = analysis.compared_fits, analysis.left_out(quantity)
lead = st.container()
groups = each[0].groups
shown = groups.tolist()
strongest = int(groups[np.nan_to_num(np.abs(each[0].changes)).argmax()])

with show.tabs("influence", "Leave one out", "What if", "Influence functions") as tab:
    if tab == "Leave one out":
        changes = {result.beta: result.changes for result in each}
        if np.isfinite(list(changes.values())).any():
            show.chart(by_group_figure(design, groups, changes, f"Change in {name}", quantity), "left out")
        show.say(left_out.weakest_bound_sentence(quantity, each[-1].bounds))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            group = pick_group(analysis, "Group", data_key("group"), shown, strongest)
            exclude_button(design.data.lines_of(group))
        show.table(left_out.left_out_table(analysis, quantity, each))
    elif tab == "What if":
        group = pick_group(analysis, "Group", data_key("group"), shown, strongest)
        counts = what_if_counts(design, group)
        values = {
            beta: remember(
                what_if_values,
                design,
                beta,
                quantity,
                group,
                tuple(counts.tolist()),
                doing=f"Refitting at β = {beta:g}",
            )
            for beta in sorted({0.0, settings.beta if 0 < settings.beta < 1 else 0.5, 1.0})
        }
        show.chart(what_if_figure(design, quantity, group, counts, values), "what if")
        show.note(
            "Each point is an exact refit with that count. "
            "A missing point has no estimate; the flatter the row, the more robust."
        )
    else:
        tests = {test.question: test for test in [*hypotheses.all_tests(analysis), *hypotheses.value_tests(design)]}
        targets = [_ON_THE_QUANTITY, *tests]
        target = st.selectbox("On", width=400, **kept_among(data_key("influenced test"), targets))
        if test := tests.get(target):
            influences = {
                fit.beta: second_order(fit, test.hypothesis, design.data.fractions)[0][groups] for fit in fits
            }
            show.chart(by_group_figure(design, groups, influences, "Second-order influence"), "on a test")
            show.table(influence.second_order_table(analysis.fit, test, groups))
        else:
            influences = {fit.beta: observed_influence(fit, quantity.target(design))[groups] for fit in fits}
            show.chart(
                by_group_figure(design, groups, influences, "Influence of the observed count", quantity), "functions"
            )
            show.table(influence.influence_table(analysis.fit, quantity, groups))

# After the chart, because the cautions profile a bound that the chart does not need.
with lead:
    show.headline(left_out.influence_sentence(design, quantity, each))
    show_findings(analysis, quantity)
