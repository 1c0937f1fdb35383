import gc
import threading
import time
import weakref

import pytest
from PySide6.QtCore import QObject

from gui.jobs.runner import JobRunner


@pytest.fixture
def runner(qapp):
    yield (jobs := JobRunner(parent := QObject()))
    jobs.close()
    assert gc.isenabled()
    parent.deleteLater()


def endless(job):
    while True:
        job(0.5, "Working")
        time.sleep(0.001)


def test_work_runs_beside_the_window_and_answers_in_its_thread(runner, qtbot):
    heard = []

    def work(job):
        job.post(lambda: heard.append(threading.current_thread()))
        return threading.current_thread()

    runner.start("it", work, lambda other: heard.extend([threading.current_thread(), other]))
    qtbot.waitUntil(lambda: not runner.busy)
    assert [each is threading.main_thread() for each in heard] == [True, True, False]


def test_a_new_job_drops_the_last_and_all_that_it_had_to_say(runner, qtbot):
    heard = []
    runner.start("old", lambda job: job.post(heard.append, "early"), heard.append)
    runner.start("endless", endless, heard.append, heard.append)
    runner.start("new", lambda _: "new", heard.append)
    qtbot.waitUntil(lambda: not runner.busy)
    assert heard == ["new"]


@pytest.mark.parametrize(("work", "answers"), [(endless, []), (lambda _: "written", ["written"])])
def test_a_cancel_that_comes_too_late_does_not_hide_the_result(runner, qtbot, work, answers):
    heard = []
    runner.start("it", work, heard.append, heard.append)
    runner.cancel()
    qtbot.waitUntil(lambda: not runner.busy)
    assert heard == answers


def test_a_fault_is_reported_and_the_runner_goes_on(runner, qtbot):
    for start, work in ((runner.start, lambda _: 1 / 0), (runner.start_in_steps, (1 / x for x in (1, 0)))):
        with qtbot.waitSignal(runner.failed) as failed:
            start("it", work, pytest.fail)
        assert (type(failed.args[0]), runner.busy) == (ZeroDivisionError, False)


@pytest.mark.parametrize("how", ["cancel", "close"])
def test_steps_that_are_stopped_clean_up(runner, qtbot, how):
    cleaned = []

    def steps():
        try:
            while True:
                yield 0.5
        finally:
            cleaned.append(True)

    with qtbot.waitSignal(runner.progressed):
        runner.start_in_steps("it", steps(), pytest.fail)
    getattr(runner, how)()
    qtbot.waitUntil(lambda: not runner.busy)
    assert cleaned == [True]


def test_the_collector_never_runs_in_a_jobs_thread(runner, qapp):
    """It would destroy Qt objects there. The risk is just after a job, when a collection is overdue."""
    threads, kept = set(), []
    gc.callbacks.append(note := lambda *_: threads.add(threading.current_thread()))
    try:
        for _ in range(200):
            runner.start("it", lambda _: [[] for _ in range(1000)], kept.append)
            while runner.busy:
                qapp.processEvents()
    finally:
        gc.callbacks.remove(note)
    assert threads == {threading.main_thread()}


def test_garbage_is_collected_between_events_and_never_within_a_call(runner, qtbot):
    garbage = QObject()
    garbage.itself, alive = garbage, weakref.ref(garbage)
    del garbage
    many = [[] for _ in range(5000)]  # would trip Python's own collector
    assert (alive() is not None, len(many)) == (True, 5000)
    qtbot.waitUntil(lambda: alive() is None)
