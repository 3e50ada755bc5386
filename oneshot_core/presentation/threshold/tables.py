"""The tables of a threshold test."""

import math

from oneshot_core.analysis.threshold import Answer, LevelAnswer, Series, ThresholdAnalysis
from oneshot_core.analysis.threshold_views import Effect, WithoutShots, intervals, tested_conditions
from oneshot_core.basics import sentence_case
from oneshot_core.claims.assumptions import Assumption, Judgement
from oneshot_core.claims.thresholds import likelihood_bound
from oneshot_core.inference.dixon_mood import LEAST_SPREAD, STEPS_IN_SIGMAS
from oneshot_core.model.distributions import THRESHOLD_NAMES
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.assumption_words import assumption_text
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.presentation.threshold import words
from oneshot_core.table.data import OneShotData

_JUDGEMENTS = {
    Judgement.CONTRADICTED: "Contradicted",
    Judgement.SUPPORTED: "Supported",
    Judgement.NOT_CONTRADICTED: "Not contradicted",
    Judgement.CANNOT_TELL: "Cannot tell",
}
_OWN = "Model's own bound"


def level_cell(level: LevelAnswer, value: float | None, is_bound: bool = True) -> Shown:
    text = words.level_text(level, value, is_bound)
    return Shown(math.nan if value is None or text == words.NONE else value, text)


def own_bound_cell(level: LevelAnswer) -> Shown:
    value, text, _ = level_cell(level, level.bound)
    return Shown(value, text + words.if_refuted(level), needs_text=level.is_bound_refuted)


def levels_table(results: ThresholdAnalysis) -> ResultTable:
    rows: list[list[Cell]] = []
    for level in results.levels:
        row: list[Cell] = [sentence_case(level.kind) + words.place(results.data, level.use, ", ")]
        row += [level_cell(level, level.estimate, False), own_bound_cell(level), level_cell(level, level.claim)]
        if results.met is not None:
            margin = Shown(math.nan if level.margin is None else level.margin, words.margin_text(level))
            required = Shown(math.nan, formats.MISSING) if level.required is None else _given(level.required)
            row += [required, margin, sentence_case(words.verdict_word(level))]
        rows.append(row)
    columns = ["Level", "Estimate", _OWN, "Claim", *([] if results.met is None else ["Required", "Margin", "Verdict"])]
    return ResultTable(_in_unit("The two levels", results.data), columns, rows, words.own_bound_note(results))


def chance_table(results: ThresholdAnalysis) -> ResultTable:
    def cells(answer: Answer) -> list[Cell]:
        estimate = answer.estimate
        return [
            Shown(math.nan, words.NONE) if estimate is None else Shown(estimate, formats.probability(estimate)),
            *(Shown(value, words.chance_text(answer, value)) for value in (answer.bound, answer.claim)),
        ]

    rows: list[list[Cell]] = [
        [side + words.place(results.data, answer.use, ", "), *cells(answer)]
        for side, answer in zip(("At least", "At most"), results.chances, strict=False)
    ]
    title = f"Chance of firing at {labels.age(results.data, results.settings.stimulus or 0)}"
    return ResultTable(title, ["Bound", "Estimate", _OWN, "Claim"], rows)


def conditions_table(results: ThresholdAnalysis) -> ResultTable:
    """Empty unless something may shift the threshold."""
    rows: list[list[Cell]] = []
    for use in tested_conditions(results) if results.design.terms else ():
        row: list[Cell] = [labels.condition(results.data, use), _estimate(results.median_at(use))]
        for level in results.levels_at(use):
            row += [own_bound_cell(level), level_cell(level, level.claim)]
        rows.append(row)
    columns = ["Condition", "Median", "All-fire, own bound", "All-fire claim", "No-fire, own bound", "No-fire claim"]
    return ResultTable(_in_unit("At each tested condition", results.data), columns, rows)


def effects_table(results: ThresholdAnalysis, effects: list[Effect]) -> ResultTable:
    rows: list[list[Cell]] = []
    for effect in effects:
        pvalues = [_pvalue(effect.test.pvalue), _pvalue(effect.wald.pvalue if effect.wald else None)]
        for moved in effect.shifts:
            text, interval = words.shift_texts(results.data, moved)
            size = moved.interval.estimate if moved.interval else None
            shift = Shown(math.nan if size is None else size, text)
            rows.append([effect.column, words.ends_text(moved), shift, interval, *pvalues])
    confidence, beta = formats.percent(results.settings.confidence), results.settings.beta
    columns = ["Column", "From and to", "Shift", f"{confidence} interval", "p", f"Wald p, β = {beta:g}"]
    note = (
        "With one σ for all, the median and both levels shift alike. The shift, its two-sided interval and p are by "
        "likelihood ratio, so β does not move them. Each p is for the whole column. In short series, p runs "
        "somewhat low and the interval somewhat narrow."
    )
    return ResultTable("Shifts of the threshold", columns, rows, note)


def intervals_table(results: ThresholdAnalysis) -> ResultTable:
    data, (all_fire, no_fire) = results.data, results.levels
    rows: list[list[Cell]] = []
    for name, found in intervals(results).items():
        use = no_fire.use if name == no_fire.kind else all_fire.use
        label = words.sigma_name(data) if name == "sigma" else sentence_case(name) + words.place(data, use, ", ")
        floor = 0.0 if name == "sigma" else all_fire.floor
        ends = (
            _end(value, rounding, floor)
            for each in found
            for value, rounding in ((each.low, formats.DOWN), (each.high, formats.UP))
        )
        estimate = found[0].estimate
        rows.append([label, _estimate(estimate if estimate is not None and estimate > floor else None), *ends])
    columns = ["Quantity", "Estimate", "Profile, lower", "Profile, upper", "Asymptotic, lower", "Asymptotic, upper"]
    note = (
        f"Each end is a one-sided {formats.percent(results.settings.confidence)} bound of the chosen model. The "
        "profile gives the model's own bound. Asymptotic bounds, from the standard error, are too narrow "
        "in a short test."
    )
    return ResultTable(_in_unit("Bounds by each method", data), columns, rows, note)


def assumptions_table(results: ThresholdAnalysis) -> ResultTable:
    def row(assumption: Assumption) -> list[Cell]:
        pvalue = "" if assumption.pvalue is None else f" ({formats.p_equals(assumption.pvalue)})"
        text = assumption_text(results.design, assumption.alternative)
        return [text if text.startswith("σ") else sentence_case(text), _JUDGEMENTS[assumption.judgement] + pvalue]

    tails = f"Thresholds are {words.tails(results)} on a {results.data.axis.name} scale, far into the tails"
    rows: list[list[Cell]] = [[tails, "Cannot tell"], [sentence_case(words.TAKEN_AS_GIVEN), "Taken as given"]]
    return ResultTable(
        "What the claim assumes", ["Assumption", "The shots"], rows + list(map(row, results.claimant.assumptions))
    )


def models_table(results: ThresholdAnalysis) -> ResultTable:
    claimant, confidence, rows = results.claimant, results.settings.confidence, list[list[Cell]]()
    for name, weight in claimant.weights.items():
        bounds = (
            level_cell(each, likelihood_bound(claimant, name, each.asked, each.use, confidence))
            for each in results.levels
        )
        label = f"{sentence_case(THRESHOLD_NAMES[name])}, own bound"
        rows.append([label, Shown(weight, formats.rounded_percent(weight)), *bounds])
    rows.append(["The claim", "", *(level_cell(each, each.claim) for each in results.levels)])
    note = "The models' own bounds are by likelihood ratio, at β = 0."
    return ResultTable(
        _in_unit("The models that are weighed", results.data), ["Model", "Weight", "All-fire", "No-fire"], rows, note
    )


def dixon_mood_table(results: ThresholdAnalysis) -> ResultTable:
    """Empty unless there is a Bruceton series."""
    data, (all_fire, no_fire) = results.data, results.levels
    rows: list[list[Cell]] = []
    for series in results.series:
        figures, place = series.figures, words.place(series.shots, series.condition, ", ")
        levels = level_cell(all_fire, figures.all_fire, False), level_cell(no_fire, figures.no_fire, False)
        rows.append([f"Dixon–Mood{place}", figures.median, figures.sigma, *levels, _validity(series)])
    for use in filter(results.fit_at, tested_conditions(results) if rows else ()):
        levels_here = (level_cell(each, each.estimate, False) for each in results.levels_at(use))
        ours = [_estimate(results.median_at(use)), _estimate(results.sigma), *levels_here]
        rows.append([f"OneShot's fit{words.place(data, use, ', ')}", *ours, ""])
    note = (
        f"These are estimates, with no confidence. Dixon and Mood's formula holds if M = (NB − A²)/N² is above "
        f"{LEAST_SPREAD:g} and the step is {STEPS_IN_SIGMAS[0]:g} to {STEPS_IN_SIGMAS[1]:g} σ."
    )
    columns = ["Method", "Median", words.sigma_name(data), "All-fire", "No-fire", "Valid?"]
    return ResultTable(_in_unit("The Bruceton calculation", data), columns, rows, note)


def left_out_table(results: ThresholdAnalysis, level: LevelAnswer, without: WithoutShots) -> ResultTable:
    data, claims = without.data, without.claims
    rows: list[list[Cell]] = [
        [
            sentence_case(labels.group(data, group)),
            outcome_text(data, group),
            level_cell(level, float(without.estimates[place]), False),
            *([] if claims is None else [level_cell(level, float(claims[place]))]),
        ]
        for place, group in enumerate(without.groups.tolist())
    ]
    columns = ["Left out", "Result", "Estimate", *([] if claims is None else ["Claim"])]
    note = "" if len(rows) == len(data) else f"The {len(rows)} least expected of {len(data):,} rows."
    note += "" if claims is None else " The assumptions are not tested again for each."
    return ResultTable(_in_unit(f"The {level.kind} level without each row", results.data), columns, rows, note.strip())


def outcome_text(data: OneShotData, group: int) -> str:
    if data.devices[group] == 1:
        return "Fire" if data.failures[group] else "No fire"
    return f"{data.failures[group]:,.0f} of {data.devices[group]:,.0f} fired"


def _validity(series: Series) -> str:
    figures = series.figures
    spread, step = (formats.number(each, digits=3) for each in (figures.spread, figures.step_in_sigmas))
    return f"{'Yes' if figures.is_valid else 'No'}: M = {spread}, step {step} σ"


def _in_unit(title: str, data: OneShotData) -> str:
    return f"{title} ({data.time_unit})" if data.time_unit else title


def _given(value: float) -> Shown:
    return Shown(value, formats.given(value))


def _estimate(value: float | None) -> Cell:
    return Shown(math.nan, words.NONE) if value is None else value


def _pvalue(value: float | None) -> Shown:
    return Shown(math.nan if value is None else value, formats.pvalue(value))


def _end(value: float, rounding: str, floor: float) -> Shown:
    return Shown(value, formats.number(value, rounding)) if floor < value < math.inf else Shown(math.nan, words.NONE)
