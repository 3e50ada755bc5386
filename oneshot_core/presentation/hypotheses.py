"""Tests as questions and verdicts in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oneshot_core.analysis.curves import verdict_changes
from oneshot_core.analysis.results import Analysis
from oneshot_core.basics import Floats, listing, quoted
from oneshot_core.estimation.path import BetaPath
from oneshot_core.inference.requirement import RequirementResult
from oneshot_core.inference.wald import ChiSquaredTest, Constraint, Hypothesis, linear_hypothesis, usual_tests
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import DUDS
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.table import Cell, ResultTable, Shown

# By kind of test: the question, and the finding if the hypothesis is rejected.
_WORDING = {
    "no_effect": ("Does {} matter?", "{} matters"),
    "no_life_effect": ("Does {} change typical life?", "{} changes typical life"),
    "no_shape_effect": ("Does {} change the shape?", "{} changes the shape"),
    "no_stress_effect": ("Does any stress matter?", "at least one stress matters"),
    "constant_shape": ("Is the shape constant?", "the shape changes with stress"),
}


@dataclass(frozen=True, eq=False)
class WordedQuestion:
    """`finding` is what can be claimed when the hypothesis is rejected."""

    key: str
    question: str
    finding: str


DUD_QUESTION = WordedQuestion("no_duds", "Are there duds?", "there are duds")


@dataclass(frozen=True, eq=False)
class WordedTest(WordedQuestion):
    """If there is one constraint, `subject` is what it is about, its value under the hypothesis, and their unit."""

    hypothesis: Hypothesis
    subject: tuple[str, float, str] = ("effect", 0.0, "")


def ready_made_tests(design: Design) -> list[WordedTest]:
    tests = []
    for test in usual_tests(design):
        question, finding = (text.format(test.term.title if test.term else "") for text in _WORDING[test.kind])
        own = [labels.parameter_words(each) for each in design.free if test.term and each.term == test.term]
        name, unit = own[0] if len(own) == 1 else ("effect", "")
        tests.append(WordedTest(test.key, question, finding, test.hypothesis, (name, 0.0, unit)))
    return tests


def own_test(design: Design, constraints: Sequence[Constraint]) -> WordedTest:
    hypothesis = linear_hypothesis(design, constraints)
    claim = " and ".join(_equation(*constraint) for constraint in constraints)
    subject = (f"value of {claim.rpartition(' = ')[0]}", constraints[0][1], "")
    return WordedTest("constraints", f"Is {claim}?", f"{claim} is wrong", hypothesis, subject)


def value_test(design: Design, symbol: str, value: float) -> WordedTest:
    """That one parameter equals a value, in the engineer's words for it."""
    name, unit = labels.parameter_words(design.parameters[symbol])
    stated, hypothesis = f"{formats.given(value)} {unit}".strip(), linear_hypothesis(design, [({symbol: 1.0}, value)])
    question, finding = f"Is the {name} {stated}?", f"the {name} differs from {stated}"
    return WordedTest(f"equals:{symbol}", question, finding, hypothesis, (name, value, unit))


def value_tests(design: Design) -> list[WordedTest]:
    """One for each parameter. Influence on such a test is the same for any value."""
    return [
        replace(
            value_test(design, each.symbol, 0.0), question=f"Has the {labels.parameter_words(each)[0]} a given value?"
        )
        for each in design.free
        if each.part != DUDS
    ]


def all_tests(analysis: Analysis) -> list[WordedTest]:
    """The ready-made tests, and those of the user's own that fit this model."""
    design, settings, free = analysis.design, analysis.settings, {each.symbol for each in analysis.design.free}
    values = [value_test(design, *pair) for pair in settings.tested_values.items() if pair[0] in free]
    values = [test for test in values if test.hypothesis.is_testable(analysis.fit.estimates)[0]]
    own = [own_test(design, settings.constraints)] if analysis.own_hypothesis else []
    return [*ready_made_tests(design), *values, *own]


def verdict(test: WordedQuestion, result: ChiSquaredTest, confidence: float) -> str:
    symbol = "W" if isinstance(test, WordedTest) else "likelihood ratio"
    figures = f"{symbol} = {formats.number(result.statistic)}, {result.df} df, {formats.p_equals(result.pvalue)}"
    threshold = formats.percent(1 - confidence)
    if result.rejects(confidence):
        return f"The data show that {test.finding}, at the {threshold} significance level ({figures})."
    return (
        f"The data do not settle whether {test.finding} ({figures}; not significant at {threshold}). "
        "That is not evidence of no effect."
    )


def dud_verdict(analysis: Analysis) -> str:
    check, confidence = analysis.study.dud_check, analysis.settings.confidence
    if check is None:
        return "These groups are too few to tell duds from wear-out. Add a group of new or young devices."
    share = f" Maximum likelihood puts them at {formats.number(100 * check.fit.duds, digits=2)}%." if check.fit else ""
    if math.isinf(check.test.statistic):
        return f"There are duds: some devices failed at time zero.{share}"
    figures = f"likelihood ratio {formats.number(check.test.statistic)}, {formats.p_equals(check.test.pvalue)}"
    if check.test.rejects(confidence):
        threshold = formats.percent(1 - confidence)
        return f"The data show that there are duds, at the {threshold} significance level ({figures}).{share}"
    return f"The data do not show duds ({figures}). That does not rule out a small share of them."


def all_results(analysis: Analysis) -> list[tuple[WordedQuestion, ChiSquaredTest]]:
    """Every test that applies: the Wald tests, then those by likelihood ratio."""
    results: list[tuple[WordedQuestion, ChiSquaredTest]] = [
        (test, test.hypothesis.test(analysis.fit)) for test in all_tests(analysis)
    ]
    for name, test in analysis.study.unfitted_level_tests.items():
        question, finding = (text.format(name) for text in _WORDING["no_effect"])
        results.append((WordedQuestion(f"no_effect:{name}", question, finding), test))
    return [*results, (DUD_QUESTION, check.test)] if (check := analysis.study.dud_check) else results


def tests_table(analysis: Analysis) -> ResultTable:
    alpha, rows = 1 - analysis.settings.confidence, []
    for test, result in all_results(analysis):
        outcome = (
            f"Shown: {test.finding}" if result.rejects(analysis.settings.confidence) else "Not settled by these data"
        )
        row: list[Cell] = [
            test.question,
            result.statistic,
            result.df,
            Shown(result.pvalue, formats.pvalue(result.pvalue)),
            outcome,
        ]
        rows.append(row)
    note = f"Verdicts at the {formats.percent(alpha)} significance level. “Not settled” is not evidence of no effect."
    if by_ratio := [test.question for test, _ in all_results(analysis) if not isinstance(test, WordedTest)]:
        note += f" All are Wald tests but {quoted(by_ratio)}, by likelihood ratio at β = 0."
    return ResultTable("Tests", ["Question", "Statistic", "df", "p-value", "Verdict"], rows, note)


def stability_sentence(path: BetaPath, pvalues: Floats, confidence: float) -> str:
    if changes := verdict_changes(path, pvalues, confidence):
        return f"The verdict hangs on β: it changes at β = {listing(f'{beta:g}' for beta in changes)}."
    return f"The verdict is the same at every β{' that has an estimate' if np.isnan(pvalues).any() else ''}."


def _equation(coefficients: Mapping[str, float], value: float) -> str:
    terms = [
        f"{'−' if factor < 0 else '+'} {'' if abs(factor) == 1 else f'{formats.given(abs(factor))}·'}{name}"
        for name, factor in coefficients.items()
        if factor
    ]
    return f"{' '.join(terms).removeprefix('+ ')} = {formats.given(value)}"


def own_test_sentence(answers: Analysis, result: RequirementResult) -> str:
    """The chosen model's own test of a required reliability."""
    design = answers.design
    name = labels.in_sentence(labels.quantity_label(design, answers.reliability))
    if design.source.conditions.size:
        name += f" and {labels.use_condition(design, answers.settings.use)}"
    bound = formats.probability(result.lower_bound, formats.DOWN)
    if result.met and not bound.startswith(">") and formats.value_of(bound) < result.required:
        bound = formats.given(result.required)  # Rounding down must not make a bound that passes seem to fail.
    statistic = result.statistic
    test = (
        f"z = {formats.number(statistic, digits=3)}, 1 df, "
        if statistic is not None and math.isfinite(statistic)
        else ""
    )
    return (
        f"Under the chosen model alone, the {formats.percent(result.confidence_level)} one-sided lower bound on {name} "
        f"is {bound} ({test}one-sided {formats.p_equals(result.pvalue)})."
    )
