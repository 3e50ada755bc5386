"""A claim as programs get it. These fields are a promise: add, but never rename or remove."""

from dataclasses import dataclass, replace

from oneshot_core.analysis.results import Analysis
from oneshot_core.claims.claim import WEIGHED, Claim
from oneshot_core.claims.lowest import LowestClaim
from oneshot_core.claims.rivals import Role
from oneshot_core.claims.weighed import WeighedClaim
from oneshot_core.presentation import lowest
from oneshot_core.presentation.assumption_words import alternative_text, assumption_text
from oneshot_core.presentation.cautions import Caution, worded


@dataclass(frozen=True)
class StatedRival:
    """A rival model of the lowest rule. It has no bound if it has no fit; `standing` says why it counts or not."""

    name: str
    estimate: float | None
    lower_bound: float | None
    counted: bool
    label: str
    standing: str


@dataclass(frozen=True)
class StatedAssumption:
    """`name` is that of its alternative, and `lower_bound` the claim under that, if the table gives one."""

    name: str
    text: str
    judgement: str
    pvalue: float | None
    alternative: str
    lower_bound: float | None


@dataclass(frozen=True)
class StatedClaim:
    """The number to sign.

    Attributes
    ----------
    lower_bound : float
    met : bool or None
        None unless a reliability is required.
    set_by : str
        The name of what gives the bound: "weighed", the alternative to a contradicted assumption, one of `readings`,
        or "tested" for the devices tested at the use condition.
    confidence_level : float
    readings : tuple of StatedRival
        Under the lowest rule.
    provisos : tuple of Caution
        If the requirement is met, the cautions that could overturn that.
    rule : {"weighed", "lowest"}
    assumptions : tuple of StatedAssumption
        Under the weighed rule.
    weights : dict of str to float
        Under the weighed rule, each model's weight.
    service_life : float or None
        Under the weighed rule, the age up to which the required reliability can be claimed.
    """

    lower_bound: float
    met: bool | None
    set_by: str
    confidence_level: float
    readings: tuple[StatedRival, ...]
    provisos: tuple[Caution, ...]
    rule: str
    assumptions: tuple[StatedAssumption, ...]
    weights: dict[str, float]
    service_life: float | None


def stated_claim(answers: Analysis, claim: Claim) -> StatedClaim:
    design, provisos = answers.design, tuple(worded(answers.provisos_of(claim), answers.design))
    stated = StatedClaim(
        claim.lower_bound, claim.met, WEIGHED, claim.request.confidence, (), provisos, claim.rule, (), {}, None
    )
    if isinstance(claim, LowestClaim):
        readings = tuple(
            StatedRival(
                row.name,
                row.bound and row.bound.estimate,
                row.bound and row.bound.low,
                row.counted,
                lowest.row_label(design, row),
                lowest.standing_text(claim, row),
            )
            for row in claim.rows
        )
        return replace(stated, set_by=claim.set_by.name, readings=readings)
    assert isinstance(claim, WeighedClaim)
    assumptions = tuple(
        StatedAssumption(
            each.alternative.name,
            assumption_text(claim.weighed.design, each.alternative),
            each.judgement.value,
            each.pvalue,
            alternative_text(claim.weighed.design, each.alternative),
            claim.under(each),
        )
        for each in claim.weighed.assumptions
    )
    set_by = Role.TESTED_HERE.value if claim.evidence else claim.set_by.alternative.name if claim.set_by else WEIGHED
    return replace(
        stated,
        set_by=set_by,
        assumptions=assumptions,
        weights={variant.name: weight for variant, weight in claim.weighed.weights.items()},
        service_life=answers.service_life_claim.lower_bound if answers.service_life_claim else None,
    )
