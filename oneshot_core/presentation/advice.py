"""What it would take to meet a requirement that was missed, in words."""

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.typed_values import stated_text
from oneshot_core.claims.advice import AgeMore, FireNew, KnowEffect, Obstacle, OneLot, Way
from oneshot_core.presentation import labels
from oneshot_core.presentation.claim import low_text, service_life_text

_OBSTACLES = {
    Obstacle.PRODUCT: "the product itself, so more testing is unlikely to help",
    Obstacle.LOT: "a lot that is worse than the rest",
    Obstacle.CONTRADICTED: "an assumption that the data contradict",
    Obstacle.DEVICES: "too few devices",
    Obstacle.DISTANCE: "the distance from the test to the mission",
    Obstacle.DISTRIBUTION: "not knowing which distribution lives follow",
    Obstacle.DUDS: "possible duds, which the test is too small to rule out",
    Obstacle.SCATTER: "batches that may differ by more than chance",
}


def obstacle_sentence(analysis: Analysis) -> str:
    """Empty unless there is advice."""
    advice = analysis.advice
    if advice is None:
        return ""
    sequel = " Any one of these would meet the requirement:" if advice.ways or analysis.has_service_life else ""
    if not advice.ways and advice.obstacle not in {Obstacle.PRODUCT, Obstacle.LOT}:
        sequel = f" No one group of devices would make up for it, but a follow-up test with several may.{sequel}"
    return f"What holds the claim back most is {_OBSTACLES[advice.obstacle]}.{sequel}"


def way_text(analysis: Analysis, way: Way) -> str:
    data = analysis.design.source
    match way:
        case FireNew(devices):
            if (record := analysis.settings.acceptance) is None:
                return f"About {devices:,} new devices fired without a dud."
            return (
                f"About {devices:,} more new devices fired without a dud, which makes {record[1] + devices:,} in all."
            )
        case OneLot():
            return "Grounds for saying that devices of all these ages were made alike, as one lot."
        case AgeMore(devices, condition, time):
            where = f" at {labels.condition(data, condition)}" if condition else ""
            outcome = "if they fail as expected. That gives about an even chance"
            outcome = outcome if analysis.design.aged.failures.any() else "if none fails"
            return f"About {devices:,} more devices{where}, aged to {labels.age(data, time)}, {outcome}."
        case KnowEffect(stress, _, stated):
            ends = stated_text(stated, " and ")
            if stress.relation.unit:
                return f"An activation energy known from other work to lie between {ends} eV."
            return f"The {stress.relation.effect.format(stress.title)} known from other work to lie between {ends}."


def unsaid_sentence(analysis: Analysis, with_flag: bool = False) -> str:
    """Asks for the one thing that would most raise the claim. Empty if there is none."""
    if (found := analysis.unsaid) is None:
        return ""
    would = f"the claim would be {low_text(found.claim)}{', which passes' if found.claim.met else ''}"
    if isinstance(found.way, OneLot):
        question, flag, condition = "Are all these devices of one lot?", "--set-aside lots=REASON", "If so"
    else:
        question, flag = "Is there an acceptance record?", "--acceptance DUDS/FIRED"
        condition = f"With no dud in {found.way.devices:,}"
    return f"{question} {condition}, {would}{f' ({flag})' if with_flag else ''}."


def shorter_mission_text(analysis: Analysis) -> str:
    return f"A mission within the service life of {service_life_text(analysis)}." if analysis.has_service_life else ""


def advice_lines(analysis: Analysis) -> list[str]:
    """The obstacle, and then a line for each way through."""
    if analysis.advice is None:
        return []
    ways = [shorter_mission_text(analysis), *(way_text(analysis, way) for way in analysis.advice.ways)]
    return [obstacle_sentence(analysis), *(f"- {text}" for text in ways if text)]
