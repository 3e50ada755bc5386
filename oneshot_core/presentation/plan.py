"""A test plan and its prospects, in sentences and tables."""

import numpy as np

from oneshot_core.analysis.demonstration_plan import DemonstrationPlan
from oneshot_core.analysis.plans import Planning
from oneshot_core.basics import bare_name, listing, quote
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import Model
from oneshot_core.planning.outlook import Outlook, SizeCurve, WrongGuess
from oneshot_core.planning.values import Layout, Plan
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.table import Cell, ResultTable, Shown
from oneshot_core.reading.values.column_names import header_meaning

PLAN_NAMES = {
    "own": "Your plan",
    "recommended": "Recommended",
    "even": "Even",
    "repeat": "More of the same",
    "best": "Theoretical best",
}
_SHORTCOMINGS = {
    "few_failures": (
        "Some level expects too few failures to check the model there. Allow a longer test or more devices."
    ),
    "beyond_limits": "Your plan goes beyond the longest test or the range of stress.",
    "over_budget": "Your plan costs more than the budget.",
}
# A bound below this says nothing that an engineer could use.
_AS_GOOD_AS_NONE = 0.001
# The line of a sheet's first group, after its header.
_FIRST_LINE = 2
_CHOOSE_FIRST = "Choose the row before the test, not after it."
_SIZED_SHORT = " Further simulated tests put the chance a little lower. For more margin, ask for a higher one."
_EARLY_GROUP = "The first group is fired nearly new, to rule out duds."


def stress_columns(layout: Layout) -> list[str]:
    return [labels.with_unit(*pair) for pair in zip(layout.stress_names, layout.stress_units, strict=True)]


def time_column(layout: Layout) -> str:
    return labels.with_unit("Time", layout.time_unit)


def plan_sentence(planning: Planning) -> str:
    plan, layout = planning.plan, planning.values.layout
    devices = _devices(planning)
    levels = [
        f"{bare_name(name, unit)} {listing(map(formats.given, np.unique(values).tolist()))} {unit}".strip()
        for name, unit, values in zip(layout.stress_names, layout.stress_units, plan.stresses.T, strict=True)
    ]
    where = f" at {listing(levels)}" if levels else ""
    last = f"{formats.given(plan.time.max())} {layout.time_unit}".strip()
    cost = "" if planning.limits.budget is None else f" It costs {planning.limits.cost(plan):,.0f}."
    return f"Test {devices} in {formats.count(len(plan.time), 'group')}{where}, with the last pull at {last}.{cost}"


def headline(planning: Planning) -> str:
    """The plan, unless its size was left open and there is none to recommend."""
    curve = planning.sized_by
    if curve is None or (curve.needed and not planning.is_already_met):
        return plan_sentence(planning)
    return size_sentence(planning, curve)


def lead_sentences(planning: Planning, outlook: Outlook) -> list[str]:
    """What follows the headline."""
    is_example = headline(planning) != (plan := plan_sentence(planning))
    unlike_the_estimate = (
        f"The {formats.probability(outlook.true_reliability)} is at β = 0, since the claim counts every group. The "
        "estimate may differ: it is the chosen model's, at the chosen β."
    )
    return [
        *([f"As an example: {plan[0].lower()}{plan[1:]}"] if is_example else []),
        outlook_sentence(planning, outlook),
        *([unlike_the_estimate] if planning.is_from_best_model else []),
    ]


def shortcoming_sentences(planned: Planning | DemonstrationPlan, outlook: Outlook | None = None) -> list[str]:
    if isinstance(planned, DemonstrationPlan):
        harsh = (
            "So few devices leave the result resting on the assumed shape, and even a good product is likely to fail. "
            "Age more devices for less time."
        )
        unused = "A demonstration stands alone, so it takes no account of the acceptance record. A follow-up does."
        duds = (
            f"Possible duds set the size, since no ageing brings them out sooner. With duds ruled out (--duds 0), "
            f"{planned.devices_without_duds or 0:,} would do."
        )
        has_record = planned.request.acceptance and not planned.in_hand
        return [
            *([harsh] if planned.is_too_harsh else []),
            *([duds] if planned.devices_without_duds else []),
            *([unused] if has_record else []),
            *_sheet_cautions(planned),
        ]
    return [
        *_caps(planned),
        *([_no_result_sentence(outlook)] if outlook and outlook.often_has_no_result else []),
        *(_SHORTCOMINGS[code] for code in planned.shortcomings),
        *_sheet_cautions(planned),
    ]


def _no_result_sentence(outlook: Outlook) -> str:
    chance = formats.chance(outlook.chance_of_no_estimate)
    return (
        f"Do not run this test as it is: the chance that too few fail to give any claim is {chance}. "
        "Allow a longer test, a higher stress or more devices."
    )


def _caps(planning: Planning) -> list[str]:
    """What in the data in hand holds a follow-up's claim down."""
    claiming = planning.trial.claiming
    sentences = [
        f"The data in hand show that the levels of {quote(each.worst_of)} differ. The claim is the worst one's, and "
        "new devices do little for it. Make it a factor (--column factor=COLUMN) to plan more of that level."
        for each in claiming.given_up
        if each.worst_of
    ]
    if len(sentences) < len(claiming.given_up):
        sentences.append(
            "The data in hand contradict an assumption of the model, so these claims are no higher than under its "
            "alternative. Settle that first: the claim names it."
        )
    if claiming.ceiling < 1:
        sentences.append(
            "The devices already tested at the use condition contradict the model, so these claims are held to their "
            f"{formats.probability(claiming.ceiling, formats.DOWN)}."
        )
    return sentences


def _sheet_cautions(planned: Planning | DemonstrationPlan) -> list[str]:
    old = planned.in_hand
    if old and old.groups.histories:
        return [
            "The new devices are taken to be unaged and to stay at one stress. The sheet lists only them, so add its "
            "rows to your own file."
        ]
    if old and old.excluded:
        lines = listing(str(place + _FIRST_LINE) for place in old.excluded)
        return [f"The sheet keeps every inspection. When you load it, exclude these lines of it again: {lines}."]
    return []


def _model_name(model: Model) -> str:
    return DISTRIBUTIONS[model.distribution].label + (" with duds" if model.has_duds else "")


def outlook_sentence(planning: Planning, outlook: Outlook) -> str:
    trial = planning.trial
    likely, unlucky = (
        formats.probability(each, formats.DOWN) for each in (outlook.likely_bound, outlook.unlucky_bound)
    )
    if outlook.likely_bound < _AS_GOOD_AS_NONE:
        expected = "will most often be missing or near 0"
    elif outlook.unlucky_bound < _AS_GOOD_AS_NONE:
        expected = f"will be about {likely}, but at least one time in ten missing or near 0"
    elif likely == unlucky:
        expected = f"will be about {likely}"
    else:
        expected = f"will be about {likely}, and one time in ten below {unlucky}"
    best = f"the model that fits best ({_model_name(planning.values.model)}) says"
    sentences = [
        f"If reliability is {formats.probability(outlook.true_reliability)}, as "
        f"{best if planning.is_from_best_model else 'the planning values say'}, the "
        f"{formats.percent(trial.confidence)} claim {expected}."
    ]
    if trial.required is not None and outlook.chance_of_demonstrating is not None:
        chance = formats.chance(outlook.chance_of_demonstrating)
        sentences.append(f"The chance of demonstrating {formats.given(trial.required)} is {chance}.")
    return " ".join(sentences)


def runs_note(planning: Planning, outlook: Outlook) -> str:
    return (
        f"From {outlook.runs:,} simulated tests, seed {planning.trial.seed}; a chance may be off by "
        f"{100 / np.sqrt(outlook.runs):.0f} points."
    )


def basis_note(planning: Planning, outlook: Outlook) -> str:
    """Where the figures come from, and what they are for."""
    ranged = [f"{quote(name)} = {formats.number(value, digits=3)}" for name, value in planning.ranged_values.items()]
    sentences = [
        *([f"Within the known ranges, the planning values have {listing(ranged)}."] if ranged else []),
        runs_note(planning, outlook),
    ]
    return " ".join(sentences)


def size_sentence(planning: Planning, curve: SizeCurve) -> str:
    """A plan whose size was left open has that one size, so no other is named beside it."""
    required, wanted = formats.given(planning.trial.required or 0), formats.percent(planning.request.wanted_chance)
    sequel = _SIZED_SHORT if (curve.needed or np.inf) > planning.plan.devices.sum() else ""
    curve, more = planning.sized_by or curve, " more" if planning.earlier else ""
    if planning.is_already_met:
        return f"No more devices are needed: the data in hand already demonstrate {required}."
    if not len(curve.devices):
        return f"No plan can be expected to demonstrate {required}: by the planning values, reliability is no higher."
    if curve.needed is None:
        remedy = "" if _caps(planning) else " Allow a longer test, or a wider range of stress."
        return (
            f"No plan within these limits reaches a chance of {wanted} of demonstrating {required}, even with "
            f"{curve.devices[-1]:,.0f}{more} devices.{remedy}"
        )
    if planning.sized_by:
        return f"The {curve.needed:,} devices are sized for a chance of {wanted} of demonstrating {required}.{sequel}"
    is_beyond = planning.request.limits_size and curve.needed > planning.recommended.devices.sum()
    beyond = " That is more than your limits allow." if is_beyond else ""
    devices = f"{curve.needed:,}{more} devices{', tested this way' if planning.request.own_groups else ''}"
    return f"A chance of {wanted} of demonstrating {required} takes about {devices}.{beyond}"


def _group_cells(plan: Plan) -> list[list[Cell]]:
    """A demonstration with no mission time leaves its time for the lab to fill in."""
    return [
        [
            *("" if np.isnan(value) else Shown(value, formats.given(value)) for value in (*stresses, time)),
            round(devices),
        ]
        for stresses, time, devices in zip(
            plan.stresses.tolist(), plan.time.tolist(), plan.devices.tolist(), strict=True
        )
    ]


def plan_table(planning: Planning) -> ResultTable:
    layout, expected = planning.values.layout, planning.expected_failures.tolist()
    rows = [
        [*cells, Shown(count, f"{count:.1f}")]
        for cells, count in zip(_group_cells(planning.plan), expected, strict=True)
    ]
    title = "Your plan" if planning.request.own_groups else "The recommended plan"
    columns = [*stress_columns(layout), time_column(layout), "Devices", "Expected failures"]
    return ResultTable(title, columns, rows, _EARLY_GROUP if planning.early_devices else "")


def comparison_table(planning: Planning) -> ResultTable:
    alternatives, rows = planning.alternatives, list[list[Cell]]()
    reference, reference_error = alternatives["recommended"]
    # Beside groups of the user's own, a size that was left open has not been sought.
    is_unsized = planning.request.own_groups and not planning.request.limits_size
    names = PLAN_NAMES | ({"recommended": "Best layout of as many"} if is_unsized else {})
    for name, (plan, error) in alternatives.items():
        devices = plan.devices.sum()
        same = "no estimate" if error > 1e3 else round(devices * (error / reference_error) ** 2)
        ratio = "no estimate" if error > 1e3 else Shown(error / reference_error, f"{error / reference_error:.2f}")
        rows.append([names[name], len(plan.time), round(devices), ratio, *([same] if planning.stands_alone else [])])
    columns = ["Plan", "Groups", "Devices", "Relative standard error"]
    note = "By maximum likelihood, which is only a rough guide to the claim."
    if not planning.stands_alone:
        return ResultTable("Beside other plans", columns, rows, f"{note} What is already known counts too.")
    note += " The theoretical best has too few groups to check the model."
    return ResultTable(
        "Beside other plans", [*columns, f"Devices to match the recommended {reference.devices.sum():,.0f}"], rows, note
    )


def guess_label(planning: Planning, guess: WrongGuess) -> str:
    if guess.ratio is None:
        return f"The true model is {_model_name(guess.values.model)}"
    if guess.stress is None:
        return f"Life is {'half' if guess.ratio < 1 else 'twice'} the guess"
    effect = RELATIONS[planning.values.model.relation(guess.stress)].effect.format(guess.stress).removesuffix(", eV")
    return f"The {effect} is {abs(guess.ratio - 1):.0%} {'smaller' if guess.ratio < 1 else 'larger'}"


def wrong_guess_table(planning: Planning, guessed: Outlook, others: list[tuple[WrongGuess, Outlook]]) -> ResultTable:
    rows: list[list[Cell]] = []
    for label, each in [("As guessed", guessed), *((guess_label(planning, guess), each) for guess, each in others)]:
        chances = [
            chance for chance in (each.chance_of_demonstrating, each.chance_of_no_estimate) if chance is not None
        ]
        rows.append(
            [
                label,
                Shown(each.true_reliability, formats.probability(each.true_reliability)),
                Shown(each.expected_failures, f"{each.expected_failures:.0f}"),
                Shown(each.likely_bound, formats.probability(each.likely_bound, formats.DOWN)),
                *(Shown(chance, formats.chance(chance)) for chance in chances),
            ]
        )
    demonstrates = [] if planning.trial.required is None else ["Demonstrates"]
    columns = ["If", "True reliability", "Expected failures", "Likely claim", *demonstrates, "No claim"]
    note = "A changed effect keeps the life of the most worn group."
    if planning.in_hand:
        note += " The data in hand stay as they are, so a truth far from them can pull the bound to either side of it."
    return ResultTable("If the guess is off", columns, rows, note)


def lab_sheet(planned: Planning | DemonstrationPlan) -> ResultTable:
    """The Data page reads it once the failures are filled in. A follow-up's sheet starts with the groups in hand.

    It has no columns for earlier ages or steps of stress, so it leaves out groups in hand that have those.
    """
    layout, (old, levels, _) = planned.layout, planned.in_hand or (None, {}, ())
    rows = [[*cells, ""] for cells in _group_cells(planned.plan)]
    unplanned, counts = list[str](), [time_column(layout), "Tested", "Failed"]
    if old:
        # The new devices keep any stress that never varied.
        held = {
            name: old.stress(name)[old.time.argmax()] for name in old.stress_names if name not in layout.stress_names
        }
        new: dict[str, Cell] = {name: levels.get(name, "new") for name in old.factor_names} | held
        earlier = _group_cells(Plan(old.time, old.with_stresses(layout.stress_names).stresses, old.devices))
        earlier = [] if old.histories else earlier
        rows = [
            *([*(old.condition(k)[name] for name in new), *row, int(old.failures[k])] for k, row in enumerate(earlier)),
            *([*new.values(), *row] for row in rows),
        ]
        units = dict(zip(old.stress_names, old.stress_units, strict=True))
        unplanned = [*old.factor_names, *(_stress_header(name, units[name]) for name in held)]
    if old and old.readouts and not old.histories:
        # The new devices start at 0, which tells them from the units that were inspected before.
        for row, start in zip(rows, [*old.last_good.tolist(), *[0.0] * len(planned.plan.time)], strict=True):
            row.insert(-3, Shown(start, formats.given(start)))
        ends = (labels.with_unit(f"{end} of interval", layout.time_unit) for end in ("Start", "End"))
        counts = [*ends, "At risk", "New failures"]
    stresses = map(_stress_header, layout.stress_names, layout.stress_units)
    return ResultTable("Lab sheet", [*unplanned, *stresses, *counts], rows)


def _stress_header(name: str, unit: str) -> str:
    """The data's own name where that reads back, so that settings for it still apply."""
    header = name if header_meaning(name).unit else labels.with_unit(name, unit)
    # The word tells the reader that a column with an unfamiliar name is a stress.
    return header if header_meaning(header).kind == "stress" else f"Stress {header}"


def _devices(planned: Planning | DemonstrationPlan) -> str:
    """Those of a follow-up are of the levels in use."""
    old = planned.in_hand
    counted = formats.count(planned.plan.devices.sum(), "more device" if old else "device")
    levels = [f"{name} {level}" for name, level in old.levels.items()] if old else []
    return f"{counted} of {listing(levels)}" if levels else counted


def demonstration_sentence(planned: DemonstrationPlan) -> str:
    layout, plan = planned.layout, planned.plan

    def age(time: float, rounding: str = formats.DOWN) -> str:
        return f"{formats.number(time, rounding)} {layout.time_unit}".strip()

    ageing = f"{formats.given(plan.time[0])} {layout.time_unit}".strip()
    levels = (
        f"{bare_name(name, unit)} {formats.given(value)} {unit}".strip()
        for name, unit, value in zip(layout.stress_names, layout.stress_units, plan.stresses[0].tolist(), strict=True)
    )
    where = f" at {listing(levels)}" if layout.stress_names else ""
    aged = f", aged for {ageing}{where}" if planned.equivalent_time else ""
    if planned.is_too_harsh and planned.equivalent_time:
        return (
            f"Ageing for {ageing}{where} is too harsh for a demonstration: it is worth "
            f"{age(planned.equivalent_time)} in use, so the verdict would rest on {_devices(planned)}. "
            f"Ageing for {age(planned.time_worth_the_mission, formats.UP)} is worth the mission itself (--longest)."
        )
    shows = "they and those in hand show" if planned.in_hand else "that shows"
    sentence = (
        f"Test {_devices(planned)}{aged}. If none fails, {shows} a reliability of "
        f"{formats.given(planned.required)} with {formats.percent(planned.confidence)} confidence."
    )
    if planned.equivalent_time is None or not planned.is_accelerated:
        return sentence
    least = "at least " if planned.has_ranges else ""
    return (
        f"{sentence} The ageing is worth {least}{age(planned.equivalent_time)} in use, if the shape and "
        "acceleration are right."
    )


def demonstration_table(planned: DemonstrationPlan) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            each.failures_allowed,
            each.devices,
            Shown(each.chance_that_a_good_product_passes, formats.chance(each.chance_that_a_good_product_passes)),
        ]
        for each in planned.sizes
    ]
    columns = ["Failures allowed", "Devices", f"Chance to pass at a reliability of {formats.given(planned.good)}"]
    return ResultTable("Demonstration tests", columns, rows, "" if planned.in_hand else _CHOOSE_FIRST)
