"""The standard model: the one that an engineer would start from."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from oneshot_core.basics import InputError, quote, varies
from oneshot_core.basics.flags import as_typed
from oneshot_core.model.relations import arrhenius_for, looks_like_temperature
from oneshot_core.model.specification import AUTO, Model
from oneshot_core.reading.values.column_names import header_meaning
from oneshot_core.reading.values.units import find_unit
from oneshot_core.table.data import OneShotData

STANDARD, PAPER = STARTING_MODELS = ("standard", "paper")
# What a column that may be a temperature can turn out to be.
TEMPERATURE_ANSWERS = {"arrhenius-c": "°C", "arrhenius-f": "°F", "arrhenius-k": "Kelvin", "linear": "Not a temperature"}
_POWER_LAW_DIMENSIONS = {"voltage", "current", "force", "pressure"}
_POWER_LAW_NAME = re.compile(r"(?<![a-z])(humid|r\.?h(?![a-z])|volt|current|load|pressure|force)", re.IGNORECASE)
_LAST_WORD = re.compile(r"[(\[_ ]([^\s()\[\]_]+)[)\]]?$")


def standard_model(data: OneShotData, **changes: Any) -> Model:
    """Lognormal with a constant shape, duds if the table shows them, and for each stress its usual relation.

    That is Arrhenius for a temperature; a power law for a humidity, voltage, current, load or pressure that is
    positive; and otherwise linear.

    Parameters
    ----------
    data : OneShotData
    **changes
        Arguments of `Model` that overrule these. `relations` need name only the stresses that differ.

    Returns
    -------
    Model

    Raises
    ------
    InputError
        If a stress looks like a temperature, and neither its unit nor its relation is given.

    Examples
    --------
    >>> data = OneShotData.from_columns([100, 200], [50, 50], [4, 15], {"Oven (°C)": [70, 85]})
    >>> standard_model(data, known={"sigma": 0.5}).relations
    {'Oven (°C)': 'arrhenius-c'}
    """
    chosen = changes.pop("relations", {})
    require_temperature_units(data, chosen)
    return replace(starting_model(data), relations={**standard_relations(data), **chosen}, **changes)


def starting_model(data: OneShotData, name: str = STANDARD) -> Model:
    """The standard model or the paper's. A temperature whose unit is unknown stays linear, and has to be asked for."""
    return Model(constant_shape=True, relations=standard_relations(data), duds=AUTO) if name == STANDARD else Model()


def columns_named(stresses: Iterable[str], time_unit: str = "") -> OneShotData:
    """A table that only names its columns, for a plan that has no data."""
    return OneShotData.from_columns([1], [1], [0], {name: [1] for name in stresses}, time_unit=time_unit)


def standard_relations(data: OneShotData) -> dict[str, str]:
    """For the stresses that are not linear. A temperature whose unit is unknown is left out."""
    found = {}
    for name, given in zip(data.stress_names, data.stress_units, strict=True):
        # A table that was built from columns has its units in their names, as a file has.
        stated = given or ((in_name := header_meaning(name).unit) and in_name.symbol)
        unit = find_unit(stated or _last_word(name))
        follows_power_law = _POWER_LAW_NAME.search(name) or (
            stated and unit and (unit.dimension in _POWER_LAW_DIMENSIONS or unit.symbol == "%RH")
        )
        if unit and (arrhenius := arrhenius_for(unit.symbol)) and (stated or looks_like_temperature(name)):
            found[name] = arrhenius
        elif follows_power_law and not looks_like_temperature(name) and (data.stress(name)[data.is_aged] > 0).all():
            found[name] = "power"
    return found


def temperatures_without_unit(data: OneShotData, chosen: Mapping[str, str]) -> list[str]:
    """The stresses about which to ask. One that never varies takes no part in the model, so its unit can wait."""
    settled = {**standard_relations(data), **chosen}
    return [
        name
        for name, unit in zip(data.stress_names, data.stress_units, strict=True)
        if name not in settled and not unit and looks_like_temperature(name) and varies(data.stress(name))
    ]


def temperature_question(name: str) -> str:
    return f"{quote(name)} looks like a temperature, but the file gives no unit. Which is it?"


def require_temperature_units(data: OneShotData, chosen: Mapping[str, str]) -> None:
    for name in temperatures_without_unit(data, chosen):
        answers = (
            f"\n  {label}: {as_typed(['--relation', f'{name}={relation}'])}"
            for relation, label in TEMPERATURE_ANSWERS.items()
        )
        raise InputError(
            f"{temperature_question(name)} Put it in the column's name, or give the relation." + "".join(answers)
        )


def _last_word(name: str) -> str:
    """Where a program that builds its own table is likely to have put the unit."""
    found = _LAST_WORD.search(name)
    return found[1] if found else ""
