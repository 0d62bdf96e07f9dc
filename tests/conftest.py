import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
import tomli_w
from filelock import FileLock
from hypothesis import settings

import spinewall
from spinewall.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
os.environ.pop("SPINEWALL_UNITS", None)  # tests expect the default, whatever the user has set


@pytest.fixture(scope="session")
def root():
    """The checkout, with its models/, records/ and runs/."""
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_records():
    """A folder of other people's record files, which the project cannot ship."""
    folder = os.environ.get("SPINEWALL_TEST_RECORDS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SPINEWALL_TEST_RECORDS does not name a folder of real records")
    return Path(folder)


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """One temporary folder for all test processes."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session", autouse=True)
def own_cache(common_folder):
    """Tests neither read nor fill the user's cache of motions."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPINEWALL_CACHE", str(common_folder / "cache"))
        yield


def _main_job(root, folder, engine):
    """The results of runs/hwbb-12.toml, computed once for all test processes."""
    path = folder / engine / "hwbb-12.h5"
    path.parent.mkdir(exist_ok=True)
    with FileLock(path.with_name("turn")):
        if not (done := path.with_name("done")).exists():
            spinewall.run_study(root / "runs" / "hwbb-12.toml", out=path, engine=engine)
            done.touch()
    return spinewall.open_results(path)


@pytest.fixture(scope="session")
def main_job(root, common_folder):
    return _main_job(root, common_folder, "fast")


@pytest.fixture(scope="session")
def main_job_in_opensees(root, common_folder):
    """It takes minutes, so it is for long tests."""
    return _main_job(root, common_folder, "opensees")


@pytest.fixture
def small_study(root, tmp_path):
    """Writes study.toml and model.toml, whose six analyses take a second. Keywords replace keys."""

    def write(**changes):
        model = tmp_path / "model.toml"
        if not model.exists():
            model.write_bytes((root / "models" / "hwbb-12.toml").read_bytes())
        names = ["NORTHR/MUL009", "NORTHR/MUL279", "DUZCE/BOL000"]
        study = {
            "model": model.name,
            "records": {"suite": "p695-far-field", "only": names, "duration": "3 s"},
            "scaling": {"measure": "pga", "levels": {"low": "35 gal", "high": "0.6 g"}},
            "analysis": {"free_vibration": "0 s"},
        }
        path = tmp_path / "study.toml"
        kept = {key: value for key, value in (study | changes).items() if value is not None}
        path.write_text(tomli_w.dumps(kept), encoding="utf-8")
        return path

    return write


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs the command in this process. A traceback would fail the test."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return run
