"""An assumption and its alternative, each as a clause."""

from oneshot_core.basics import listing, quote
from oneshot_core.claims.candidates import Variant
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import DUDS
from oneshot_core.model.relations import RELATIONS, Relation
from oneshot_core.model.terms import Stress
from oneshot_core.presentation import labels

_PLURALS = {"lot": "lots", "batch": "batches", "supplier": "suppliers", "site": "sites", "plant": "plants"}
_SPREAD_CHANGES = "the spread of life changes with stress"


def assumption_text(design: Design, alternative: Variant) -> str:
    """What the model assumes, where `alternative` would assume something else."""
    if design.axis.is_stimulus:
        return _of_thresholds(design, alternative)[0]
    if alternative.relation:
        return relation_text(next(each for each in design.stresses if each.name == alternative.relation[0]))
    if alternative.distribution:
        return "the failure rate is constant"
    if alternative.one_lot:
        return "each age may be a different lot"
    if known := alternative.freed:
        if known.parameter.part == DUDS and not known.high:
            return "there are no duds"
        return f"the {labels.known_label(known)} is {labels.known_text(known)}"
    if alternative.apart:
        return f"the {_levels(alternative.apart)} differ only in length of life"
    if alternative.worst_of:
        how = " in their duds" if alternative.worst_of in design.source.factor_names else ""
        return f"the {_levels(alternative.worst_of)} are alike{how}"
    return _SPREAD_CHANGES if alternative.constant_shape else _one_way_of_failing(design)


def assumption_brief(design: Design, alternative: Variant) -> str:
    """The same as a noun or two."""
    if alternative.relation:
        return relation_brief(RELATIONS[design.model.relation(alternative.relation[0])])
    if alternative.distribution:
        return "a constant failure rate"
    if alternative.freed:
        return "known values"
    if column := alternative.apart or alternative.worst_of:
        return f"{'like-ageing' if alternative.apart else 'like'} {_PLURALS.get(column.casefold(), 'levels')}"
    return "a varying shape" if alternative.constant_shape else "one way of failing"


def alternative_text(design: Design, alternative: Variant) -> str:
    if design.axis.is_stimulus:
        return _of_thresholds(design, alternative)[1]
    if alternative.relation:
        name, relation = alternative.relation
        return _follows(RELATIONS[relation], labels.stress_name(design.source, name))
    if alternative.distribution:
        return "the failure rate changes with age"
    if alternative.one_lot:
        return "all are one lot"
    if known := alternative.freed:
        return f"the {labels.known_label(known)} is left to the data"
    if alternative.apart:
        return f"each of the {_levels(alternative.apart)} ages in its own way"
    if alternative.worst_of:
        return f"any of the {_levels(alternative.worst_of)} that stands out has its own claim"
    return f"there is {_one_way_of_failing(design)}" if alternative.constant_shape else _SPREAD_CHANGES


def relation_brief(relation: Relation) -> str:
    if relation.unit:
        return "Arrhenius"
    return "a linear relation" if relation is RELATIONS["linear"] else "a power law"


def relation_text(stress: Stress) -> str:
    return _follows(stress.relation, stress.title)


def _follows(relation: Relation, stress: str) -> str:
    if relation.unit:
        return f"life follows Arrhenius in {stress}"
    return (
        f"log life is linear in {stress}"
        if relation is RELATIONS["linear"]
        else f"life follows a power law in {stress}"
    )


def _of_thresholds(design: Design, alternative: Variant) -> tuple[str, str]:
    """The assumption and its alternative."""
    if alternative.relation:
        name, other = alternative.relation
        subject = "the threshold's log is linear in" if design.axis.is_log else "the threshold is linear in"
        scales = {"linear": "{}", "power": "the log of {}"}
        ours, theirs = (
            scales.get(each, f"{{}} on the {RELATIONS[each].label} scale").format(
                labels.stress_name(design.source, name)
            )
            for each in (design.model.relation(name), other)
        )
        return f"{subject} {ours}", f"{subject} {theirs}"
    if column := alternative.apart:
        return f"σ is the same for every {quote(column)}", f"each {quote(column)} is fitted alone"
    if column := alternative.worst_of:
        return f"the threshold is the same for every {quote(column)}", f"the worst {quote(column)} stands for all"
    titles = [each.title for each in design.stresses]
    return f"σ does not change with {listing(titles, 'or')}", f"σ changes with {listing(titles)}"


def _one_way_of_failing(design: Design) -> str:
    are_temperatures = all(stress.relation.unit for stress in design.stresses)
    return f"one way of failing at all {'temperatures' if are_temperatures else 'stresses'}"


def _levels(column: str) -> str:
    return _PLURALS.get(column.casefold(), f"levels of {quote(column)}")
