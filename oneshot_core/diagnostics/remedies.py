"""The remedies that findings and refusals offer. Each is declared here once, for buttons, flags and advice alike."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from oneshot_core.basics import listing
from oneshot_core.model.design import Design
from oneshot_core.model.known import KnownValue, likely_relation, shape_name
from oneshot_core.model.parameters import DUDS, LIFE
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import BY_GROUP, ESTIMATE, SHAPE_NAMES, Model

REFERENCE_BETA = 0.3


@dataclass(frozen=True, eq=False)
class Remedy:
    """`changes` maps settings to their new values, and `role` (column, role) says how to read the file.

    `label` is the button's text, and `subject` names the remedy in a sentence. One that `asks` cannot be applied
    until the user has given the values for which `changes` holds the word VALUE.
    """

    code: str
    label: str
    subject: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    role: tuple[str, str] | None = None
    asks: bool = False

    def applied_to(self, model: Model) -> Model:
        return replace(model, **{name: value for name, value in self.changes.items() if name != "beta"})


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
ESTIMATE_DUDS = Remedy("duds", "Estimate the duds", "allowing for duds", {"duds": ESTIMATE})
DUDS_AND_CONSTANT_SHAPE = Remedy(
    "duds",
    "Estimate the duds, with a constant shape",
    "allowing for duds, with a constant shape,",
    {**ESTIMATE_DUDS.changes, **CONSTANT_SHAPE.changes},
)


EXTRA_VARIATION = Remedy(
    "extra_variation", "Allow for extra variation", "allowing for extra variation", {"extra_variation": True}
)
NO_EXTRA_VARIATION = Remedy(
    "no_extra_variation", "Do without extra variation", "doing without it", {"extra_variation": False}
)


def take_factor(column: str) -> Remedy:
    return Remedy(
        f"factor:{column}", f"Take “{column}” as a factor", f"taking “{column}” as a factor", role=(column, "factor")
    )


def pool(column: str, extra_variation: bool) -> Remedy:
    if not extra_variation:
        return Remedy(f"pool:{column}", f"Pool “{column}”", f"pooling “{column}”", role=(column, "ignore"))
    label = f"Pool “{column}”, with extra variation"
    return Remedy(f"pool:{column}", label, f"pooling “{column}”", EXTRA_VARIATION.changes, (column, "ignore"))


def leave_out(column: str) -> Remedy:
    return Remedy(f"ignore:{column}", f"Leave out “{column}”", f"leaving out “{column}”", role=(column, "ignore"))


def give_known_values(
    design: Design, shape: bool = True, stresses: Collection[str] | None = None
) -> tuple[Remedy, ...]:
    """Ask for the shape, and for the effects of some stresses or all. Empty if all that is known already."""
    model, source = design.model, design.source
    settled = {
        known.parameter.term.name for known in design.knowledge if known.parameter.term and known.parameter.part == LIFE
    }
    names, relations, subjects = [], {}, []
    if shape and design.shape.has_free_baseline and not model.known.keys() & SHAPE_NAMES:
        names.append(shape_name(model))
        subjects.append("the shape")
    for name in source.stress_names if stresses is None else stresses:
        if name not in settled:
            relation = likely_relation(source, name, model.relations)
            names.append(f"{RELATIONS[relation].constant}:{name}")
            if relation != model.relation(name):
                relations[name] = relation
            subjects.append("the acceleration")
    if not names:
        return ()
    changes = {"relations": relations, "known": dict.fromkeys(names, "VALUE")}
    return (Remedy("known", "Enter known values", f"knowing {listing(dict.fromkeys(subjects))}", changes, asks=True),)


def estimate_instead(known: KnownValue) -> Remedy:
    if known.parameter.part == DUDS and not known.is_range:
        return ESTIMATE_DUDS
    label = f"Estimate {known.parameter.symbol} instead"
    return Remedy(f"estimate:{known.name}", label, "estimating it", {"known": {known.name: None}})
