"""What the pages, the terminal and the report show of a threshold test."""

from collections.abc import Iterator
from functools import partial

from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.analysis.threshold_views import effects, without_each_shot
from oneshot_core.diagnostics.findings import Excluded, ReadingNote
from oneshot_core.presentation.document import Block, Chart, Document, Findings, Headline, Note, Section, Verdict
from oneshot_core.presentation.threshold import figures, tables, words


def findings(results: ThresholdAnalysis) -> Findings:
    """But for exclusions, which each page and the report's record give."""
    return Findings([each for each in results.findings if not isinstance(each, Excluded)], results.design)


def cautions(results: ThresholdAnalysis) -> Findings:
    return findings(results).only(lambda each: each.serious)


def response(results: ThresholdAnalysis) -> Chart:
    return Chart("", partial(figures.response_figure, results))


def shifts(results: ThresholdAnalysis) -> str:
    found = sorted(effects(results), key=lambda effect: effect.test.pvalue)
    return " ".join(words.effect_sentence(results, effect) for effect in found)


def answers(results: ThresholdAnalysis) -> Iterator[Block]:
    for table in (tables.levels_table, tables.chance_table, tables.conditions_table, tables.dixon_mood_table):
        yield table(results)


def fit(results: ThresholdAnalysis) -> Iterator[Block]:
    yield response(results)
    # The first screen has room for one more block. For a column that is pooled, that is its caution.
    yield from (shifts(results), findings(results))[:: 1 if results.design.terms else -1]
    yield from answers(results)
    yield Note(words.estimate_sentence(results))


def intervals(results: ThresholdAnalysis) -> Iterator[Block]:
    table = tables.intervals_table(results)
    yield from (Headline(words.own_bounds_sentence(results)), cautions(results))
    yield Chart("", partial(figures.bounds_figure, results)) if table else response(results)
    yield from (table, tables.levels_table(results), tables.chance_table(results))


def tests(results: ThresholdAnalysis) -> Iterator[Block]:
    found = effects(results)
    clearest = min(found, key=lambda effect: effect.test.pvalue, default=None)
    yield Headline(words.effect_sentence(results, clearest) if clearest else " ".join(words.conclusion(results)))
    yield from (cautions(results), response(results), tables.effects_table(results, found))
    yield from (tables.levels_table(results), words.fit_sentence(results))
    if results.met is None:
        yield Note("Enter a required level in the sidebar for a verdict.")
    if not found:
        yield Note("To test whether ageing or a lot moves the levels, add a column that gives it for each shot.")


def models(results: ThresholdAnalysis) -> Iterator[Block]:
    yield from (Headline(words.allows_for_sentence(results)), cautions(results))
    yield from (tables.assumptions_table(results), tables.models_table(results), tables.dixon_mood_table(results))
    yield f"{words.estimate_sentence(results)} {words.fit_sentence(results)}"


def review(results: ThresholdAnalysis, with_appendix: bool) -> Document:
    # A level that misses its requirement leads, as it decides the verdict.
    levels = sorted(results.levels, key=lambda level: (level.met is not False, level.met is None))
    basis = f"{words.allows_for_sentence(results)} {words.estimate_sentence(results)}"
    return Document(
        Verdict.of(results.met, bool(results.provisos)),
        [*(words.claim_sentence(results, level) for level in levels), words.chance_sentence(results)],
        words.tiles(results)[:2],
        tables.levels_table(results),
        [
            cautions(results),
            response(results),
            tables.assumptions_table(results),
            Note(shifts(results)),
            findings(results).only(lambda each: not (each.serious or isinstance(each, ReadingNote))),
            Note("The model's own bounds, which the standards ask for, are under “Behind the claim”."),
        ],
        [Section("Behind the claim", [basis, *answers(results), tables.effects_table(results, effects(results))])],
        list(_appendix(results)) if with_appendix else [],
    )


def _appendix(results: ThresholdAnalysis) -> Iterator[Section]:
    levels = results.levels
    charts = (Chart(f"The {each.kind} level across β", partial(figures.beta_figure, results, each)) for each in levels)
    checks = (words.fit_sentence(results), tables.models_table(results), tables.intervals_table(results))
    yield Section("Bounds and models", [*checks, *charts])
    moves = (words.influence_sentence(results, each, without_each_shot(results, each)) for each in levels)
    yield Section("Influence", moves)
