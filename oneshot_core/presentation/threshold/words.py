"""The sentences and tiles of a threshold test."""

import math

from oneshot_core.analysis.threshold import Answer, LevelAnswer, ThresholdAnalysis
from oneshot_core.analysis.threshold_views import Effect, Moved, WithoutShots
from oneshot_core.basics import listing, quote, sentence_case
from oneshot_core.claims.weighing import UPPER
from oneshot_core.model.distributions import THRESHOLD_DISTRIBUTIONS, THRESHOLD_NAMES
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.tiles import Tile
from oneshot_core.presentation.weighed import set_aside_sentences
from oneshot_core.table.data import Condition, OneShotData

NONE, CONTRADICTED = "none", "contradicted"
WHAT_BETA_DOES = (
    "A higher β discounts a shot that is out of line with the rest, such as a stray misfire. It moves the estimate "
    "and the model's own bound. The claim counts every shot, until one is excluded on the Influence page."
)
TAKEN_AS_GIVEN = "every device can fire, and shots scatter no more than chance allows (φ = 1)"


def with_unit(data: OneShotData, text: str) -> str:
    return text if text == NONE else f"{text} {data.time_unit}".rstrip()


def outwards(answer: Answer) -> str:
    return formats.UP if answer.asked.side == UPPER else formats.DOWN


def level_text(level: LevelAnswer, value: float | None, is_bound: bool = True) -> str:
    if value is None or not level.shows(value):
        return NONE
    text = formats.number(value, outwards(level) if is_bound else formats.NEAREST)
    if not is_bound or level.required is None:
        return text
    # Rounding outwards must not make a bound that passes seem to fail.
    shown = formats.value_of(text)
    side = level.asked.side
    return formats.given(level.required) if side * value <= side * level.required < side * shown else text


def if_refuted(level: LevelAnswer) -> str:
    """What follows the model's own bound."""
    return f" ({CONTRADICTED} by the shots)" if level.is_bound_refuted else ""


def margin_text(level: LevelAnswer) -> str:
    return formats.MISSING if level.margin is None else formats.number(level.margin, formats.DOWN, digits=3)


def verdict_word(level: LevelAnswer) -> str:
    return formats.MISSING if level.met is None else "met" if level.met else "not demonstrated"


def place(data: OneShotData, use: Condition, opening: str = " for ") -> str:
    return f"{opening}{text}" if (text := labels.condition(data, use)) else ""


def subject(results: ThresholdAnalysis) -> str:
    settings, data = results.settings, results.data
    return (
        f"All-fire and no-fire levels at {formats.given(results.reliability)} reliability, with "
        f"{formats.percent(settings.confidence)} confidence{place(data, results.use, ', for ')}"
    )


def model_name(results: ThresholdAnalysis) -> str:
    name = THRESHOLD_NAMES[results.design.model.distribution]
    return f"{name} on a {results.data.axis.name} scale"


def sigma_name(data: OneShotData) -> str:
    return "σ of the natural log" if data.axis.is_log else "σ"


def claim_sentence(results: ThresholdAnalysis, level: LevelAnswer) -> str:
    data, required = results.data, level.required
    confidence, share = formats.percent(results.settings.confidence), formats.percent(results.reliability)
    claimed, is_all_fire = with_unit(data, level_text(level, level.claim)), level.asked.side == UPPER
    if not level.shows(level.claim):
        text = f"The test shows no {level.kind} level with {confidence} confidence{place(data, level.use)}."
    else:
        outcome = f"fire at {claimed} or more" if is_all_fire else f"do not fire at {claimed} or less"
        text = f"With {confidence} confidence, at least {share} of devices {outcome}{place(data, level.use, ', for ')}."
    if level.lot:
        text += f" That is for {' '.join(level.lot)}, which stands out, and holds for the others too."
    if required is None:
        return text
    text += f" The required {level.kind} level of {with_unit(data, formats.given(required))} is {verdict_word(level)}"
    if level.margin is None:
        return f"{text}."
    size = with_unit(data, margin_text(level).lstrip("−"))
    if not level.met:
        return f"{text}: the claim misses it by {size}."
    return f"{text}, with a margin of {size}{', subject to the cautions' * bool(results.provisos)}."


def conclusion(results: ThresholdAnalysis) -> list[str]:
    return [claim_sentence(results, level) for level in results.levels]


def estimate_sentence(results: ThresholdAnalysis) -> str:
    data, median, sigma = results.data, results.median, results.sigma
    if median is None or sigma is None:
        return (
            f"The model, {model_name(results)}, has no estimate{place(data, results.centre_use) * bool(results.fit)}."
        )
    estimator = "by maximum likelihood" if results.settings.beta == 0 else f"at β = {results.settings.beta:g}"
    spread = formats.number(sigma) if data.axis.is_log else with_unit(data, formats.number(sigma))
    is_logistic = results.design.model.distribution == THRESHOLD_DISTRIBUTIONS["logistic"]
    return (
        f"The median is {with_unit(data, formats.number(median))}{place(data, results.centre_use)}, and "
        f"{sigma_name(data)} is {spread} ({model_name(results)}, {estimator})."
        + (" The logistic's standard deviation is 1.81 σ." if is_logistic else "")
    )


def own_bound_note(results: ThresholdAnalysis) -> str:
    if results.settings.beta and results.fit:
        return f"The model's own bound is at β = {results.settings.beta:g}. SenTest and gonogo give the one at β = 0."
    return (
        "The model's own bound, by likelihood ratio, is the one that SenTest and gonogo give. In a short test it "
        "holds less often than it promises, so the claim is the figure to sign."
    )


def chance_text(answer: Answer, value: float) -> str:
    text = formats.probability(value, outwards(answer))
    if text.startswith(">") and answer.asked.side == UPPER:
        return "1"
    return text.rstrip("0") if text.startswith("0.999999999") else text


def chance_sentence(results: ThresholdAnalysis) -> str:
    if not results.chances or results.settings.stimulus is None:
        return ""
    data, (low, high) = results.data, results.chances
    least, most = (f"{chance_text(each, each.claim).lstrip('<> ')}{place(data, each.use)}" for each in (low, high))
    return (
        f"At {labels.age(data, results.settings.stimulus)}, the chance of firing is claimed to be at least {least} and "
        f"at most {most}, each with {formats.percent(results.settings.confidence)} confidence."
    )


def tails(results: ThresholdAnalysis) -> str:
    return listing((THRESHOLD_NAMES[name] for name in results.claimant.weights), "or")


def rests_on(results: ThresholdAnalysis) -> str:
    return f"Assumes {tails(results)} tails, a {results.data.axis.name} scale and no duds."


def allows_for_sentence(results: ThresholdAnalysis) -> str:
    asides = "".join(f" {sentence}" for sentence in set_aside_sentences(results.claimant, results.settings.set_aside))
    return (
        f"The claim allows for {tails(results)} thresholds, and for few shots. It counts every shot, so β does not "
        f"move it.{asides}"
    )


def shift_texts(data: OneShotData, moved: Moved) -> tuple[str, str]:
    """The estimate and its interval. On a log scale they are factors."""
    if (interval := moved.interval) is None or interval.estimate is None:
        return NONE, NONE

    def signed(value: float, rounding: str = formats.NEAREST) -> str:
        if math.isinf(value) or (data.axis.is_log and not value):
            return labels.UNBOUNDED
        if data.axis.is_log:
            return f"×{formats.number(value, rounding)}"
        return "+" * (value > 0) + formats.number(value, rounding, digits=3)

    return signed(interval.estimate), f"{signed(interval.low, formats.DOWN)} to {signed(interval.high, formats.UP)}"


def ends_text(moved: Moved) -> str:
    return " to ".join(each if isinstance(each, str) else formats.given(each) for each in (moved.start, moved.end))


def effect_sentence(results: ThresholdAnalysis, effect: Effect) -> str:
    data, name, pvalue = results.data, quote(effect.column), formats.p_equals(effect.test.pvalue)
    what = "the median" if effect.has_own_sigma else "the all-fire and no-fire levels"
    sentences = [f"{name} {'moves' if effect.is_shown else 'is not shown to move'} {what} ({pvalue})."]
    if len(effect.shifts) == 1:
        estimate, interval = shift_texts(data, effect.shifts[0])
        size = estimate if data.axis.is_log else with_unit(data, estimate)
        confidence = formats.percent(results.settings.confidence)
        told = "has no estimate" if estimate == NONE else f"is {size} ({confidence} interval {interval})"
        sentences.append(f"From {ends_text(effect.shifts[0])} the shift {told}.")
    if effect.has_own_sigma:
        sentences.append("But σ changes, so each level has a shift of its own.")
    elif not sentences[-1].endswith("no estimate."):
        sentences[-1] = f"{sentences[-1][:-1]}, if σ is unchanged."
    return " ".join(sentences)


def own_bounds_sentence(results: ThresholdAnalysis) -> str:
    data, confidence = results.data, formats.percent(results.settings.confidence)
    all_fire, no_fire = (
        with_unit(data, level_text(each, each.bound)) + place(data, each.use) + if_refuted(each)
        for each in results.levels
    )
    return f"The model's own {confidence} bounds are: all-fire, {all_fire}; no-fire, {no_fire}."


def fit_sentence(results: ThresholdAnalysis) -> str:
    checks = results.study.checks
    if checks is None or checks.goodness is None or not checks.goodness.df:
        return "These shots leave nothing over to check the model with."
    pvalue = formats.p_equals(checks.goodness.pvalue)
    if checks.fails_test:
        return f"The model fits these shots badly ({pvalue})."
    return f"The test of fit finds no clear fault ({pvalue}), but it cannot see the tails, where the two levels lie."


def influence_sentence(results: ThresholdAnalysis, level: LevelAnswer, without: WithoutShots) -> str:
    place, data = without.strongest, results.data
    if without.claims is not None:
        what, whole, value, is_bound = "claim", level.claim, float(without.claims[place]), True
    elif level.estimate is not None:
        what, whole, value, is_bound = "estimate", level.estimate, float(without.estimates[place]), False
    else:
        return f"The {level.kind} level has no estimate for a shot to move."
    before, after = (with_unit(data, level_text(level, each, is_bound)) for each in (whole, value))
    row = labels.group(without.data, int(without.groups[place]))
    if before == after:
        return f"The {level.kind} {what} is {before}, and stays so without {row}, which has most say in it."
    return f"The {level.kind} {what} moves most without {row}: from {before} to {after}."


def claim_tile(results: ThresholdAnalysis, level: LevelAnswer) -> Tile:
    name, value = f"{sentence_case(level.kind)} claim", _with_its_side(results.data, level, level.claim)
    if level.required is None:
        return Tile(name, value, "No requirement given")
    verdict = "is met" if level.met else "not demonstrated"
    return Tile(name, value, f"{formats.given(level.required)} {verdict}", level.met)


def tiles(results: ThresholdAnalysis) -> list[Tile]:
    """The two claims and the estimates."""
    data, median, sigma = results.data, results.median, results.sigma
    median_text, spread = (NONE if each is None else formats.number(each) for each in (median, sigma))
    # The subject above the tiles has what the user named.
    worst = {name: value for name, value in results.centre_use.items() if name not in results.use}
    where = formats.shortened(labels.condition(data, worst, longest_name=12), 20)
    model = sentence_case(THRESHOLD_NAMES[results.design.model.distribution])
    return [
        *(claim_tile(results, level) for level in results.levels),
        Tile("Median", with_unit(data, median_text), where or f"Robustness {results.settings.beta:g}"),
        Tile(sigma_name(data), spread if data.axis.is_log else with_unit(data, spread), model),
    ]


def _with_its_side(data: OneShotData, level: LevelAnswer, bound: float) -> str:
    text = with_unit(data, level_text(level, bound))
    return text if text == NONE else f"{'≤' if level.asked.side == UPPER else '≥'}{text}"
