"""How a stress, in the user's units, enters the model."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oneshot_core.basics import Floats, InputError

KELVIN_PER_ELECTRONVOLT = 11604.518
# Ageing tests that all run colder than this are far rarer than Celsius taken for kelvin.
COLDEST_PLAUSIBLE_KELVIN = 200.0
_TEMPERATURE_NAME = re.compile(r"(?<![a-z])temp|°|celsius|kelvin|fahrenheit|deg[ _]?[cf]\b", re.IGNORECASE)
_OVEN_NAME = re.compile(r"(?<![a-z])(oven|chamber|heat)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Relation:
    """A transform that is defined for values above `floor`. `unit` is set for temperatures.

    `constant` is the engineer's word for its effect on life, and `effect` the same for a named stress.
    `direction` is −1 if the transform falls as the stress rises.
    """

    label: str
    transform: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    floor: float = -np.inf
    unit: str = ""
    constant: str = "effect"
    effect: str = "effect of {}"
    direction: int = 1


def _arrhenius(unit: str, absolute_zero: float, kelvin_per_degree: float) -> Relation:
    def transform(values: Floats) -> Floats:
        return KELVIN_PER_ELECTRONVOLT / ((values - absolute_zero) * kelvin_per_degree)

    def inverse(values: Floats) -> Floats:
        return KELVIN_PER_ELECTRONVOLT / (values * kelvin_per_degree) + absolute_zero

    effect = "activation energy for {}, eV"
    return Relation(f"Arrhenius ({unit})", transform, inverse, absolute_zero, unit, "energy", effect, -1)


RELATIONS = {
    "linear": Relation("Linear", np.positive, np.positive),
    "arrhenius-c": _arrhenius("°C", -273.15, 1),
    "arrhenius-k": _arrhenius("K", 0, 1),
    "arrhenius-f": _arrhenius("°F", -459.67, 5 / 9),
    "power": Relation("Power law", np.log, np.exp, 0, constant="exponent", effect="power exponent of {}"),
}


def transform_stress(name: str, relation: str, values: Floats) -> Floats:
    """Apply a relation, refusing values outside its domain."""
    entry = RELATIONS[relation]
    lowest = float(values.min())
    if lowest > entry.floor:
        return entry.transform(values)
    if entry.unit:
        raise InputError(
            f"“{name}” has the value {lowest:g}, at or below absolute zero ({entry.floor:g} {entry.unit}). "
            "Correct the value, or choose the Arrhenius relation for the right temperature scale."
        )
    raise InputError(
        f"“{name}” has the value {lowest:g}, but a power law needs positive values. "
        "Correct the value, or choose the linear relation."
    )


def check_temperature_scale(name: str, unit: str, relation: str, values: Floats) -> None:
    """Refuse an Arrhenius relation whose scale contradicts the column's unit or its values."""
    declared = RELATIONS[relation].unit
    if not declared or declared == unit:
        return
    if stated := arrhenius_for(unit):
        raise InputError(
            f"“{name}” is in {unit}, but its relation is {RELATIONS[relation].label}. "
            f"Choose {RELATIONS[stated].label} (--relation COLUMN={stated})."
        )
    if declared == "K" and values.min() < COLDEST_PLAUSIBLE_KELVIN:
        raise InputError(
            f"“{name}” is declared as kelvin, but {values.min():g} K is {values.min() - 273.15:.0f} °C: these "
            "look like Celsius values. Choose Arrhenius (°C) (--relation COLUMN=arrhenius-c), or, if they "
            "really are kelvin, put (K) in the column's name."
        )


def suggest_relation(name: str, unit: str, values: Floats) -> str | None:
    """The Arrhenius relation that suits a column that looks like a temperature, if it does."""
    if stated := arrhenius_for(unit):
        return stated
    if not _TEMPERATURE_NAME.search(name):
        return None
    return "arrhenius-k" if values.min() > 273 else "arrhenius-c"


def looks_like_temperature(name: str) -> bool:
    return bool(_TEMPERATURE_NAME.search(name) or _OVEN_NAME.search(name))


def arrhenius_for(unit: str) -> str | None:
    """The relation for a unit of temperature; None for any other unit."""
    return next((key for key, entry in RELATIONS.items() if unit and entry.unit == unit), None)
