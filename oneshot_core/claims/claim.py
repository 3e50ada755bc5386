"""What a claim is under either rule."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from oneshot_core.basics import InputError, require_choice
from oneshot_core.diagnostics.findings import Finding
from oneshot_core.diagnostics.left_out import WithoutEach
from oneshot_core.inference.quantities import BLife, MeanLife, Quantity, Reliability

WEIGHED, LOWEST = RULES = ("weighed", "lowest")


class ClaimRequest(NamedTuple):
    """The `confidence`, the reliability `required` at the mission `time`, and reasons by candidate's name."""

    confidence: float
    required: float | None = None
    time: float | None = None
    set_aside: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Claim(ABC):
    """A one-sided lower bound on a quantity, to sign."""

    quantity: Quantity
    request: ClaimRequest
    rule: ClassVar[str]

    @property
    @abstractmethod
    def lower_bound(self) -> float: ...

    @property
    @abstractmethod
    def without_each(self) -> WithoutEach | None: ...

    @property
    @abstractmethod
    def names_to_set_aside(self) -> list[str]: ...

    @abstractmethod
    def beside(self, findings: list[Finding]) -> list[Finding]:
        """What to say of the chosen model's findings beside this claim, which has allowed for some of them."""

    @abstractmethod
    def provisos(self, findings: list[Finding]) -> list[Finding]:
        """Those that could overturn it."""

    @property
    def met(self) -> bool | None:
        """None unless this is the claim on a reliability that is required."""
        required = self.request.required
        return None if required is None or not isinstance(self.quantity, Reliability) else self.lower_bound >= required

    def require_known_names(self) -> None:
        for name, _ in self.request.set_aside:
            require_choice("model that can be set aside called", name, self.names_to_set_aside)


def require_claimable(quantity: Quantity) -> None:
    if not isinstance(quantity, Reliability | BLife | MeanLife):
        raise InputError("A claim is a lower bound on reliability or a life. Ask for one of those, or use interval.")
