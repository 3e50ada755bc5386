"""A claim as programs get it. Its fields are part of the public API."""

from dataclasses import dataclass

from oneshot_core.analysis.results import Analysis
from oneshot_core.claims.claim import Claim
from oneshot_core.presentation.assumption_words import alternative_text, assumption_text
from oneshot_core.presentation.cautions import Caution, worded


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
        The name of what gives the bound: "weighed", the alternative to a contradicted assumption, or "tested"
        for the devices tested at the use condition.
    confidence_level : float
    provisos : tuple of Caution
        If the requirement is met, the cautions that could overturn that.
    assumptions : tuple of StatedAssumption
    weights : dict of str to float
        Each model's weight.
    service_life : float or None
        The age up to which the required reliability can be claimed.
    lot : dict of str to str
        The column and the label, if the bound is that of a pooled lot which stands out.
    """

    lower_bound: float
    met: bool | None
    set_by: str
    confidence_level: float
    provisos: tuple[Caution, ...]
    assumptions: tuple[StatedAssumption, ...]
    weights: dict[str, float]
    service_life: float | None
    lot: dict[str, str]


def stated_claim(answers: Analysis, claim: Claim) -> StatedClaim:
    assumptions = tuple(
        StatedAssumption(
            each.alternative.name,
            assumption_text(claim.claimant.design, each.alternative),
            each.judgement.value,
            each.pvalue,
            alternative_text(claim.claimant.design, each.alternative),
            claim.under(each),
        )
        for each in claim.claimant.assumptions
    )
    set_by = "tested" if claim.evidence else claim.found.set_by.alternative.name if claim.found.set_by else "weighed"
    return StatedClaim(
        claim.lower_bound,
        claim.met,
        confidence_level=claim.confidence,
        provisos=tuple(worded(answers.provisos_of(claim), answers.design)),
        set_by=set_by,
        assumptions=assumptions,
        weights=claim.claimant.weights,
        lot=dict([claim.found.lot] if claim.found.lot else []),
        service_life=answers.service_life_claim.lower_bound if answers.service_life_claim else None,
    )
