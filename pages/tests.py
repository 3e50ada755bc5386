"""Does the device meet its requirement, does a stress matter, and tests of the user's own."""

import streamlit as st

from oneshot_core.presentation import hypotheses
from oneshot_core.presentation.claim import conclusion
from oneshot_core.presentation.figures import power
from oneshot_core.presentation.figures.fit import fitted_figure
from pages.shell.frame import PageDone, enter_page
from pages.shell.state.cache import current_analysis, remember
from pages.shell.state.session import choose, data_key, kept_among
from pages.shell.state.settings import require_no_slip
from pages.shell.tabs import across_beta, hypothesis_builder
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_findings

enter_page()
analysis = current_analysis(despite_slips=True)
design, settings = analysis.design, analysis.settings
ready = {test.key: test for test in hypotheses.ready_made_tests(design)}
by_ratio = {
    test.key: (test, result)
    for test, result in hypotheses.all_results(analysis)
    if not isinstance(test, hypotheses.WordedTest) and test is not hypotheses.DUD_QUESTION
}
questions = {key: test.question for key, test in ready.items()} | {
    **{key: test.question for key, (test, _) in by_ratio.items()},
    "requirement": "Does the device meet the requirement?",
    "duds": hypotheses.DUD_QUESTION.question,
    "equals": "Does a parameter equal a value?",
    "own": "Build your own constraints",
}
opening = next(iter(questions)) if settings.required is None else "requirement"
test = None
with st.container(horizontal=True, vertical_alignment="bottom"):
    menu = kept_among(data_key("question"), questions, opening)
    asked = st.selectbox("Question", width=400, label_visibility="collapsed", **menu)
    if asked == "equals":
        test = hypothesis_builder.parameter_equals(design)
require_no_slip()
with st.container():
    if asked == "own" and any(row for row, _ in hypothesis_builder.constraint_rows(design)):
        test = hypotheses.own_test(design, settings.constraints)
    if asked in {"equals", "own"} and test is None:
        st.info(f"Enter a {'value' if asked == 'equals' else 'coefficient'} to start.")
        raise PageDone
test = test or ready.get(asked)

if asked == "duds" or asked in by_ratio:
    show.headline(
        hypotheses.dud_verdict(analysis)
        if asked == "duds"
        else hypotheses.verdict(*by_ratio[asked], settings.confidence)
    )
    show_findings(analysis)
    show.chart(fitted_figure(analysis), "fit")
    show.table(hypotheses.tests_table(analysis))
    raise PageDone
if test:
    show.headline(hypotheses.verdict(test, test.hypothesis.test(analysis.fit), settings.confidence))
elif tested := analysis.requirement_test:
    required = tested.required
    show.headline(" ".join(reversed(remember(conclusion, analysis))))
    own_test = f"{hypotheses.own_test_sentence(analysis, tested)} The chart is for that model."
else:
    st.info("Enter the required reliability in the sidebar, such as 0.95.")
    raise PageDone
show_findings(analysis, beside_claim=test is None)

figure, sentence = (
    power.wald_power_figure(analysis, test) if test else power.requirement_power_figure(analysis, required)
)
show.chart(figure, "power")
show.say(sentence)
choose(data_key("test across beta"), test.question if test else None)
across_beta.link_to(across_beta.TESTS, "This test across β")
if test is None:
    show.note(own_test)
show.table(hypotheses.tests_table(analysis))
