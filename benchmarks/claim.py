"""How often a 90% lower bound is too high: the model's own, the calibrated one and the claim, in simulated tests."""

import argparse
import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from oneshot_core import Model, OneShotData, OneShotError
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.data import Floats
from oneshot_core.model.relations import RELATIONS

USE, LOT_SD, BAD_GROUP_SHIFT = 40.0, 0.3, 1.5
COSTED_RUNS = 60
TRUTHS = ("right", "duds", "weibull", "lots", "bad group")


@dataclass(frozen=True)
class Design:
    """`last` is the share failed in the most worn group, and `reliability` the truth at the mission time."""

    ovens: tuple[float, ...]
    times: int
    devices: int
    last: float
    reliability: float
    constant_shape: bool = True

    @property
    def name(self) -> str:
        layout = f"{len(self.ovens)} ovens × {self.times}" if self.ovens else f"stockpile, {self.times}"
        shape = "" if self.constant_shape else ", varying shape"
        return f"{layout} × {self.devices}{shape}; R = {self.reliability:g}"


OVENS = (60.0, 75.0, 90.0)
DESIGNS = (
    Design((), 7, 200, 0.25, 0.999),
    Design((), 7, 200, 0.25, 0.99),
    Design((), 7, 200, 0.25, 0.6),
    Design((), 8, 200, 0.02, 0.995),
    Design((), 6, 50, 0.4, 0.95),
    Design((), 10, 8, 0.6, 0.8),
    Design(OVENS, 3, 8, 0.95, 0.6),
    Design(OVENS, 3, 20, 0.95, 0.9),
    Design(OVENS, 3, 20, 0.95, 0.99),
    Design(OVENS, 4, 100, 0.9, 0.999),
    Design(OVENS, 3, 30, 0.95, 0.9, constant_shape=False),
    Design((70.0, 90.0), 4, 15, 0.9, 0.95),
)


def simulate(design: Design, truth: str, random: np.random.Generator) -> tuple[OneShotData, Settings, float]:
    """A table, the settings of a user who takes it for lognormal, and the true reliability."""
    cdf: Callable[[Floats], Floats] = (lambda z: -np.expm1(-np.exp(z))) if truth == "weibull" else special.ndtr
    quantile = (lambda p: np.log(-np.log1p(-p))) if truth == "weibull" else special.ndtri
    sigma, energy = (0.7, 0.5) if design.ovens else (0.35, 0.0)
    sigma *= 0.7 if truth == "weibull" else 1
    heat, times = np.array(list(product(design.ovens or (USE,), 2.0 * np.arange(1, design.times + 1)))).T
    slowing = energy * RELATIONS["arrhenius-c"].transform(np.append(heat, USE))
    slowing -= slowing[-2] - np.log(times[-1]) + sigma * quantile(design.last)
    z = (np.log(times) - slowing[:-1]) / sigma
    mission, reliability = float(np.exp(slowing[-1] + sigma * quantile(1 - design.reliability))), design.reliability
    if truth == "lots":
        # Each group is from a lot of its own. The truth is the reliability over all lots.
        z = z * np.hypot(1, LOT_SD) + random.normal(0, LOT_SD, len(z))
    if truth == "bad group":
        z[random.integers(len(z))] += BAD_GROUP_SHIFT * random.choice([-1, 1])
    duds = float(random.choice([0.003, 0.006, 0.01])) if truth == "duds" else 0.0
    failures = random.binomial(design.devices, duds + (1 - duds) * cdf(z))
    stresses = {"Temp": heat} if design.ovens else {}
    data = OneShotData.from_columns(times, np.full(len(z), design.devices), failures, stresses)
    model = Model(constant_shape=design.constant_shape, relations=dict.fromkeys(stresses, "arrhenius-c"))
    return (
        data,
        Settings(model=model, use=dict.fromkeys(stresses, USE), time=mission, one_sided=True),
        (1 - duds) * reliability,
    )


def one_run(design: Design, truth: str, run: int, calibrated_only: bool) -> dict[str, object]:
    random = np.random.default_rng([zlib.crc32(f"{design.name} {truth}".encode()), run])
    data, settings, true = simulate(design, truth, random)
    record: dict[str, object] = {"design": design.name, "truth": truth, "run": run, "true": true}
    try:
        analysis = analyse(data, settings.changed({"seed": run}))
    except OneShotError:
        return record
    assert isinstance(analysis, Analysis)
    if calibrated_only:
        return record | {
            "own": analysis.lower_bound(analysis.lead),
            "calibrated": analysis.interval(analysis.lead, "calibrated").low,
        }
    own = analysis.lower_bound(analysis.lead)
    if own <= true and not (truth == "right" and run < COSTED_RUNS):
        # The claim is never above the model's own bound, so it cannot be too high here.
        return record | {"own": own, "claim": own}
    claim = analysis.claim_on(analysis.lead)
    return record | {"own": own, "claim": claim.lower_bound}


def summarise(records: list[dict[str, Any]]) -> None:
    """A row a design. Tests with no estimate are left out of the shares."""

    def misses(rows: list[dict[str, Any]], bound: str) -> str:
        missed = [row[bound] > row["true"] for row in rows if bound in row]
        return f"{100 * np.mean(missed):.{1 if len(missed) > 500 else 0}f}" if missed else "–"

    print(
        "design | no estimate | profile / calibrated", *(f"{truth}: own / claim" for truth in TRUTHS), "cost", sep=" | "
    )
    for design in DESIGNS:
        own = [row for row in records if row["design"] == design.name]
        claims = {truth: [row for row in own if row["truth"] == truth and "claim" in row] for truth in TRUTHS}
        calibrated = [row for row in own if "calibrated" in row]
        cost = np.median(
            [(1 - row["claim"]) / (1 - row["own"]) for row in claims["right"] if row["run"] < COSTED_RUNS] or [np.nan]
        )
        print(
            design.name,
            f"{100 * np.mean(['own' not in row for row in own]):.0f}",
            f"{misses(calibrated, 'own')} / {misses(calibrated, 'calibrated')}",
            *(f"{misses(rows, 'own')} / {misses(rows, 'claim')}" for rows in claims.values()),
            f"{cost:.2f}",
            sep=" | ",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="for each design and truth")
    parser.add_argument("--first", type=int, default=0, help="the first run's number, to split the work")
    parser.add_argument("--calibrated", action="store_true", help="only the calibrated bound, under the right model")
    parser.add_argument("--log", type=Path, required=True, help="a file of results that this adds to and sums up")
    options = parser.parse_args()
    with options.log.open("a") as log:
        for run in range(options.first, options.first + options.runs):
            for design, truth in product(DESIGNS, TRUTHS[:1] if options.calibrated else TRUTHS):
                print(json.dumps(one_run(design, truth, run, options.calibrated)), file=log, flush=True)
    summarise([json.loads(line) for line in options.log.read_text().splitlines()])


if __name__ == "__main__":
    main()
