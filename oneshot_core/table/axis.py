"""What z is measured along."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Bools, Floats


@dataclass(frozen=True)
class Axis:
    """The quantity whose distribution is modelled: z = (`transform`(value) − μ)/σ.

    Attributes
    ----------
    name : str
        How a saved analysis knows it.
    noun : str
        What people call a value.
    transform, inverse : callable
        From the user's values to the scale of μ, and back again.
    origin : float
        The value at which nothing has acted on a device yet. The transform is defined above it.
    centre, unit : float
        The solver works in positions (transform(value) − `centre`)/`unit`, which frees it from the user's units.
    """

    name: str
    noun: str
    transform: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    origin: float
    centre: float = 0.0
    unit: float = 1.0

    @property
    def is_stimulus(self) -> bool:
        """Whether devices fire once a stimulus exceeds their threshold, instead of failing with age."""
        return self.noun == STIMULUS.noun

    @property
    def is_log(self) -> bool:
        return self.origin == 0

    @property
    def large_step(self) -> float:
        """On the scale of μ: a factor of e on a log scale, and otherwise the spread of the tested values."""
        return 1.0 if self.is_log else self.unit

    def is_past_origin(self, values: Floats) -> Bools:
        return values > self.origin

    def position(self, values: Floats | float) -> Floats:
        """The solver's position of each value. The origin has none, and gets 0."""
        values = np.asarray(values, dtype=float)
        is_past = self.is_past_origin(values)
        return np.where(is_past, (self.transform(np.where(is_past, values, 1.0)) - self.centre) / self.unit, 0.0)

    def transformed(self, position: Floats) -> Floats:
        """A position on the scale of μ, such as log time."""
        return self.centre + self.unit * position


AGE = Axis("age", "time", np.log, np.exp, origin=0.0)
STIMULUS = Axis("linear", "stimulus", np.positive, np.positive, origin=-np.inf)
LOG_STIMULUS = Axis("log", "stimulus", np.log, np.exp, origin=0.0)
AXES = {axis.name: axis for axis in (AGE, STIMULUS, LOG_STIMULUS)}
