"""Results that are a lower bound with no estimate."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from oneshot_core.basics.errors import InputError, require_choice
from oneshot_core.inference.quantities import Hazard, Quantity, Reliability
from oneshot_core.model.design import Design


@dataclass(frozen=True)
class BareBound:
    """An `Interval` with no estimate. `high` is the end of the quantity's range."""

    low: float
    high: float
    method: str
    confidence_level: float
    estimate: None = None
    one_sided: bool = True
    failed_runs: int = 0


class BoundsOnly(ABC):
    """Devices among which none failed, or all did. β plays no part in their bounds."""

    design: Design
    method: ClassVar[str]

    @abstractmethod
    def lower_bound(self, quantity: Quantity, confidence: float) -> float: ...

    @abstractmethod
    def pvalue(self, reliability: Reliability, required: float, confidence: float) -> float:
        """The greatest chance of no failure that a product with just the required reliability would have."""

    def bare_bound(self, quantity: Quantity, method: str | None, confidence: float) -> BareBound:
        require_choice("interval method", method or self.method, [self.method])
        if isinstance(quantity, Hazard):
            raise InputError("With no estimate the hazard has no lower bound. Ask for reliability or a life.")
        highest = 1.0 if isinstance(quantity, Reliability) else np.inf
        return BareBound(self.lower_bound(quantity, confidence), highest, self.method, confidence)
