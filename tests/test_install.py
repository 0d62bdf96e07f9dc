"""Installed as users install it, in clean environments. These download every dependency."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import spinewall

FRAME = """
model = "../models/frame-4-steel.toml"
records = { suite = "p695-far-field", only = ["NORTHR/MUL009"], duration = "10 s" }
scaling = { measure = "pga", levels = ["0.8 g"] }
analysis = { engine = "fast", free_vibration = "0 s" }
"""
UV = (sys.executable, "-m", "uv")  # it installs what pip would, in a fraction of the time


def run(*words, cwd=None):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, cwd=cwd, env=clean)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    """Built from the source archive, so that it also shows that archive to be complete."""
    folder = tmp_path_factory.mktemp("wheel")
    run(*UV, "build", "--python", sys.executable, "--out-dir", folder, root)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def frame(root, tmp_path_factory):
    """The checkout's drift of the yielding frame."""
    folder = tmp_path_factory.mktemp("frame")
    spinewall.copy_examples(folder)
    (study := folder / "runs" / "frame.toml").write_text(FRAME)
    results = spinewall.run_study(study)
    assert results.query(links=True)["plastic_rotation"].max() > 0.005
    return results.query()["max_idr"].item()


def test_the_citation_has_this_version(root):
    assert f"\nversion: {spinewall.__version__}\n" in (root / "CITATION.cff").read_text("utf-8")


@pytest.mark.long
def test_the_wheel_has_every_file_of_the_package_and_the_examples(root, wheel):
    tracked = run("git", "ls-files", "src", "models", "records", "runs", cwd=root).splitlines()
    wanted = {
        name.removeprefix("src/") if name.startswith("src/") else f"spinewall/examples/{name}"
        for name in tracked
    }
    names = set(zipfile.ZipFile(wheel).namelist())
    assert wanted - names == set()
    assert all(name.endswith((".toml", ".py", ".md")) for name in names if "/examples/" in name)
    assert any(name.endswith("/LICENSE") for name in names)


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git", "lowest"])
def test_the_main_job_and_a_frame_run_outside_the_checkout(
    root, wheel, main_job, frame, tmp_path, source
):
    environment = tmp_path / "env"
    python = os.environ.get("SPINEWALL_TEST_PYTHON", sys.executable)
    run(*UV, "venv", "--python", python, environment)
    install = (*UV, "pip", "install", "--python", environment)
    if source == "lowest":
        if (environment / "lib" / "python3.11") not in set((environment / "lib").iterdir()):
            pytest.skip("The lowest versions are those for Python 3.11")
        run(*install, "--resolution=lowest-direct", "-r", root / "pyproject.toml")
    run(*install, f"spinewall @ git+{root.as_uri()}" if source == "git" else wheel)
    if source == "lowest":
        assert_lowest(root, environment)

    def command(*words):
        return run(environment / "bin" / "spinewall", *words, cwd=tmp_path)

    command("init", ".")
    table = json.loads(command("run", "runs/hwbb-12.toml", "--engine=fast", "--format=json"))
    means = main_job.summary()["mean"].tolist()
    assert [row["mean"] for row in table] == pytest.approx(means, rel=1e-5)
    command("report", "runs/hwbb-12.h5")
    assert (tmp_path / "runs/hwbb-12.html").stat().st_size > 100_000
    (tmp_path / "runs" / "frame.toml").write_text(FRAME)
    (row,) = json.loads(command("run", "runs/frame.toml", "--format=json"))
    assert row["mean"] == pytest.approx(frame, rel=1e-5)


def assert_lowest(root, environment):
    """A bound is not real if the resolver had to go above it."""
    found = distributions(path=[str(environment / "lib" / "python3.11" / "site-packages")])
    installed = {canonicalize_name(each.name): Version(each.version) for each in found}
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        (bound,) = (each.version for each in needed.specifier if each.operator == ">=")
        assert installed[canonicalize_name(needed.name)] == Version(bound), needed
