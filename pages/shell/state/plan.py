"""What the Plan page has been asked, for each data set."""

from collections.abc import Sequence
from dataclasses import replace

from oneshot_core.analysis.plan_request import FOLLOW_UP, PlannedStress, PlanRequest
from oneshot_core.analysis.times import TIME_UNITS
from oneshot_core.claims.advice import AgeMore
from pages.shell.state.session import OWN_DATA, active_source, choose, chosen, data_key, dataset
from pages.shell.state.settings import change_settings, held_settings

EXAMPLE_STRESSES = (
    PlannedStress("Temperature", 50.0, 90.0, 25.0, "arrhenius-c", 0.9, 71.0),
    PlannedStress("Humidity", 60.0, 90.0, 40.0, "power", -2.0, 80.0),
)
OPENING = PlanRequest(
    stresses=EXAMPLE_STRESSES[:1],
    shape=0.6,
    anchor_share=0.5,
    anchor_time=12.0,
    time=520.0,
    time_unit="weeks",
    required=0.8,
    longest=26.0,
    devices=120,
)
_FOLLOW_UP = PlanRequest(FOLLOW_UP, from_fit=True)


def current_request() -> PlanRequest:
    """Until the user changes it, a follow-up to their own data, or an example of a new test."""
    has_own_data = dataset() == OWN_DATA and active_source() is not None
    return held_settings().plan or (_FOLLOW_UP if has_own_data else OPENING)


def open_follow_up(way: AgeMore, stress_names: Sequence[str]) -> None:
    """Sets the page to the test that was advised."""
    set_source(True)
    groups = ((way.time, way.devices, *(way.condition[name] for name in stress_names)),)
    change_settings({"plan": replace(_FOLLOW_UP, own_groups=groups, wanted_chance=current_request().wanted_chance)})


def set_source(from_fit: bool) -> None:
    """Limits that were typed mean nothing for the data, so each source keeps its own entries."""
    request = current_request()
    if from_fit != request.from_fit:
        choose(data_key("plan", str(request.from_fit)), request)
        other = chosen(data_key("plan", str(from_fit))) or (_FOLLOW_UP if from_fit else _typed_opening())
        change_settings({"plan": replace(other, kind=request.kind)})


def _typed_opening() -> PlanRequest:
    """The example's guesses, for the user's own question. A test with no stress is not given the example's oven."""
    source = active_source()
    if dataset() != OWN_DATA or source is None or source.data.time_unit not in TIME_UNITS:
        return OPENING
    settings, data, longest = held_settings(), source.data, float(source.data.time.max())
    return replace(
        OPENING,
        stresses=OPENING.stresses if data.stress_names else (),
        time=settings.time,
        time_unit=data.time_unit,
        required=settings.required or OPENING.required,
        longest=longest,
        anchor_time=longest / 2 if data.stress_names else 2 * longest,
    )
