"""The parts of a threshold test's review."""

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis, ThresholdOutcome
from oneshot_core.analysis.threshold_views import effects, without_each_shot
from oneshot_core.basics import NoEstimateError
from oneshot_core.diagnostics.findings import Excluded, ReadingNote
from oneshot_core.presentation.exports.front_page import FrontPage, Verdict
from oneshot_core.presentation.exports.records import changes_sentence, edits_table, exclusions_table, impersonal
from oneshot_core.presentation.exports.section import Section
from oneshot_core.presentation.groups import data_summary, rows_sentence
from oneshot_core.presentation.threshold import tables, words
from oneshot_core.presentation.threshold.cautions import cautions

BOUNDS, INFLUENCE = "Bounds and models", "Influence"
_IN_THE_RECORD = {Excluded.code, ReadingNote.code}


def front_page(source: Source, settings: Settings, outcome: ThresholdOutcome) -> FrontPage:
    notes = list(filter(None, [changes_sentence(source, settings, outcome)]))
    if isinstance(outcome, NoEstimateError):
        statement = ["The test shows no all-fire level and no no-fire level.", impersonal(str(outcome))]
        doubts = [impersonal(note) for note in source.data.notes if note not in source.data.quiet_notes]
        return FrontPage(Verdict.NO_CLAIM, statement, (), doubts, notes)
    said = cautions(outcome)
    notes += [words.effect_sentence(outcome, effect) for effect in effects(outcome)]
    notes += [impersonal(each.text) for each in said if not each.serious and each.code not in _IN_THE_RECORD]
    notes.append("The model's own bounds, which the standards ask for, are under “Behind the claim”.")
    # A level that misses its requirement leads, as it decides the verdict.
    levels = sorted(outcome.levels, key=lambda level: (level.met is not False, level.met is None))
    return FrontPage(
        _verdict(outcome),
        [*(words.claim_sentence(outcome, level) for level in levels), *filter(None, [words.chance_sentence(outcome)])],
        words.tiles(outcome)[:2],
        [impersonal(each.text) for each in said if each.serious],
        notes,
        tables.assumptions_table(outcome),
    )


def record(source: Source, settings: Settings) -> Section:
    changes = {
        "No shot was excluded.": exclusions_table(source, settings),
        "No edit is on record.": edits_table(source),
    }
    paragraphs = [
        f"{data_summary(source.data, settings.excluded)} {source.credit}".strip(),
        " ".join([rows_sentence(source), *map(impersonal, source.data.quiet_notes)]),
        " ".join(sentence for sentence, table in changes.items() if not table.rows),
    ]
    return Section("The test and its record", paragraphs, list(changes.values()))


def basis(outcome: ThresholdOutcome) -> Section:
    if isinstance(outcome, NoEstimateError):
        return Section("")
    found = [tables.levels_table(outcome), tables.chance_table(outcome), tables.conditions_table(outcome)]
    found += [tables.effects_table(outcome, effects(outcome)), tables.dixon_mood_table(outcome)]
    return Section(
        "Behind the claim", [f"{words.allows_for_sentence(outcome)} {words.estimate_sentence(outcome)}"], found
    )


def appendix(outcome: ThresholdOutcome) -> list[Section]:
    if isinstance(outcome, NoEstimateError):
        return []
    without = [(level, without_each_shot(outcome, level)) for level in outcome.levels]
    return [
        Section(BOUNDS, [words.fit_sentence(outcome)], [tables.models_table(outcome), tables.intervals_table(outcome)]),
        Section(INFLUENCE, [words.influence_sentence(outcome, *each) for each in without]),
    ]


def _verdict(results: ThresholdAnalysis) -> Verdict:
    if results.met is None:
        return Verdict.NO_REQUIREMENT
    if not results.met:
        return Verdict.NOT_MET
    return Verdict.PROVISIONAL if results.provisos else Verdict.MET
