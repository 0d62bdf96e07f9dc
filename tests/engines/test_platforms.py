"""What differs between systems, as far as it can be tested on any. See also tests/windows."""

import importlib.metadata
from pathlib import Path

import pytest

from spinewall.engines.opensees import loader
from spinewall.engines.opensees.paths import scratch_names
from spinewall.errors import AnalysisError
from spinewall.study.keys import solver
from spinewall.workers.sandbox import isolated

SERIES = """
from spinewall.engines.opensees.loader import plain_commands
ops = plain_commands()
ops.wipe()
ops.model("basic", "-ndm", 1)
ops.timeSeries("Path", 1, "-fileTime", times, "-filePath", values)
ops.pattern("Plain", 1, 1)
ops.node(1, 0.0); ops.node(2, 0.0); ops.fix(1, 1); ops.load(2, 1.0)
ops.uniaxialMaterial("Elastic", 1, 2.0)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
ops.analysis("Static"); ops.analyze(1)
assert ops.nodeDisp(2, 1) == 1.5, ops.nodeDisp(2, 1)
ops.wipe()
"""


@pytest.fixture
def pretend(monkeypatch):
    def on(platform, **installed):
        def version(name):
            if name not in installed:
                raise importlib.metadata.PackageNotFoundError(name)
            return installed[name]

        monkeypatch.setattr(loader, "_platform", lambda: platform)
        monkeypatch.setattr(loader, "version", version)
        loader.solver_version.cache_clear()
        solver.cache_clear()

    yield on
    loader.solver_version.cache_clear()
    solver.cache_clear()


def test_keys_have_the_version_of_the_solver_and_not_of_its_wrapper(pretend):
    pretend(("darwin", "x86_64", (3, 11)), openseespy="3.7.1.2", openseespymac="3.4.0.2")
    assert solver().startswith("openseespy 3.4.0.2, ")


def test_the_text_in_keys_on_linux_is_that_of_the_first_release(pretend):
    pretend(("linux", "x86_64", (3, 11)), openseespylinux="3.7.1.2")
    assert solver() == "openseespy 3.7.1.2, engine revision 1"


def test_a_python_without_a_build_is_told_which_one_works(pretend, small_study, cli, tmp_path):
    pretend(("win32", "AMD64", (3, 11)))
    done = cli("run", small_study())
    assert done.status == 1
    assert "This is Python 3.11 on AMD64. On Windows it works only with Python 3.12" in done.err
    assert not (tmp_path / "study.h5").exists()


def test_a_broken_installation_on_a_good_platform_is_told_to_reinstall(pretend):
    pretend(("win32", "AMD64", (3, 12)))
    with pytest.raises(AnalysisError, match=r"openseespywin is not installed\. Reinstall"):
        loader.solver_version()


def test_scratch_names_are_ascii_wherever_the_temporary_folder_is(tmp_path, monkeypatch):
    (folder := tmp_path / "José 天").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    with scratch_names(2) as names:
        assert "".join(names).isascii()
        Path(names[1]).touch()
        assert list(folder.glob(f"*/{names[1]}"))
    assert not list(folder.iterdir())


def test_a_time_series_is_read_from_a_file_with_any_name(tmp_path):
    """Halfway from 0 to 6, on a spring with a stiffness of 2."""
    files = {"times": tmp_path / "times.txt", "values": tmp_path / "José 天.txt"}
    files["times"].write_text("0\n2\n")
    files["values"].write_text("0\n6\n")
    isolated(exec, SERIES, {name: str(path) for name, path in files.items()})
