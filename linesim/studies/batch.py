"""Simulates many days at once: in this process, on this machine's cores, or on a dask cluster.

Each day is independent and has its own seed, so the place where it runs changes no result.
"""

from collections.abc import Callable, Iterator, Sequence

from linesim.errors import InputError
from linesim.inputs.limits import check_limit
from linesim.model.scenario import Scenario
from linesim.studies.cluster import on_cluster
from linesim.studies.outcome import FinishedDay, Outcome, figures_of, finished_day
from linesim.wording.warning import WarningRecord, warning

__all__ = [
    "Progress",
    "all_days",
    "check_jobs",
    "check_seeds",
    "figures_of",
    "no_progress",
    "noise_warnings",
    "run_days",
]

Progress = Callable[[int, int], None]  # told how much is done, and of how much
FEWEST_FOR_WORKERS = 12  # starting them takes as long as several days do


def no_progress(done: int, total: int) -> None:
    """For callers who do not watch."""


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}; it must be 1 or more")


def check_seeds(seeds: int, cases: int) -> None:
    if seeds < 1:
        raise InputError(f"seeds is {seeds}; it must be 1 or more")
    check_limit("the study", "runs in a study", seeds * cases)


def noise_warnings(scenarios: Sequence[Scenario], seeds: int) -> list[WarningRecord]:
    """Several seeds tell nothing if no day is random."""
    has_noise = any(scenario.disturbances.dwell_sd_s for scenario in scenarios)
    return [warning("seeds-without-noise")] if seeds > 1 and not has_noise else []


def all_days(scenarios: Sequence[Scenario], jobs: int | None, progress: Progress) -> list[Outcome]:
    """The outcomes in order, for a study that means nothing if a day is missing. A day's error is raised."""
    outcomes: dict[int, Outcome] = {}
    for position, outcome in run_days(scenarios, jobs):
        outcome.raise_any_error(scenarios[position].name)
        outcomes[position] = outcome
        progress(len(outcomes), len(scenarios))
    return [outcomes[position] for position in range(len(scenarios))]


def run_days(scenarios: Sequence[Scenario], jobs: int | None = None, dask: str | None = None) -> Iterator[FinishedDay]:
    """Each day as it finishes. `jobs` is the number of processes, and `dask` a scheduler's address."""
    check_jobs(jobs)
    if dask is not None and scenarios:
        return on_cluster(scenarios, dask)
    fewest_for_workers = FEWEST_FOR_WORKERS if jobs is None else 2
    if jobs == 1 or len(scenarios) < fewest_for_workers:
        return (finished_day(position, scenario) for position, scenario in enumerate(scenarios))
    from linesim.studies.cores import on_cores  # joblib is slow to import

    return on_cores(scenarios, jobs)
