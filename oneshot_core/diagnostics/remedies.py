"""The remedies that findings and refusals offer. Each is declared here once, for buttons, flags and advice alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from oneshot_core.errors import NoEstimateError
from oneshot_core.model.specification import BY_GROUP

REFERENCE_BETA = 0.3
_IGNORE = "ignore:"


@dataclass(frozen=True, eq=False)
class Remedy:
    """`changes` maps settings to their new values, and `role` is a (column, role) to read the file with.

    `label` is the button's text, and `subject` names the remedy in a sentence.
    """

    code: str
    label: str
    subject: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    role: tuple[str, str] | None = None


CONSTANT_SHAPE = Remedy("constant_shape", "Use a constant shape", "a constant shape", {"constant_shape": True})
BETA_ZERO = Remedy("likelihood", "Set β to 0", "maximum likelihood (β = 0)", {"beta": 0.0})
EXPONENTIAL = Remedy(
    "exponential",
    "Use the exponential distribution",
    "the exponential distribution, if a constant hazard can be assumed,",
    {"distribution": "exponential"},
)
WHOLE_GROUPS = Remedy(
    "groups",
    f"Guard against whole groups (β = {REFERENCE_BETA:g})",
    f"guarding against whole groups at β = {REFERENCE_BETA:g}",
    {"outliers": BY_GROUP, "beta": REFERENCE_BETA},
)
_BY_CODE = {remedy.code: remedy for remedy in (CONSTANT_SHAPE, BETA_ZERO, EXPONENTIAL, WHOLE_GROUPS)}


def leave_out(column: str) -> Remedy:
    return Remedy(_IGNORE + column, f"Leave out “{column}”", f"leaving out “{column}”", role=(column, "ignore"))


def remedies_of(refusal: NoEstimateError) -> list[Remedy]:
    """The remedies whose codes a refusal carries."""
    return [_BY_CODE.get(code) or leave_out(code.removeprefix(_IGNORE)) for code in refusal.remedies]
