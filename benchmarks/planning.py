"""On random problems with one stress: the recommended plan against the linear programme's least, and its time."""

import argparse
import time

import numpy as np

from oneshot_core.analysis.plan_request import PlannedStress, PlanRequest
from oneshot_core.analysis.plans import Planning, make_plan
from oneshot_core.analysis.settings import Settings
from oneshot_core.model.specification import Model


def random_problem(random: np.random.Generator) -> Planning:
    """Half fail at the harshest level within 3% to 70% of the longest test."""
    longest = float(random.choice([12, 26, 52, 1000, 2000]))
    if random.random() < 0.7:
        low, high = float(random.integers(40, 70)), float(random.integers(85, 150))
        stress = PlannedStress(
            "Temp", low, high, float(random.integers(20, 40)), "arrhenius-c", random.uniform(0.4, 1.1), high
        )
    else:
        low, high = float(random.integers(12, 20)), float(random.integers(25, 60))
        stress = PlannedStress(
            "Volts", low, high, float(random.integers(5, 12)), "power", random.uniform(-5, -1.5), high
        )
    distribution, sigma = str(random.choice(["lognormal", "weibull", "loglogistic"])), random.uniform(0.3, 1.2)
    request = PlanRequest(
        model=Model(distribution=distribution),
        stresses=(stress,),
        shape=1 / sigma if distribution == "weibull" else sigma,
        anchor_share=0.5,
        anchor_time=longest * np.exp(random.uniform(np.log(0.03), np.log(0.7))),
        time=longest * random.uniform(1, 20),
        longest=longest,
        devices=int(random.choice([60, 100, 200, 500])),
    )
    planning = make_plan(request, Settings())
    assert isinstance(planning, Planning)
    return planning


def excess(planning: Planning, name: str = "recommended") -> float:
    return planning.alternatives[name][1] / planning.alternatives["best"][1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=300)
    random, results = np.random.default_rng(1), []
    for _ in range(parser.parse_args().problems):
        start = time.perf_counter()
        planning = random_problem(random)
        results.append((excess(planning), excess(planning, "even"), time.perf_counter() - start))
    ours, even, seconds = np.array(results).T
    print(f"within 15% of the least: {np.mean(ours <= 1.15):.1%}; median {np.median(ours):.3f}, worst {ours.max():.3f}")
    print(
        f"the even plan: median {np.median(even):.2f}; seconds: median {np.median(seconds):.2f}, most "
        f"{seconds.max():.2f}"
    )


if __name__ == "__main__":
    main()
