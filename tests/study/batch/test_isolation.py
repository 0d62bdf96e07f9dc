"""Analyses that take their process with them."""

import os
import signal
import threading

import psutil
import pytest

import spinewall
from spinewall.workers.sandbox import Job, Sandbox


@pytest.mark.long
def test_a_segfault_and_a_hang_leave_two_rows_that_say_so(bench, cli):
    bench.write_study(levels=(8,), analysis={"time_limit": "5 s"})
    bench.fault("r1", "segfault")
    bench.fault("r2", "hang")
    command = bench.command("--jobs", 2)
    _, said = command.communicate()
    assert command.returncode == 1
    assert "2 of 4 analyses failed" in said
    assert "Traceback" not in said
    assert bench.query()["status"].tolist() == ["ok", "crashed", "timed_out", "ok"]
    assert bench.query()["max_idr"].isna().tolist() == [False, True, True, False]
    crashed, hung = cli("query", bench.results, "--failures", "--format", "json").rows
    assert "Segmentation fault" in crashed["message"]
    assert "last words before segfault" in crashed["message"]
    assert hung["message"] == "It exceeded its time limit of 5 s.\nlast words before hang"
    bench.wait_for_end(*(process for *_, process in bench.tally()))

    bench.fault("r1")
    bench.fault("r2")
    assert bench.run() == [("r1", 8), ("r2", 8)]
    bench.run(out=bench.folder / "fresh.h5")
    assert bench.content(bench.results) == bench.content(bench.folder / "fresh.h5")


def test_an_exit_from_opensees_and_a_lack_of_memory_are_crashes(bench):
    bench.write_study(levels=(8,))
    bench.fault("r3", "exit")
    bench.fault("r1", "memory")
    bench.run()
    assert bench.query()["status"].tolist() == ["ok", "crashed", "ok", "crashed"]
    memory, exited = spinewall.open_results(bench.results).failures()["message"]
    assert "MemoryError" in memory
    assert "exited with status 255" in exited
    assert "ElasticBeam2d" in exited


def test_a_killed_worker_costs_only_its_own_case(bench):
    bench.write_study(levels=(8,))
    bench.fault("r2", "hang")

    def kill():
        (process,) = bench.until(lambda: [p for record, _, p in bench.tally() if record == "r2"])
        os.kill(process, signal.SIGKILL)

    threading.Thread(target=kill, daemon=True).start()
    bench.run()
    assert bench.query()["status"].tolist() == ["ok", "ok", "crashed", "ok"]
    assert "memory runs out" in spinewall.open_results(bench.results).failures()["message"][0]
    bench.fault("r2")
    assert bench.run() == [("r2", 8)]
    bench.run(out=bench.folder / "fresh.h5")
    assert bench.content(bench.results) == bench.content(bench.folder / "fresh.h5")


def test_a_script_that_raises_in_one_analysis_does_not_end_the_run(bench):
    script = bench.folder / "springs.py"
    once = "    if os.path.getsize(f'{folder}/tally') and not os.path.exists(f'{folder}/once'):\n"
    once += "        os.mkdir(f'{folder}/once'); raise OSError('the share is away')\n"
    script.write_text(script.read_text().replace("    series = vars", once + "    series = vars"))
    assert len(bench.run()) == 7
    (message,) = spinewall.open_results(bench.results).failures()["message"]
    assert "the share is away" in message


@pytest.fixture
def sandbox():
    made = Sandbox()
    yield made
    made.stop()


def test_a_worker_is_kept_until_it_has_leaked_or_died(sandbox):
    def process():
        return sandbox.run(Job(os.getpid, ())).result()

    leak = Job(exec, ("import sys; vars(sys).setdefault('leak', []).append(b'x' * 90_000_000)",))
    first = process()
    sandbox.run(leak)
    assert process() == first
    sandbox.run(leak)
    second = process()
    assert second != first
    assert not psutil.pid_exists(first)
    os.kill(second, signal.SIGKILL)
    os.waitid(os.P_PID, second, os.WEXITED | os.WNOWAIT)
    assert process() != second


def test_each_job_has_only_its_own_log(sandbox):
    for words in ("the first job's long story", "the second's", ""):
        assert sandbox.run(Job(print, (words,))).log == words


def test_whatever_a_crash_prints_can_be_stored(bench):
    script = bench.folder / "springs.py"
    script.write_text(
        script.read_text().replace('{how}".encode()', '{how}".encode() + b"\\0\\xff!"')
    )
    bench.write_study(levels=(8,))
    bench.fault("r0", "segfault")
    bench.run()
    (message,) = spinewall.open_results(bench.results).failures()["message"]
    assert "last words before segfault\ufffd!" in message


def test_a_job_that_prints_without_end_keeps_a_short_log(sandbox):
    chatter = """if True:
        import os, time
        os.write(1, b"x" * 3_000_000 + b" the end")
        while os.fstat(2).st_size > 1e6:
            time.sleep(0.05)
    """
    reply = sandbox.run(Job(exec, (chatter,), time_limit=60))
    assert not reply.failure
    assert reply.log.endswith("x the end")
    assert len(reply.log) <= 2000
