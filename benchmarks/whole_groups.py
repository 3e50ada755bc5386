"""The whole-group estimator in the moderate scenario: coverage, and error with each group spoiled in turn."""

from dataclasses import replace

from oneshot_core.simulation.engine import Experiment
from oneshot_core.simulation.scenarios import paper_scenario
from oneshot_core.simulation.studies import paper_experiment, run_study

BETA, COVERAGE_RUNS, ERROR_RUNS, SEED = 0.3, 10_000, 2_000, 0


def coverage() -> None:
    for devices in (20, 100):
        experiment = paper_experiment("moderate", devices, False, BETA, "groups")
        outcome = run_study([replace(experiment, methods={"reliability": ("profile",)})], COVERAGE_RUNS, SEED)[0]
        record = outcome.intervals["reliability"]["profile"]
        print(
            f"{devices} devices: coverage {record.coverage.mean:.1%} ± {record.coverage.error:.1%}, too high "
            f"{record.too_high:.1%}, too low {record.too_low:.1%}, {outcome.failed_runs} runs with no estimate"
        )


def mean_error(outliers: str, beta: float, group: int | None) -> tuple[float, int]:
    scenario = paper_scenario(outliers=outliers)
    experiment = Experiment(scenario if group is None else scenario.spoiled(group, 0.5), beta)
    outcome = run_study([experiment], ERROR_RUNS, SEED)[0]
    return outcome.absolute_error["reliability"].mean, outcome.failed_runs


def spoiled_in_turn() -> None:
    clean = paper_scenario()
    baseline, data = mean_error("devices", 0.0, None)[0], clean.design.data
    print(f"Mean absolute error in R(60), over that of maximum likelihood on clean data ({baseline:.3f}):")
    print("spoiled group | true rate | likelihood | stray devices, β = 1 | whole groups, β = 0.3 | no estimate")
    for group in (None, *range(len(data))):
        found = [mean_error(*estimator, group) for estimator in (("devices", 0.0), ("devices", 1.0), ("groups", BETA))]
        place = "none | –"
        if group is not None:
            place = f"stress {data.stresses[group, 0]:g}, time {data.time[group]:g} | {clean.chances[group]:.0%}"
        print(place, *(f"{error / baseline:.2f}" for error, _ in found), sum(lost for _, lost in found), sep=" | ")


if __name__ == "__main__":
    coverage()
    spoiled_in_turn()
