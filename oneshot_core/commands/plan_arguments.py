"""The flags of `oneshot plan`, and the request that they make."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from oneshot_core.analysis.options import MODEL_OPTIONS, SETTING_OPTIONS
from oneshot_core.analysis.plan_request import DEMONSTRATION, FOLLOW_UP, NEW_TEST, PlannedStress, PlanRequest
from oneshot_core.analysis.settings import Settings
from oneshot_core.basics import InputError, quote, require_choice
from oneshot_core.basics.flags import plain_number, split_pair
from oneshot_core.commands.fit_arguments import add_options, flagged_time
from oneshot_core.table.data import OneShotData

_QUESTION = ("use", "time", "confidence", "required", "seed", "set_aside")
_PLAIN_FIELDS = (
    "devices",
    "budget",
    "device_cost",
    "chamber_cost",
    "wanted_chance",
    "failures_allowed",
    "good",
    "runs",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help="data or a saved analysis to plan from")
    kind = parser.add_mutually_exclusive_group().add_argument
    kind("--follow-up", dest="kind", action="store_const", const=FOLLOW_UP, help="add devices to the data in FILE")
    kind("--demonstrate", dest="kind", action="store_const", const=DEMONSTRATION, help="size a pass-or-fail test")
    add = parser.add_argument_group("planning values").add_argument
    add("--assume", action="append", default=[], metavar="NAME=VALUE", help="named as for --fix, but to be estimated")
    add("--anchor", metavar="SHARE,T[,COLUMN=VALUE]...", help="such as 0.5,12,Temp=71: half fail by 12 at 71")
    add = parser.add_argument_group("limits").add_argument
    add("--range", action="append", default=[], metavar="COLUMN=LOW:HIGH", help="the levels that a stress may have")
    add("--longest", metavar="T", help="the longest test")
    size = parser.add_mutually_exclusive_group().add_argument
    size("--devices", type=int, metavar="N", help="default: enough for --require, or else 100")
    size("--budget", type=float, metavar="COST")
    add("--device-cost", type=float, metavar="COST")
    add("--chamber-cost", type=float, metavar="COST", help="a week; or a unit of time, if that is not named")
    add("--group", action="append", default=[], metavar="T,N[,COLUMN=VALUE]...", help="a group of your own plan")
    add("--chance", dest="wanted_chance", type=float, help="the wanted chance of demonstrating (default: 0.8)")
    add("--failures-allowed", type=int, metavar="R", help="in a demonstration (default: up to 3)")
    add("--good", type=float, metavar="R", help="the reliability of a product that should pass a demonstration")
    add_options(parser, {"model": MODEL_OPTIONS, "question": [SETTING_OPTIONS[name] for name in _QUESTION]}, Settings())
    add = parser.add_argument_group("output").add_argument
    add("--runs", type=int, metavar="N", help="simulated tests (default: 400)")
    add("--lab-sheet", type=Path, metavar="OUT", help="write the plan as a CSV file for the lab to fill in")
    add("--json", action="store_true", help="print strict JSON")


def request_from(arguments: argparse.Namespace, data: OneShotData, settings: Settings) -> PlanRequest:
    """A saved analysis's own plan, or a new one, with whatever the flags change."""
    request = settings.plan or PlanRequest(NEW_TEST, from_fit=bool(arguments.file))
    if not settings.plan or request.from_fit:
        relation, use = settings.model.relation, settings.use
        saved = {stress.name: stress for stress in request.stresses}
        stresses = tuple(
            saved.get(name, PlannedStress(name, use=use.get(name), relation=relation(name)))
            for name in data.stress_names
        )
        request = replace(
            request,
            model=settings.model,
            stresses=stresses,
            time=settings.time,
            time_unit=data.time_unit,
            required=settings.required,
            acceptance=settings.acceptance,
        )
    changes: dict[str, Any] = {
        name: given for name in ("kind", *_PLAIN_FIELDS) if (given := getattr(arguments, name)) is not None
    }
    by_name = {stress.name: stress for stress in request.stresses}

    def column(name: str) -> str:
        return name if name in by_name else data.column_called(name)

    def condition(flag: str, text: str) -> tuple[str, str, dict[str, float]]:
        first, second, *pairs = [*text.split(","), *[""] * ("," not in text)]
        levels = {column(name): plain_number(value) for name, value in (split_pair(pair, True) for pair in pairs)}
        if not second or levels.keys() != by_name.keys():
            raise InputError(
                f"{flag}: {quote(text)} needs two numbers, then COLUMN=VALUE for each stress, with commas between."
            )
        return first, second, levels

    for name, span in (split_pair(text, at_last=True) for text in arguments.range):
        require_choice("stress", column(name), by_name)
        low, _, high = span.partition(":")
        by_name[column(name)] = replace(by_name[column(name)], low=plain_number(low), high=plain_number(high or low))
    if arguments.longest:
        changes["longest"] = flagged_time("--longest", arguments.longest, request.time_unit)
    if arguments.anchor:
        share, time, levels = condition("--anchor", arguments.anchor)
        changes["anchor_share"] = plain_number(share[:-1]) / 100 if share.endswith("%") else plain_number(share)
        changes["anchor_time"] = flagged_time("--anchor", time, request.time_unit)
        by_name = {name: replace(stress, anchor=levels[name]) for name, stress in by_name.items()}
    if arguments.group:
        groups = (condition("--group", text) for text in arguments.group)
        changes["own_groups"] = tuple(
            (
                flagged_time("--group", time, request.time_unit),
                plain_number(devices),
                *(levels[name] for name in by_name),
            )
            for time, devices, levels in groups
        )
    if arguments.devices is not None:
        changes["budget"] = None
    assumed = {name: plain_number(value) for name, value in (split_pair(text, True) for text in arguments.assume)}
    return replace(request, stresses=tuple(by_name.values()), assumed={**request.assumed, **assumed}, **changes)
