"""Reasons to distrust a result, each said once, with what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from oneshot_core.data import Floats, OneShotData
from oneshot_core.estimation.diagnosis import quoted, tied_stresses, trend_with_time
from oneshot_core.inference.checks import REFERENCE_BETA
from oneshot_core.model.relations import RELATIONS
from oneshot_core.presentation import formats, labels
from oneshot_core.presentation.analysis import Analysis
from oneshot_core.presentation.differences import material_difference

DISCOUNTED_WEIGHT = 0.25
_WILD_SHAPE = 10.0
_FEW_OUTCOMES = 10
_CLOSELY_TIED = 0.12


@dataclass(frozen=True)
class Caution:
    """`remedies` are settings that can be offered as buttons: see `REMEDY_LABELS`.

    A caution that is not `serious` only records a choice or an assumption.
    """

    code: str
    text: str
    remedies: tuple[str, ...] = ()
    serious: bool = True


REMEDY_LABELS = {
    "constant_shape": "Use a constant shape",
    "likelihood": "Set β to 0",
    "exponential": "Use the exponential distribution",
    "groups": f"Guard against whole groups (β = {REFERENCE_BETA:g})",
}


def cautions(analysis: Analysis) -> list[Caution]:
    """Every caution, the serious ones first."""
    found = [*fit_cautions(analysis), *use_cautions(analysis)]
    return sorted(found, key=lambda caution: not caution.serious)


def fit_cautions(analysis: Analysis) -> Iterator[Caution]:
    yield from _about_the_minimum(analysis)
    yield from _about_the_groups(analysis)
    yield from _about_the_design(analysis)
    yield from _about_the_table(analysis)


def use_cautions(analysis: Analysis) -> Iterator[Caution]:
    if not analysis.knows_use:
        return
    if outside := list(_extrapolations(analysis)):
        text = f"This is an extrapolation: {'; '.join(outside)}. The interval does not allow for a wrong model."
        yield Caution("extrapolation", text)
    design, source = analysis.design, analysis.design.source
    aged = int(np.argmax(source.time > 0))
    for name, tested in labels.condition_of(source, aged).items():
        if name not in design.data.stress_names and analysis.settings.use.get(name, tested) != tested:
            asked = formats.given(analysis.settings.use[name])
            yield Caution("untested", f"The answer is for “{name}” at {formats.given(tested)}, not at {asked}.")


def exclusion_text(data: OneShotData, excluded: tuple[int, ...]) -> str:
    left_out = [labels.group(data, int(index)) for index in np.flatnonzero(np.isin(data.lines, excluded))]
    return f"Excluded from the analysis: {formats.listing(left_out, most=6)}."


def _about_the_minimum(analysis: Analysis) -> Iterator[Caution]:
    fit, design = analysis.fit, analysis.design
    findings = []
    if difference := next(filter(None, (material_difference(analysis, rival) for rival in fit.rivals)), None):
        findings.append(f"A rival minimum fits almost as well, and there {difference}.")
    if fit.lower_at_edge:
        findings.append(
            "The divergence is lower still at the edge, where the spread of life at some stress shrinks to "
            "nothing or grows without limit; this is only the best regular fit."
        )
    spread = np.ptp(design.location_and_log_sigma(fit.theta)[1])
    if spread > np.log(_WILD_SHAPE):
        times = formats.number(float(np.exp(min(spread, 700))), digits=2)
        findings.append(f"The fitted spread of life (σ) is {times} times as large at one tested stress as at another.")
    if findings:
        options = {"constant_shape": design.n_shape > 1, "likelihood": fit.beta > 0}
        advice = {"constant_shape": "a constant shape", "likelihood": "a lower β"}
        remedies = tuple(remedy for remedy, applies in options.items() if applies)
        tries = " or ".join(advice[remedy] for remedy in remedies) or "another distribution"
        yield Caution("unstable", f"{' '.join(findings)} Try {tries}.", remedies)


def _about_the_groups(analysis: Analysis) -> Iterator[Caution]:
    fit, design, checks = analysis.fit, analysis.design, analysis.study.checks
    by_groups, groups = design.model.outliers == "groups" and fit.beta > 0, len(design.y)
    if checks.fits_badly and checks.goodness:
        text = (
            f"The model fits these data badly ({formats.p_equals(checks.goodness.pvalue)}), so the estimates and "
            "intervals may mislead. Look for a missing stress, a category or bad groups, or try another model."
        )
        yield Caution("poor_fit", text)
    if len(checks.outliers):
        yield _about_outliers(analysis, by_groups)
    discounted = int((fit.weights < DISCOUNTED_WEIGHT).sum())
    if by_groups and design.data.devices.max() > 1 and discounted > groups / 3:
        text = f"The fit discounts {discounted:,} of {groups:,} groups. So many suggest a wrong model, not bad groups."
        yield Caution("too_many_discounted", text, ("likelihood",))
    elif by_groups and groups - discounted <= design.size:
        text = (
            f"The fit has no groups to spare: it rests on {formats.count(groups - discounted, 'group')} for "
            f"{design.size} parameters, so it cannot tell a bad group from a wrong model."
        )
        yield Caution("no_spare_groups", text, ("constant_shape",) * (design.n_shape > 1))
    elif groups == design.size:
        text = "There are as many parameters as groups, so the model cannot be checked and β changes nothing."
        yield Caution("saturated", text)


def _about_outliers(analysis: Analysis, by_groups: bool) -> Caution:
    checks, data = analysis.study.checks, analysis.design.data
    named = formats.listing([labels.group(data, int(index)) for index in checks.outliers], most=3)
    single = len(checks.outliers) == 1
    text = f"The group on {named} is an outlier." if single else f"The groups on {named} are outliers."
    robust = checks.robust
    if by_groups and (analysis.fit.weights[checks.outliers] < DISCOUNTED_WEIGHT).all():
        text += f" This fit discounts {'it' if single else 'them'}"
    elif robust is None or robust.model.outliers != "groups":
        return Caution("outliers", f"{text} Check the lab's records, and see what excluding does.")
    elif other := material_difference(analysis, robust):
        text += f" Guarding against whole groups at β = {REFERENCE_BETA:g}, {other}."
        return Caution("estimators_disagree", text, ("groups",))
    else:
        text += " This fit is close to one that discounts outliers"
    return Caution("outliers", f"{text}; check the lab's records.", serious=False)


def _about_the_design(analysis: Analysis) -> Iterator[Caution]:
    design, data = analysis.design, analysis.design.data
    # Arrhenius turns a temperature into its reciprocal, which reverses the sign.
    signs = [-1 if RELATIONS[design.model.relation(name)].unit else 1 for name in data.stress_names]
    slopes = analysis.fit.theta[1 : design.n_life] * signs
    if growing := [name for name, slope in zip(data.stress_names, slopes, strict=True) if slope > 1e-9]:
        text = (
            f"In this fit life grows with {quoted(growing)}, the opposite of what a stress should do. "
            "Check the column, and do not extrapolate along it."
        )
        yield Caution("life_grows", text)
    if design.n_shape and trend_with_time(design) <= 0:
        text = "Overall the share of failures falls with time. Check that failures and passes are not swapped."
        yield Caution("falling", text)
    if tied := tied_stresses(design, _CLOSELY_TIED):
        yield Caution("tied", f"{quoted(tied)} nearly move together, so their separate effects are poorly known.")
    failures, survivors = design.counts.sum(axis=(1, 2))
    if min(failures, survivors) < _FEW_OUTCOMES:
        few = formats.count(failures, "failure") if failures < survivors else formats.count(survivors, "survivor")
        yield Caution("few_outcomes", f"The fit rests on {few}, so intervals and p-values are only rough.")


def _about_the_table(analysis: Analysis) -> Iterator[Caution]:
    design, source = analysis.design, analysis.design.source
    yield from (Caution("reading", note) for note in source.notes)
    if analysis.settings.excluded:
        yield Caution("excluded", exclusion_text(analysis.study.data, analysis.settings.excluded), serious=False)
    baseline = source.time == 0
    if baseline.any():
        lines = formats.listing([f"line {line}" for line in source.lines[baseline]])
        text = f"Baseline rows at time zero are set aside ({lines})"
        if failed := source.failures[baseline].sum():
            text += (
                f", but they hold {formats.count(failed, 'failure')} among {source.devices[baseline].sum():,.0f} "
                "devices. The model assumes that every new device works, so it overstates early reliability."
            )
        yield Caution("baseline", text if failed else f"{text}: they say nothing about ageing.", serious=bool(failed))
    if constant := [name for name in source.stress_names if name not in design.data.stress_names]:
        text = f"Set aside because it never varies: {quoted(constant)}. Results hold at the tested value only."
        yield Caution("constant_stress", text, serious=False)


def _extrapolations(analysis: Analysis) -> Iterator[str]:
    design, data, settings = analysis.design, analysis.design.data, analysis.settings
    inside = True
    for name, tested in zip(data.stress_names, data.stresses.T, strict=True):
        if not tested.min() <= settings.use[name] <= tested.max():
            inside = False
            yield f"{labels.condition(data, {name: settings.use[name]})} is outside the tested {_span(tested)}"
    row = design.row_at(settings.use)
    if inside and design.n_life > 2 and not _is_surrounded(design.x, row):
        yield "this combination of stresses lies outside those tested"
    if settings.time is not None and not data.time.min() <= settings.time <= data.time.max():
        yield f"{labels.age(data, settings.time)} is outside the inspection times, {_span(data.time)}"
    log_sigma = design.location_and_log_sigma(analysis.fit.theta, np.vstack([row, design.x]))[1]
    if np.ptp(log_sigma[1:]) <= np.log(_WILD_SHAPE) < np.ptp(log_sigma):
        yield "σ changes more than tenfold on the way there, which a constant shape would avoid"


def _is_surrounded(x: Floats, row: Floats) -> bool:
    """Whether a condition has no more leverage than the most extreme one tested."""
    rows = np.vstack([row, x])
    leverage = (rows @ np.linalg.pinv(x.T @ x) * rows).sum(axis=1)
    return bool(leverage[0] <= leverage[1:].max() * (1 + 1e-6))


def _span(values: Floats) -> str:
    return f"{formats.given(values.min())} to {formats.given(values.max())}"
