"""Time and peak memory for large files and long simulations, each in a fresh process. Linux only."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import special

_READ_AND_FIT = "import sys, oneshot_core as o; o.fit(o.read_data(sys.argv[1]), check=False)"
_CHART = """
import sys, time, oneshot_core as o
from oneshot_core.analysis.entry import analyse
from oneshot_core.presentation.figures import checks, fit
from oneshot_core.analysis.settings import Settings
analysis = analyse(o.read_data(sys.argv[1]), Settings())
study = analysis.study
study.checks
start = time.perf_counter()
charts = (fit.fitted_figure, checks.probability_plot, checks.residual_figure)
size = max(len(draw(analysis).to_json()) for draw in charts)
print(f"  {len(study.data):,} groups; charts in {time.perf_counter() - start:.2f} s, at most {size // 1000} kB")
"""
CLI = "import sys; from oneshot_core.cli import main; sys.exit(main())"


def write_devices(path: Path, rows: int, distinct_times: bool) -> None:
    """A simulated file with a row a device."""
    random = np.random.default_rng(rows)
    hours = random.uniform(200, 2000, rows).round(4) if distinct_times else random.choice([500, 1000, 1500], rows)
    temperature = random.choice([60, 80, 100], rows)
    failed = random.random(rows) < special.ndtr((np.log(hours) - 9.5 + 0.03 * temperature) / 0.7)
    lines = (
        f"{k},{h},{t},{'Fail' if f else 'Pass'}"
        for k, (h, t, f) in enumerate(zip(hours, temperature, failed, strict=True))
    )
    path.write_text("Serial,Age (h),Temperature (°C),Result\n" + "\n".join(lines), encoding="utf-8")


def measure(name: str, *arguments: str) -> None:
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{name} failed")
    elapsed, busy = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"{name}: {elapsed:.1f} s ({busy:.1f} s of processor time), {usage.ru_maxrss // 1024} MB", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "devices.csv"
        for distinct in (False, True):
            for rows in (10_000, 100_000):
                write_devices(path, rows, distinct)
                measure(
                    f"{rows:,} rows, {'every time distinct' if distinct else 'nine conditions'}: read and fit",
                    _READ_AND_FIT,
                    str(path),
                )
                measure(
                    "  oneshot fit, with checks and intervals",
                    CLI,
                    "fit",
                    str(path),
                    "--use",
                    "Temperature=60",
                    "--time",
                    "500",
                )
                subprocess.run([sys.executable, "-c", _CHART, str(path)], check=True)
    measure("100,000 runs at four β", CLI, "simulate", "--scenario", "moderate", "--devices", "100", "--runs", "100000")
    for runs in ("1000", "5000"):
        measure(f"the paper's whole study, {runs} runs", CLI, "simulate", "--paper", "--runs", runs)


if __name__ == "__main__":
    main()
