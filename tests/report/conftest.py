"""Small studies of real analyses. Each is run, and its report written, once."""

import shutil
from functools import cache

import h5py
import numpy as np
import pytest
import tomli_w

import spinewall
from tests.report.chromium import CHROMIUM, browser
from tests.report.names import FORMULA, MATH, SCRIPT

RECORDS = {"suite": "p695-far-field", "duration": "3 s"}
THREE = RECORDS | {"only": ["NORTHR/MUL009", "NORTHR/MUL279", "DUZCE/BOL000"]}
STUDIES = {
    "names": {
        "model": f"{MATH}.toml",
        "records": {"suite": "records"},
        "scaling": {"measure": "pga", "levels": {MATH: "1 g"}},
        "limits": {"max_idr": "1 %"},
        "analysis": {"histories": True, "free_vibration": "0 s"},
    },
    "sweep": {
        "model": "models/hwbb-12.toml",
        "records": THREE,
        "scaling": {"measure": "pga", "levels": {"low": "35 gal", "high": "0.6 g"}},
        "limits": {"max_idr": {"low": "1/550"}},
        "analysis": {"free_vibration": "0 s"},
        "sweep": {
            "brb.area": ["40000 mm^2", "10000 mm^2", "20000 mm^2"],
            "wall.length": ["6 m", "9 m"],
        },
    },
    "spatial": {
        "model": "models/wallframe-hwbb.toml",
        "records": RECORDS | {"only": THREE["only"][:2], "pairs": True, "duration": "1 s"},
        "scaling": {"measure": "pga", "levels": {"rare": "220 gal"}},
        "limits": {"max_edge_idr": "1 %"},
        "analysis": {"free_vibration": "0 s"},
    },
    "ida": {
        "model": "models/hwbb-12.toml",
        "records": THREE,
        "ida": {"measure": "p695", "tolerance": "10 %", "fill": 1},
        "analysis": {"free_vibration": "0 s", "collapse_drift": "3 %", "engine": "fast"},
        "collapse": {
            "category": "Dmin",
            "period": "T1",
            "design_base_shear": "1124 kN",
            **dict.fromkeys(("design_requirements", "test_data", "modeling"), "B"),
        },
    },
}


def _write_records(folder):
    """No file's name has a slash, but a record's has one before its component."""
    folder.mkdir()
    stem, _, component = SCRIPT.partition("/")
    values = np.random.default_rng(1).normal(scale=0.1, size=(200, 3))
    for name, titles, columns in (
        (stem, [component, "other"], values[:, :2]),
        (FORMULA, ["acceleration"], values[:, 2:]),
    ):
        header = ",".join(["time (s)", *(f"{title} (g)" for title in titles)])
        rows = np.column_stack([np.arange(200) / 100, columns])
        np.savetxt(folder / f"{name}.csv", rows, "%.4f", ",", header=header, comments="")


@pytest.fixture(scope="session")
def study(root, tmp_path_factory):
    """The results of one of STUDIES, by name."""
    folder = tmp_path_factory.mktemp("report")
    shutil.copytree(root / "models", folder / "models")
    shutil.copy(root / "models" / "hwbb-12.toml", folder / f"{MATH}.toml")
    _write_records(folder / "records")

    @cache
    def run(name):
        (folder / f"{name}.toml").write_text(tomli_w.dumps(STUDIES[name]), encoding="utf-8")
        return spinewall.run_study(folder / f"{name}.toml", jobs=1)

    return run


@pytest.fixture(scope="session")
def report(study, request, tmp_path_factory):
    """The path of a study's report, by its name or as "main"."""
    folder = tmp_path_factory.mktemp("pages")

    @cache
    def write(name):
        results = request.getfixturevalue("main_job") if name == "main" else study(name)
        return spinewall.write_report(results, folder / f"{name}.html")

    return write


@pytest.fixture
def altered(study, tmp_path):
    """A copy of a study's results, after a function has changed the open HDF5 file."""

    def alter(name, change):
        path = shutil.copy(study(name).path, tmp_path / "altered.h5")
        with h5py.File(path, "r+") as file:
            change(file)
        return spinewall.open_results(path)

    return alter


@pytest.fixture(scope="session")
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with browser() as opened:
        yield opened
