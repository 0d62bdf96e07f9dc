"""A real Dask scheduler and workers, which the test starts on the loopback address."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import spinewall
from spinewall.engines.engine import versions
from spinewall.workers import cluster as module

pytest.importorskip("distributed")
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, until):
        self.folder, self.processes = folder, []
        folder.mkdir()
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def worker(self, threads):
        flags = ("--no-nanny", "--nthreads", str(threads), "--local-directory", self.folder)
        return self._start("worker", self.address, *flags)

    def _start(self, kind, *flags):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *flags, *LOCAL]
        with (self.folder / "log").open("a") as log:
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=log))
        return self.processes[-1]


@pytest.fixture
def cluster(bench, tmp_path):
    made = Cluster(tmp_path / "cluster", bench.until)
    with ThreadPoolExecutor(1) as made.background:
        yield made
        for process in made.processes:
            process.kill()
            process.wait()


def waiting(bench, count):
    """The processes of the analyses on r0, once there are so many."""
    bench.until(lambda: sum(record == "r0" for record, *_ in bench.tally()) >= count)
    return [process for record, _, process in bench.tally() if record == "r0"]


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_results_of_a_local_run(
    bench, cluster, monkeypatch
):
    bench.write_study(levels=range(1, 9), analysis={"histories": True})
    bench.run(out=bench.folder / "local.h5")
    (bench.folder / "tally").write_text("")
    doomed, survivor = cluster.worker(threads=1), cluster.worker(threads=2)
    bench.fault("r0", "wait")
    with module.ClusterPool(cluster.address, versions) as pool:
        bench.until(lambda: pool.workers == 3)

    def hide_inputs(*_):  # the workers must need none of them
        for path in [*bench.folder.glob("springs.*"), *bench.folder.glob("records/*")]:
            path.unlink()

    connect = module.ClusterPool.__enter__
    monkeypatch.setattr(
        module.ClusterPool, "__enter__", lambda pool: hide_inputs() or connect(pool)
    )
    run = cluster.background.submit(bench.run, scheduler=cluster.address)
    processes = waiting(bench, 3)
    parents = {process: psutil.Process(process).ppid() for process in processes}
    assert sorted(parents.values()) == sorted([doomed.pid, survivor.pid, survivor.pid])
    doomed.kill()
    bench.wait_for_end(*(process for process in parents if parents[process] == doomed.pid))
    bench.fault("r0")
    assert len(run.result()) > 32
    assert bench.content(bench.results) == bench.content(bench.folder / "local.h5")

    # What is left of the cluster serves for the faults, since it takes seconds to start.
    monkeypatch.undo()
    bench = type(bench)(bench.folder.with_name("faults"))
    bench.write_study(levels=(8,))
    bench.fault("r1", "segfault")
    bench.run(scheduler=cluster.address)
    assert bench.query()["status"].tolist() == ["ok", "crashed", "ok", "ok"]
    assert survivor.poll() is None
    # Called without arguments, it gives another value in each process.
    monkeypatch.setattr("spinewall.study.runner.versions", os.getpid)
    with pytest.raises(spinewall.InputError, match="Install the same on both"):
        bench.run(scheduler=cluster.address)


@pytest.mark.long
def test_a_client_that_is_killed_leaves_no_analysis_running(bench, cluster):
    bench.write_study(levels=(8,))
    bench.fault("r0", "hang")
    command = bench.command("--scheduler", cluster.address)
    assert any("has no workers" in line for line in command.stderr)
    worker = cluster.worker(threads=1)
    (process,) = waiting(bench, 1)
    command.kill()
    bench.wait_for_end(process)
    assert worker.poll() is None


@pytest.mark.long
def test_a_scheduler_that_goes_ends_the_run_and_what_finished_is_kept(bench, cluster, cli):
    bench.write_study(levels=(8,))
    bench.fault("r0", "hang")
    cluster.worker(threads=2)
    command = bench.command("--scheduler", cluster.address)
    bench.until(lambda: len(bench.stored()) == 3)
    cluster.scheduler.kill()
    _, said = command.communicate()
    assert command.returncode == 1
    assert "has gone" in said
    assert "Traceback" not in said, said
    refused = cli("run", bench.study, "--scheduler", cluster.address)
    assert refused.status == 2
    assert "no answer" in refused.err
    bench.fault("r0")
    assert bench.run() == [("r0", 8)]


@pytest.mark.parametrize(
    "address", ["", "tcp://:", "tcp://127.0.0.1:port", "carrier://127.0.0.1:1"]
)
def test_what_is_no_address_is_refused_before_connecting(address, monkeypatch):
    monkeypatch.delattr("distributed.Client")
    with pytest.raises(spinewall.InputError, match="is not an address"):
        module.ClusterPool(address, versions)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(spinewall.InputError, match=r"spinewall\[cluster\]"):
        module.ClusterPool("", versions)
