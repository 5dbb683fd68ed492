"""From a scenario to its result. This is the one place that wires driving, operations and power together.

The vehicles and the supply are processes of one SimPy environment. The vehicles record their movements, and the supply
settles those movements as the day goes on.

The day first runs with trains that never wait for the supply, which is much the quicker way. Only if the supply then
falls short does the day start again, with a `Coupler` that slows the trains.
"""

from contextlib import closing

import simpy

from linesim.coupling.coupler import Coupler
from linesim.driving.runs import Runs
from linesim.model.scenario import Scenario
from linesim.operations.day import Day
from linesim.operations.planning.patterns import Plans
from linesim.power.pipeline import Pipeline
from linesim.power.process import SupplyProcess
from linesim.results.result import PlainResult, Result
from linesim.results.summary import result_of


def simulate(scenario: Scenario, *, traces: bool = False, replay: bool = False) -> Result:
    """Simulate a scenario's day.

    Parameters
    ----------
    scenario : Scenario
        The day, from `linesim.load`.
    traces : bool, default False
        Whether the result's tables include `train_trace`, which has a row for each train at each step of the supply.
    replay : bool, default False
        Whether to record the day for replay.html. Without the recording, `save` simulates the day again to make it.

    Returns
    -------
    Result
        The summary and the tables. Energies are in kWh, and times in seconds after midnight.

    Raises
    ------
    InputError
        If the trains jam. The message names each train and place of the deadlock. Also if low voltage strands a
        train; the message names the train, the place and the time.

    Examples
    --------
    >>> import linesim
    >>> result = linesim.simulate(linesim.load("weekday"))
    >>> result.summary["service"]["trains"]
    8
    """
    return simulate_with(scenario, Runs(scenario.network), traces, replay)


def simulate_with(scenario: Scenario, runs: Runs, traces: bool = False, replay: bool = False) -> Result:
    """For studies that simulate many days on one network, and share their profiles."""
    return simulate_plain(scenario, runs, traces, replay).with_frames()


def simulate_plain(scenario: Scenario, runs: Runs, traces: bool, replay: bool) -> PlainResult:
    plans = Plans(scenario, runs)
    day = Day(plans)
    may_slow_trains = scenario.supply.slows_trains and scenario.supply.model == "dc"
    with closing(Pipeline(has_second_thread=True)) as pipeline:
        supply = SupplyProcess(
            scenario, len(day.duties), day.start_s, traces, pipeline, stops_when_short=may_slow_trains, replay=replay
        )
        env = simpy.Environment(initial_time=supply.start_s)
        finished = day.start(env)
        env.run(env.process(supply.run(env, day.records.movements, finished)))
    if supply.short_from_s is not None:
        return _simulate_coupled(plans, supply.short_from_s, traces, replay)
    if not finished.triggered:
        raise day.deadlock()
    return result_of(day, supply)


def _simulate_coupled(plans: Plans, short_from_s: float, traces: bool, replay: bool) -> PlainResult:
    day = Day(plans)
    at_once = Pipeline(has_second_thread=False)  # the trains depend on each window as soon as it ends
    supply = SupplyProcess(day.scenario, len(day.duties), day.start_s, traces, at_once, replay=replay)
    coupler = Coupler(day, supply, short_from_s)
    env = simpy.Environment(initial_time=supply.start_s)
    finished = day.start(env)
    coupler.run(env, finished, env.process(supply.run(env, coupler.movements, finished)))
    if not finished.triggered:
        raise day.deadlock()
    return result_of(day, supply, tuple(coupler.warnings()))
