"""How often the right model's 90% profile bound and its calibrated bound are too high, in simulated tests."""

import argparse
import zlib
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from oneshot_core import Model, OneShotData, OneShotError
from oneshot_core.analysis.entry import analyse
from oneshot_core.analysis.settings import Settings
from oneshot_core.model.relations import RELATIONS

USE = 40.0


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


def simulate(design: Design, run: int) -> tuple[OneShotData, Settings]:
    """A lognormal table, and the settings of a user who takes it for that."""
    random = np.random.default_rng([zlib.crc32(f"{design.name} right".encode()), run])
    sigma, energy = (0.7, 0.5) if design.ovens else (0.35, 0.0)
    heat, times = np.array(list(product(design.ovens or (USE,), 2.0 * np.arange(1, design.times + 1)))).T
    slowing = energy * RELATIONS["arrhenius-c"].transform(np.append(heat, USE))
    slowing -= slowing[-2] - np.log(times[-1]) + sigma * special.ndtri(design.last)
    mission = float(np.exp(slowing[-1] + sigma * special.ndtri(1 - design.reliability)))
    failures = random.binomial(design.devices, special.ndtr((np.log(times) - slowing[:-1]) / sigma))
    stresses = {"Temp": heat} if design.ovens else {}
    data = OneShotData.from_columns(times, np.full(len(times), design.devices), failures, stresses)
    model = Model(constant_shape=design.constant_shape, relations=dict.fromkeys(stresses, "arrhenius-c"))
    return data, Settings(model=model, use=dict.fromkeys(stresses, USE), time=mission, one_sided=True, seed=run)


def both_bounds(design: Design, run: int) -> tuple[float, float] | None:
    try:
        analysis = analyse(*simulate(design, run))
    except OneShotError:
        return None
    assert analysis.has_estimate
    return analysis.lower_bound(analysis.lead), analysis.interval(analysis.lead, "calibrated").low


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000, help="for each design")
    runs = parser.parse_args().runs
    print("design | no estimate | profile | calibrated")
    for design in DESIGNS:
        lows = np.array([found for run in range(runs) if (found := both_bounds(design, run))]).reshape(-1, 2)
        shares = (1 - len(lows) / runs, *(lows > design.reliability).mean(axis=0))
        print(design.name, *(f"{100 * share:.1f}" for share in shares), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
