"""The product on Windows Python. The expected numbers are those of the same study on Linux."""

import json
import shutil

import numpy as np
import pytest

import spinewall

pytestmark = pytest.mark.wine

STUDY = """
model = "{model}"
records = {{ suite = "p695-far-field", only = ["NORTHR/MUL009"], duration = "4 s" }}
scaling = {{ measure = "pga", levels = {levels} }}
analysis = {{ free_vibration = "0 s" }}
"""
MODEL = """
system = "script"
script = "{script}"
units = {{ length = "m", force = "kN" }}
floors = [1]
files = ["weight.txt"]
damping = {{ ratio = 0.05 }}
"""
# Each reads its gravity load from a file with a full path, and stops if OpenSees did not read it.
SCRIPTS = {
    "column.py": """
from pathlib import Path
import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(0, 0.0, 0.0); ops.node(1, 0.0, 3.0); ops.fix(0, 1, 1, 1); ops.mass(1, 100.0, 0.0, 0.0)
ops.geomTransf("PDelta", 1)
ops.element("elasticBeamColumn", 1, 0, 1, 0.1, 2e8, 1e-3, 1)
ops.timeSeries("Path", 1, "-dt", 1.0, "-filePath", str(Path(__file__).with_name("weight.txt")))
ops.pattern("Plain", 1, 1); ops.load(1, 0.0, -1.0, 0.0)
ops.analysis("Static"); ops.analyze(1); ops.loadConst("-time", 0.0)
assert ops.nodeDisp(1, 2) < 0
""",
    "column.tcl": """
model basic -ndm 2 -ndf 3
node 0 0.0 0.0; node 1 0.0 3.0; fix 0 1 1 1; mass 1 100.0 0.0 0.0
geomTransf PDelta 1
element elasticBeamColumn 1 0 1 0.1 2e8 1e-3 1
timeSeries Path 1 -dt 1.0 -filePath [file join [pwd] weight.txt]
pattern Plain 1 1 {load 1 0.0 -1.0 0.0}
analysis Static; analyze 1; loadConst -time 0.0
if {[nodeDisp 1 2] >= 0} {error "no gravity"}
""",
}
READER = """
import h5py, os, sys
file = h5py.File(sys.argv[1])
print(os.getpid(), flush=True)
input()
"""
# Runs a job that starts a child, and ends it in the way that the argument names.
ENDING = r"""
import ctypes, os, subprocess, sys, time
from pathlib import Path
import psutil

JOB = '''
import os, pathlib, subprocess, sys, tempfile, time
child = subprocess.Popen([sys._base_executable, "-c", "import time; time.sleep(600)"])
tempfile.mkdtemp()
pathlib.Path("pids.new").write_text(f"{os.getpid()} {child.pid}")
os.replace("pids.new", "pids")
time.sleep(600)
'''
PARENT = '''
import os, sys
from spinewall.workers.sandbox import Job, Sandbox
try:
    Sandbox().run(Job(exec, (sys.argv[1], {})), lambda: os.path.exists("abandon"))
except KeyboardInterrupt:
    sys.exit(130)
'''
how = sys.argv[1]
if len(sys.argv) == 2:  # Ctrl-C goes to a whole console, so this needs one of its own
    flags = {"creationflags": subprocess.CREATE_NO_WINDOW, "stdin": subprocess.DEVNULL}
    done = subprocess.run([sys.executable, *sys.argv, "inner"], capture_output=True, **flags)
    sys.exit(print((done.stdout + done.stderr).decode("cp1252")))
for name in ("pids", "abandon"):
    Path(name).unlink(missing_ok=True)
parent = subprocess.Popen([sys.executable, "-c", PARENT, JOB])
while not Path("pids").exists() and parent.poll() is None:
    time.sleep(0.2)
processes = [psutil.Process(int(pid)) for pid in Path("pids").read_text().split()]
if how == "ctrl-c":
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
    ctypes.windll.kernel32.GenerateConsoleCtrlEvent(0, 0)
elif how == "kill":
    parent.kill()
else:
    Path("abandon").touch()
print("status", parent.wait(60), "alive", len(psutil.wait_procs(processes, 20)[1]))
"""


def assert_same(windows, linux):
    ours, theirs = (spinewall.open_results(path).query() for path in (windows, linux))
    assert ours["record"].tolist() == theirs["record"].tolist()
    assert ours["status"].tolist() == theirs["status"].tolist() == ["ok"] * len(ours)
    columns = ["max_idr", "base_shear", "max_floor_acceleration", "roof_displacement"]
    difference = np.abs(ours[columns] / theirs[columns] - 1).max(axis=None)
    print(f"{windows.name}: the largest relative difference is {difference:.1e}")
    assert difference < 1e-6


def assert_as_on_linux(wine, name, tmp_path):
    copy = shutil.copytree(wine.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("*.h5*"))
    assert_same(wine.folder / f"{name}.h5", spinewall.run_study(copy / f"{name}.toml", jobs=1).path)


def test_the_temporary_folder_has_a_name_outside_the_code_page(wine):
    program = "import tempfile; print(ascii(tempfile.gettempdir()))"
    assert wine.run(wine.python, "-c", program)[0].strip() == ascii(f"C:\\{wine.temp.name}")


def test_a_reader_is_named_and_the_resumed_study_has_lost_nothing(wine, tmp_path):
    study, model = wine.folder / "small.toml", "models/hwbb-12.toml"
    study.write_text(STUDY.format(model=model, levels=["0.1 g"]))
    wine.spinewall("run", study.name)
    study.write_text(STUDY.format(model=model, levels=["0.1 g", "0.5 g"]))
    with wine.start(wine.python, "-c", READER, "small.h5") as reader:
        pid = int(reader.stdout.readline())
        _, said = wine.spinewall("run", study.name, status=1)
        reader.communicate("\n")
    assert f"is open in python.exe (process {pid}), so it cannot be" in said
    assert "2 analyses, of which 0 were run now" in wine.spinewall("run", study.name)[1]
    assert {path.suffix for path in wine.folder.glob("small.*")} <= {".toml", ".h5", ".log"}
    assert_as_on_linux(wine, "small", tmp_path)


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_script_runs(wine, script, tmp_path):
    name = script.replace(".", "-")
    files = {
        script: SCRIPTS[script],
        "weight.txt": "0\n981\n981\n",
        f"{name}-model.toml": MODEL.format(script=script),
        f"{name}.toml": STUDY.format(model=f"{name}-model.toml", levels=["0.3 g"]),
    }
    for file, text in files.items():
        (wine.folder / file).write_text(text, newline="\r\n")
    wine.spinewall("run", f"{name}.toml")
    assert_as_on_linux(wine, name, tmp_path)


@pytest.mark.parametrize(("how", "status"), [("ctrl-c", 130), ("abandon", 0), ("kill", 1)])
def test_a_worker_ends_with_its_children(wine, how, status):
    (wine.folder / "ending.py").write_text(ENDING)
    before = set(wine.temp.iterdir())
    assert wine.run(wine.python, "ending.py", how)[0].strip() == f"status {status} alive 0"
    if how != "kill":
        assert set(wine.temp.iterdir()) == before


def test_the_main_job_and_its_report(wine, main_job):
    out, _ = wine.spinewall("run", "runs/hwbb-12.toml", "--engine=fast", "--format=json")
    assert [row["verdict"] for row in json.loads(out)] == main_job.summary()["verdict"].tolist()
    assert_same(wine.folder / "runs" / "hwbb-12.h5", main_job.path)
    wine.spinewall("report", "runs/hwbb-12.h5")
    assert (wine.folder / "runs" / "hwbb-12.html").read_text("utf-8").count("<img") > 3


def test_a_yielding_frame_in_the_fast_engine(wine, tmp_path):
    study = STUDY.format(model="models/frame-4-steel.toml", levels=["0.8 g"])
    study = study.replace("analysis = {", 'analysis = { engine = "fast",')
    (wine.folder / "frame.toml").write_text(study)
    wine.spinewall("run", "frame.toml")
    assert_as_on_linux(wine, "frame", tmp_path)
