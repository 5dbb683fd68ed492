"""The second thread must change nothing but the time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pandas as pd
import pytest

import linesim
from linesim import simulation
from linesim.power import feeder
from linesim.power.pipeline import Pipeline


def test_every_step_is_taken_in_the_order_of_the_windows():
    done, threads = {"sample": [], "solve": [], "book": []}, set()

    def work(step, number):
        threads.add((number, threading.current_thread() is threading.main_thread()))
        done[step].append(number)
        return number

    def window(number):
        sampled = yield from pipeline.handed_over(lambda: work("sample", number))
        solved = yield from pipeline.handed_over(lambda: work("solve", sampled))
        done["book"].append(solved)

    with closing(Pipeline(has_second_thread=True)) as pipeline:
        for number in range(6):
            pipeline.start(window(number))
        assert done["book"] == [0, 1, 2, 3]
        pipeline.finish()
    assert done == {step: list(range(6)) for step in done}
    assert not any(is_main for number, is_main in threads if number > 0)


@pytest.mark.parametrize("name", ["wayside-storage", "supercapacitor", "substation-outage"])
def test_a_day_is_the_same_in_one_thread(name, monkeypatch):
    day = linesim.load(name, {"service.headway_s": 1200})
    in_two = linesim.simulate(day, traces=True, replay=True)
    monkeypatch.setattr(simulation, "Pipeline", lambda has_second_thread: Pipeline(has_second_thread=False))
    in_one = linesim.simulate(day, traces=True, replay=True)
    assert in_one.summary == in_two.summary
    for table in in_one.tables:
        pd.testing.assert_frame_equal(in_one.tables[table], in_two.tables[table], check_exact=True)
    assert (in_one.recording.sightings.activity == in_two.recording.sightings.activity).all()


def test_a_failure_in_the_second_thread_is_raised_and_leaves_no_thread(monkeypatch):
    solve, calls = feeder.solve_flow, []

    def failing_in_third_window(*arguments):
        calls.append(1)
        return 60 if len(calls) == 3 else solve(*arguments)

    monkeypatch.setattr(feeder, "solve_flow", failing_in_third_window)
    threads_before = threading.active_count()
    # The first window starts at 05:00, for the first train out of the depot.
    with pytest.raises(linesim.SimulationError, match="did not converge at 06:01:00"):
        linesim.simulate(linesim.load("weekday"))
    assert threading.active_count() == threads_before


@pytest.mark.parametrize("calls_taken", [0, 3, 4])
def test_a_day_goes_on_when_python_refuses_the_thread(calls_taken, monkeypatch):
    day = linesim.load("wayside-storage", {"service.headway_s": 1200})
    expected, submit, taken = linesim.simulate(day), ThreadPoolExecutor.submit, []

    def refusing(pool, call):
        if len(taken) == calls_taken:
            raise RuntimeError("cannot schedule new futures after interpreter shutdown")
        taken.append(call)
        return submit(pool, call)

    monkeypatch.setattr(ThreadPoolExecutor, "submit", refusing)
    found = linesim.simulate(day)
    assert found.summary == expected.summary
    pd.testing.assert_frame_equal(found.tables["power"], expected.tables["power"], check_exact=True)
