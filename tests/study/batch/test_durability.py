"""Runs that are killed, interrupted or out of disk. Each resumed file must equal a plain run's."""

import io
import os
import random
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spinewall
from spinewall.store import journal as journal_module
from spinewall.store import writer
from spinewall.store.journal import Frame, Journal, read_frames
from spinewall.table import Table

resource = pytest.importorskip("resource")
EVERY_CASE = {(f"r{number}", level) for number in range(4) for level in (2, 8)}


@pytest.fixture
def plain(bench):
    """What an uninterrupted run stores, with histories."""
    bench.write_study(analysis={"histories": True})
    bench.run(out=bench.folder / "plain.h5")
    (bench.folder / "tally").write_text("")
    return bench.content(bench.folder / "plain.h5")


def check_resumes(bench, plain, reported=0):
    stored = bench.stored()
    assert len(stored) >= reported
    assert set(bench.run()) == EVERY_CASE - stored
    assert bench.content(bench.results) == plain
    assert list(bench.folder.glob("study.h5*")) == [bench.results]
    return len(stored)


def stop_at(moment, how, count=None):
    """Signal this process at the `moment`th line that the writing of results runs, in any thread.

    A clock would put the moments elsewhere on each machine, and seldom between two renames.
    """
    lines = iter(range(10**9))

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(("writer.py", "journal.py", "merge_journal.py")):
            return None
        place = (frame.f_code, frame.f_lineno)
        if event == "line" and seen.setdefault(place, 0) < 3:  # or loops would get all the kills
            seen[place] += 1
            if (line := next(lines)) == moment:
                os.kill(os.getpid(), how)
            if count:
                count.write_text(str(line))
        return trace

    seen = {}
    threading.settrace(trace)
    sys.settrace(trace)


@pytest.mark.parametrize(
    ("how", "stops"),
    [
        pytest.param(signal.SIGKILL, 20, marks=pytest.mark.long),
        pytest.param(signal.SIGKILL, 150, marks=pytest.mark.long),
        pytest.param(signal.SIGINT, 100, marks=pytest.mark.long),
    ],
)
def test_a_stop_at_seeded_moments_loses_nothing(bench, plain, forked, how, stops):
    reported, count = bench.folder / "reported", bench.folder / "lines"

    def run(moment, closing=False):
        def progress(done, *_):
            with reported.open("a") as file:
                file.write("x")
            time.sleep(0.05 * (done in (3, 6)))  # lets a merge end while results still come
            if closing and done == 8:
                stop_at(moment, how)

        writer._LEAST_WAIT = writer._WAIT_FACTOR = 0  # the file is always being rewritten
        if not closing:
            stop_at(moment, how, count if moment < 0 else None)
        try:
            spinewall.run_study(bench.study, jobs=1, progress=progress)
        except KeyboardInterrupt:
            return 130

    def kept_after(moment, closing=False):
        bench.results.unlink()
        reported.write_text("")
        before = len(bench.tally())
        end = forked(lambda: run(moment, closing)).wait()
        bench.wait_for_end(*(process for *_, process in bench.tally()[before:]))
        kept = check_resumes(bench, plain, len(reported.read_text()))
        if end == 0 and moment:  # threads make the count of lines vary, so a run may end first
            return kept_after(int(0.9 * moment), closing)
        assert end == (130 if how == signal.SIGINT else -how)
        return kept

    assert forked(lambda: run(-1)).wait() == 0
    chance, lines = random.Random(stops), int(count.read_text())
    kept = [kept_after(int((stop + chance.random()) / stops * lines)) for stop in range(stops)]
    kept.append(kept_after(chance.randrange(20), closing=True))
    assert {0, 8} < set(kept)


def test_ctrl_c_before_the_first_case_changes_nothing(bench, monkeypatch):
    def interrupted():
        with monkeypatch.context() as patch:
            patch.setattr(writer.Writer, "claim", lambda *_: signal.raise_signal(signal.SIGINT))
            with pytest.raises(KeyboardInterrupt):
                bench.run()
        return {path: path.read_bytes() for path in bench.folder.glob("study.h5*")}

    assert interrupted() == {}
    bench.run()
    assert {bench.results: bench.results.read_bytes()} == interrupted()


def hung(bench):
    """The process that hangs on r0, which as the shortest record comes last."""
    return bench.until(lambda: [p for record, _, p in bench.tally() if record == "r0"])[0]


@pytest.mark.long
def test_a_run_answers_queries_refuses_a_second_and_takes_its_workers_along(
    bench, plain, forked, cli
):
    bench.fault("r0", "hang")
    parent = forked(lambda: spinewall.run_study(bench.study, jobs=2))
    hung(bench)
    bench.until(lambda: len(bench.stored()) == 6)
    (link := bench.folder / "link.h5").symlink_to(bench.results)
    for path in (bench.results, link):
        answer = cli("query", path, "--format", "json")
        assert len(answer.rows) == 6
        assert "2 analyses are left" in answer.err
        second = cli("run", bench.study, "--out", path)
        assert second.status == 2
        assert "another run is writing it" in " ".join(second.err.split())
    workers = [child.pid for child in parent.children(recursive=True)]
    assert len(workers) == 2
    parent.kill()
    bench.wait_for_end(parent.pid, *workers)
    bench.fault("r0")
    check_resumes(bench, plain, 6)


def test_removing_the_lock_file_never_lets_two_runs_in(tmp_path, monkeypatch):
    """The second opens the lock file, the first ends, a third starts, and the second goes on."""
    import fcntl

    path, flock = tmp_path / "study.h5", fcntl.flock
    first, third = writer.Writer(path), []

    def overtaken(*arguments):
        monkeypatch.undo()
        first.close()
        third.append(writer.Writer(path))
        flock(*arguments)

    monkeypatch.setattr(fcntl, "flock", overtaken)
    with pytest.raises(spinewall.InputError, match="another run"):
        writer.Writer(path)
    first.close()
    assert (tmp_path / "study.h5.lock").exists()
    third[0].close()
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_ctrl_c_keeps_what_finished(bench, plain):
    bench.fault("r0", "hang")
    command = bench.command("--jobs", 1)
    worker = hung(bench)
    bench.until(lambda: len(bench.stored()) == 6)
    os.killpg(command.pid, signal.SIGINT)
    _, said = command.communicate()
    assert (command.returncode, "Traceback" in said) == (130, False)
    assert "Run the study again" in said
    bench.wait_for_end(worker)
    assert len(bench.content(bench.results)["cases/status"][0]) == 6
    bench.fault("r0")
    check_resumes(bench, plain, 6)


@pytest.mark.long
def test_queries_never_go_back_while_the_file_is_being_replaced(bench, forked):
    bench.write_study(levels=range(1, 11))
    bench.run()
    bench.write_study(levels=range(1, 31))

    def run():
        writer._LEAST_WAIT = writer._WAIT_FACTOR = 0
        spinewall.run_study(bench.study, jobs=1, progress=lambda *_: time.sleep(0.01))

    parent, counts = forked(run), [40]
    while counts[-1] < 120:
        alive = parent.status() != "zombie"
        counts.append(len(bench.stored()))
        assert alive or counts[-1] == 120
    assert counts == sorted(counts)
    assert parent.wait() == 0


def test_a_merge_that_starts_in_the_middle_of_a_frame_loses_nothing(bench, plain, monkeypatch):
    encoded, try_merge = journal_module._encoded, writer.Writer._try_merge
    halfway, folded, results = threading.Event(), threading.Event(), []

    def in_halves(frame):
        head, data = encoded(frame)
        yield head
        results.extend([frame] * (frame.kind == "results"))
        if len(results) == 3:
            halfway.set()
            assert folded.wait(120)
        yield data

    def late(self):
        halfway.wait(120)
        try_merge(self)
        folded.set()

    monkeypatch.setattr(writer, "_LEAST_WAIT", 0)
    monkeypatch.setattr(writer, "_WAIT_FACTOR", 0)
    monkeypatch.setattr(journal_module, "_encoded", in_halves)
    monkeypatch.setattr(writer.Writer, "_try_merge", late)
    bench.run()
    assert bench.content(bench.results) == plain


def test_a_journal_that_is_damaged_during_the_run_is_reported(bench, plain, monkeypatch):
    def damage(done, *_):
        if done == 3:
            with bench.results.with_suffix(".h5.journal").open("ab") as file:
                file.write(b"noise")

    monkeypatch.setattr(writer, "_LEAST_WAIT", 3600)
    with pytest.raises(spinewall.StorageError, match="some results are missing"):
        bench.run(progress=damage)
    assert check_resumes(bench, plain) == 3


@pytest.mark.parametrize(
    "limit", [1_000, 2_500, pytest.param(30_000, marks=pytest.mark.long), "nearly all"]
)
def test_a_limit_on_the_size_of_files_loses_nothing(bench, plain, forked, limit):
    """The system refuses the script's copy, the journal, the first file, or the last."""
    if limit == "nearly all":
        limit = (bench.folder / "plain.h5").stat().st_size - 5_000

    def run():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        with pytest.raises(spinewall.StorageError, match="File too large"):
            spinewall.run_study(bench.study, jobs=1)

    assert forked(run).wait() == 0
    started = len(bench.tally())
    assert check_resumes(bench, plain) == started == (8 if limit > 50_000 else 0)


FILL = """
import shutil, sys, pathlib, spinewall
study, disk, saved, after, spare = *map(pathlib.Path, sys.argv[1:4]), *map(int, sys.argv[4:])

def fill(done, *_):
    if done == after:
        (disk / "other").write_bytes(bytes(shutil.disk_usage(disk).free - spare))
try:
    spinewall.run_study(study, out=disk / "study.h5", jobs=1, progress=fill)
except spinewall.StorageError as error:
    print(error, len(spinewall.open_results(disk / "study.h5").query()))
for path in disk.glob("study*"):
    shutil.copy(path, saved)
"""


@pytest.mark.long
@pytest.mark.parametrize(("spare", "whole"), [(8192, False), (100_000, True)])
def test_a_disk_that_fills_up_loses_nothing(bench, plain, tmp_path, spare, whole):
    (disk := tmp_path / "disk").mkdir()
    mounted = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=2m none "$0" && exec "$@"']
    if subprocess.run(["env", *mounted, disk, "true"], capture_output=True).returncode:
        pytest.skip("this user cannot mount a small disk of its own")
    program = [sys.executable, "-c", FILL, bench.study, disk, bench.folder, "3", str(spare)]
    ended = subprocess.run([*mounted, disk, *program], capture_output=True, text=True)
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False), ended.stderr
    assert "No space left on device" in ended.stdout
    stored = check_resumes(bench, plain, 3)
    assert stored == int(ended.stdout.split()[-1])
    assert (stored == 8) == whole


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    """Its bytes, where each frame ends, and the frames' values, one set of them long."""
    path, ends = tmp_path_factory.mktemp("journal") / "journal", []
    written, values = Journal(path), [np.arange(size) / 3 for size in (3, 0, 9000, 5)]
    for each in values:
        written.append(Frame("results", None, Table({"x": each}, {"x": "m"})))
        ends.append(written.size)
    written.close()
    return path.read_bytes(), np.array(ends), values


@given(st.integers(0, 300) | st.integers(72_000, 72_400), st.booleans())
def test_a_journal_is_read_up_to_its_first_damage(journal, place, cut):
    content, ends, values = journal
    place = min(place, len(content) - 1)
    rest = b"" if cut else bytes([content[place] ^ 0x10]) + content[place + 1 :]
    frames = read_frames(io.BytesIO(content[:place] + rest))
    read = [frame.table.columns["x"][...].tolist() for frame in frames]
    assert read == [each.tolist() for each in values[: (ends <= place).sum()]]
