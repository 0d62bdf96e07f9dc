"""A study of quick, real analyses, whose script keeps its own tally and can be made to fail."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest
import tomli_w

import spinewall
from spinewall.workers.sandbox import stop_idle

# A script is not told its record. This one looks at the series that the engine defines next, and
# knows record number n by its length.
SCRIPT = """
import ctypes, os, resource, time
import openseespy.opensees as ops

def fail(how):
    os.write(2, f"last words before {how}".encode())
    if how == "segfault":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        ctypes.string_at(0)
    elif how == "exit":  # OpenSees ends the process over a member of no length
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.node(90, 0.0, 0.0)
        ops.node(91, 0.0, 0.0)
        ops.geomTransf("Linear", 1)
        ops.element("elasticBeamColumn", 90, 90, 91, 1.0, 1.0, 1.0, 1)
    elif how == "memory":
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        bytearray(2**32)
    elif how == "hang":  # in C, holding the interpreter's lock
        ctypes.PyDLL(None).sleep(600)
    while how == "wait" and how_now():
        time.sleep(0.02)

def build(folder, strength, stories=2):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Steel01", 1, strength, 1e5, 0.05)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for n in range(1, stories + 1):
        ops.node(n, 0.0, "-mass", 100.0)
        ops.element("zeroLength", n, n - 1, n, "-mat", 1, "-dir", 1)
    series = vars(ops).setdefault("plain_series", ops.timeSeries)

    def look(*arguments):
        global how_now
        ops.timeSeries = series
        record, peak = len(arguments) - 57, max(map(abs, arguments[5:]))
        with open(f"{folder}/tally", "a") as tally:
            tally.write(f"r{record} {peak:.3f} {os.getpid()}\\n")
        fault = f"{folder}/r{record}.fault"
        how_now = lambda: os.path.islink(fault) and os.readlink(fault)
        if how_now():
            fail(how_now())
        series(*arguments)

    ops.timeSeries = look
    return range(1, stories + 1), 3.0
"""


class Bench:
    def __init__(self, folder):
        self.folder, self.study, self.results = folder, folder / "study.toml", folder / "study.h5"
        (folder / "records").mkdir(parents=True)
        (folder / "springs.py").write_text(SCRIPT)
        (folder / "tally").touch()
        self.write_model()
        self.write_study()
        for number in range(4):
            self.write_record(number)
        self.processes = []

    def write_record(self, number, seed=None):
        values = np.random.default_rng(number if seed is None else seed).normal(size=50 + number)
        rows = [f"{n / 100},{value * bool(n):.5f}" for n, value in enumerate(values)]
        text = "\n".join(["time (s),acceleration (m/s^2)", *rows])
        (self.folder / f"records/r{number}.csv").write_text(text)

    def write_model(self, name="springs", **parameters):
        model = {"system": "script", "script": "springs.py", "damping": {"ratio": 0.05}}
        model["units"] = {"length": "m", "force": "kN"}
        model["parameters"] = {"folder": str(self.folder), "strength": "300 kN"} | parameters
        (self.folder / f"{name}.toml").write_text(tomli_w.dumps(model))

    def write_study(self, levels=(2, 8), analysis=(), **changes):
        study = {"model": "springs.toml", "records": {"suite": "records"}}
        study["scaling"] = {"measure": "pga", "levels": [f"{level} m/s^2" for level in levels]}
        study["analysis"] = {"free_vibration": "0 s", "max_step": "0.01 s"} | dict(analysis)
        self.study.write_text(tomli_w.dumps(study | changes))

    def fault(self, record, how=None):
        (link := self.folder / f"{record}.fault").unlink(missing_ok=True)
        if how:
            link.symlink_to(how)

    def tally(self):
        """The record, PGA and process of each analysis that has started."""
        rows = map(str.split, (self.folder / "tally").read_text().splitlines())
        return [(record, float(peak), int(process)) for record, peak, process in rows]

    def run(self, **options):
        """The cases that this run analysed, by the script's own count."""
        before = len(self.tally())
        spinewall.run_study(self.study, **{"jobs": 1} | options)
        return sorted(row[:2] for row in self.tally()[before:])

    def query(self, *arguments, **options):
        return spinewall.open_results(self.results).query(*arguments, **options)

    def stored(self, path=None):
        """The cases that have finished; none if there is no file yet."""
        if not (path := path or self.results).exists():
            return set()
        h5py.File(path, "r").close()
        rows = spinewall.open_results(path).query("status == 'ok'", "record,pga")
        return set(zip(rows["record"], rows["pga"].round(3), strict=True))

    def command(self, *flags):
        """`spinewall run` as a terminal starts it, in a process group of its own."""
        words = [sys.executable, "-m", "spinewall", "run", self.study, *flags]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.processes.append(subprocess.Popen(map(str, words), start_new_session=True, **pipes))
        return self.processes[-1]

    @staticmethod
    def until(condition):
        """The deadline only keeps a broken test from hanging."""
        deadline = time.monotonic() + 180
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value

    def wait_for_end(self, *processes):
        def ended(process):
            with suppress(psutil.NoSuchProcess):
                return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
            return True

        self.until(lambda: all(map(ended, processes)))

    @staticmethod
    def content(path):
        """All that plain h5py finds in a file, but for the run's own name and time."""
        found = {}

        def note(name, item):
            if isinstance(item, h5py.Dataset):
                values = item[...]
                data = values.tolist() if values.dtype.kind in "SO" else values.tobytes()
                found[name] = (data, values.shape, dict(item.attrs))

        assert not Path(f"{path}.journal").exists()
        with h5py.File(path, "r") as file:
            file.visititems(note)
            return found | {k: v for k, v in file.attrs.items() if k not in ("run", "started")}


@pytest.fixture
def bench(tmp_path):
    if sys.platform != "linux":
        pytest.skip("the faults and signals are those of Linux")
    made = Bench(tmp_path / "job")
    # A shell starts a background job deaf to Ctrl-C, and its children would inherit that.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield made
    signal.signal(signal.SIGINT, handler)
    for process in made.processes:
        with process:
            process.kill()


@pytest.fixture(scope="module", autouse=True)
def _own_workers():
    """The script leaves its hook in the workers, which other tests would inherit."""
    yield
    stop_idle()


@pytest.fixture
def forked():
    """Calls a function in a child process, which spares it the seconds that imports take."""
    children = []

    def start(function):
        if child := os.fork():
            children.append(psutil.Process(child))
            return children[-1]
        status = 70
        try:
            status = function() or 0
        except BaseException:
            sys.excepthook(*sys.exc_info())
        finally:
            os._exit(status)

    yield start
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.kill()
            child.wait()
