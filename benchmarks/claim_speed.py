"""Processor time for a claim with its service life: by its equation alone, in Python and as a command."""

import argparse
import contextlib
import io
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from scipy import special

import oneshot_core as oneshot
from benchmarks.claim_trials import LEVEL, LOGNORMAL, OVEN_TESTS, TUNED_ON, simulate
from benchmarks.random_tables import draw_lots, draw_table
from benchmarks.scale import CLI, measure
from oneshot_core import BLife, OneShotData, Reliability
from oneshot_core.claims.claim import claim_on
from oneshot_core.claims.claimant import Claimant
from oneshot_core.cli import main as command_line

REQUIRED, TABLES, AWKWARD_TABLES, SLOW_SECONDS = 0.9, 15, 100, 5
# How many tables, their lots, and the times of inspection.
TABLES_OF_LOTS = ((40, 3, (4, 8, 16, 24)), (12, 8, (8, 24)))
# The exit status of a command that did no work. A table with no estimate is a result, and is timed.
BAD_INPUT = 2
LIFE_PERCENT = 100 * (1 - REQUIRED)
# Groups, the levels of a factor, and stresses.
LARGE = ((10_000, 1, 1), (100_000, 1, 1), (240, 20, 1), (10_000, 20, 1), (36, 1, 2), (10_000, 1, 2))


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def equation(data: OneShotData, mission: Reliability) -> None:
    claimant = Claimant(data, oneshot.standard_model(data))
    for quantity in (mission, BLife(LIFE_PERCENT, mission.use)):
        claim_on(claimant, quantity, LEVEL, REQUIRED)


def as_command(path: Path, mission: Reliability) -> None:
    use = [f"--use={name}={value}" for name, value in mission.use.items()]
    question = [f"--time={mission.time}", f"--require={REQUIRED}", "--counts=separate"]
    with contextlib.redirect_stdout(io.StringIO()):
        if command_line(["claim", str(path), *use, *question]):
            raise SystemExit("oneshot claim failed")


def write(path: Path, data: OneShotData) -> None:
    names = [
        f"{name} ({unit})" if unit else name for name, unit in zip(data.stress_names, data.stress_units, strict=True)
    ]
    columns = [data.time, data.devices.astype(int), data.failures.astype(int), *data.stresses.T]
    rows = zip(*(each.tolist() for each in columns), *(each.labels for each in data.factors), strict=True)
    lines = [("Hours", "Tested", "Failed", *names, *data.factor_names), *rows]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines), encoding="utf-8")


def small_tables(path: Path) -> None:
    print(f"median of {TABLES} tables, in s")
    print("design | the equation | oneshot.claim | the command")
    for layout in (OVEN_TESTS[0], OVEN_TESTS[1], TUNED_ON[5]):
        trials, times = simulate(layout, LOGNORMAL, TABLES), []
        for data in trials.tables():
            write(path, data)
            works: list[Callable[[], object]] = [
                partial(equation, data, trials.mission),
                partial(oneshot.claim, data, trials.mission, required=REQUIRED),
                partial(as_command, path, trials.mission),
            ]
            times.append(list(map(seconds, works)))
        print(layout.name, *(f"{each:.3f}" for each in np.median(times, axis=0)), sep=" | ", flush=True)


def awkward_tables(path: Path) -> None:
    """With the paper's model. Most have a spoiled group, and every third estimates duds."""

    def fit(flags: list[str]) -> None:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            status = command_line(["fit", str(path), "--model=paper", *flags])
        if status == BAD_INPUT:
            raise SystemExit(f"oneshot fit refused its input, with {flags}")

    def time_fit(seed: int, data: OneShotData, *flags: str) -> float:
        write(path, data)
        use = [f"--use={name}={value}" for name, value in zip(data.stress_names, (25, 0), strict=False)]
        question = [*use, "--time=5", "--require=0.8", "--counts=separate", *["--duds=estimate"] * (seed % 3 == 0)]
        return seconds(partial(fit, [*question, *flags]))

    def report(name: str, times: list[float]) -> None:
        slow = sum(each > SLOW_SECONDS for each in times)
        summary = f"median {np.median(times):.1f} s, at most {max(times):.1f} s, {slow} over {SLOW_SECONDS} s"
        print(f"oneshot fit on {len(times)} tables of {name}: {summary}", flush=True)

    small = enumerate(map(draw_table, range(AWKWARD_TABLES)))
    report("6 to 12 groups", [time_fit(seed, data, f"--beta={beta}") for seed, (data, beta, _) in small])
    for tables, lots, times in TABLES_OF_LOTS:
        roles, guards = cycle(["factor", "ignore"]), cycle(["devices"] * 4 + ["groups"])
        of_lots = [
            time_fit(seed, draw_lots(seed, lots, times), f"--column={next(roles)}=Lot", f"--outliers={next(guards)}")
            for seed in range(tables)
        ]
        report(f"{3 * lots * len(times)} groups in {lots} lots", of_lots)


def large_table(groups: int, levels: int, stresses: int) -> OneShotData:
    """Every time is distinct, and in the largest each group is one device."""
    random, place = np.random.default_rng(groups), np.arange(groups)
    hours, devices = random.uniform(200, 2000, groups), np.full(groups, 1 if groups > 1000 else 25)
    columns = {"Oven": random.choice([60, 80, 100], groups), "Supply": random.choice([5, 10, 20], groups)}
    location = 9.5 - 0.03 * columns["Oven"] - 0.3 * np.log(columns["Supply"] / 10) * (stresses > 1)
    failures = random.binomial(devices, special.ndtr((np.log(hours) - location - 0.02 * (place % levels)) / 0.7))
    return OneShotData.from_columns(
        hours,
        devices,
        failures,
        dict(list(columns.items())[:stresses]),
        stress_units=["°C", "V"][:stresses],
        factors={"Lot": [f"L{each}" for each in place % levels]} if levels > 1 else {},
    )


def large_tables(path: Path) -> None:
    for groups, levels, stresses in LARGE:
        write(path, large_table(groups, levels, stresses))
        flags = ["--use=Oven=40", "--time=500", f"--require={REQUIRED}", "--counts=separate"]
        flags += ["--use=Supply=5"] * (stresses > 1) + ["--column=factor=Lot"] * (levels > 1)
        for command in ("claim", "fit"):
            name = f"{groups:,} groups, {levels} levels, {stresses} stresses: oneshot {command}"
            measure(name, CLI, command, str(path), *flags)


def main() -> None:
    parts = {"small": small_tables, "awkward": awkward_tables, "large": large_tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    warnings.simplefilter("ignore", oneshot.FitWarning)
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            if only in {None, name}:
                part(Path(folder) / "table.csv")


if __name__ == "__main__":
    main()
