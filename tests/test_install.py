"""Installed as users install it. These download every dependency."""

import json
import os
import subprocess
import sys
import zipfile

import pytest


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, root)
    return next(folder.glob("*.whl"))


@pytest.mark.long
def test_the_wheel_has_the_examples_and_no_results(wheel):
    examples = [name for name in zipfile.ZipFile(wheel).namelist() if "/examples/" in name]
    assert "spinewall/examples/runs/hwbb-12.toml" in examples
    assert all(name.endswith((".toml", ".py", ".md")) for name in examples)


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_runs_outside_the_checkout(root, wheel, main_job, tmp_path, source):
    run(os.environ.get("SPINEWALL_TEST_PYTHON", sys.executable), "-m", "venv", tmp_path / "env")
    tools = tmp_path / "env" / "bin"
    run(tools / "pip", "install", wheel if source == "wheel" else f"git+{root.as_uri()}")
    run(tools / "spinewall", "init", "demo", cwd=tmp_path)
    table = run(tools / "spinewall", "run", "demo/runs/hwbb-12.toml", "--format=json", cwd=tmp_path)
    means = [row["mean"] for row in json.loads(table)]
    assert means == pytest.approx(main_job.summary()["mean"].tolist(), rel=1e-5)
    run(tools / "spinewall", "report", "demo/runs/hwbb-12.h5", cwd=tmp_path)
    assert (tmp_path / "demo/runs/hwbb-12.html").stat().st_size > 100_000
