import pytest
import tomli_w

import spinewall

# A bilinear oscillator of about 1 s that yields at 3 % of its weight, and topples under P-Δ.
ONE_STORY = {
    "system": "hwbb",
    "stories": 1,
    "story_height": "4 m",
    "floor_mass": "500 t",
    "floor_gravity": "5000 kN",
    "wall": {"length": "2 m", "thickness": "300 mm", "modulus": "30000 GPa"},  # as good as rigid
    "brb": {
        "area": "1600 mm^2",
        "length": "2 m",
        "modulus": "200 GPa",
        "yield_stress": "200 MPa",
        "hardening": 0.01,
    },
    "damping": {"ratio": 0.05},
}
NAMES = ["NORTHR/MUL009", "NORTHR/MUL279", "DUZCE/BOL000", "KOBE/NIS000", "SFERN/PEL090"]
STUDY = {
    "model": "model.toml",
    "records": {"suite": "p695-far-field", "only": NAMES, "duration": "4 s"},
    "ida": {"measure": "sa_t1"},
    "analysis": {"engine": "fast", "free_vibration": "3 s"},
}


@pytest.fixture(scope="session")
def write_study():
    """Writes an IDA of one story under five short records. Keywords replace its tables."""

    def write(folder, name="study", **changes):
        (folder / "model.toml").write_text(tomli_w.dumps(ONE_STORY), encoding="utf-8")
        kept = {key: value for key, value in (STUDY | changes).items() if value is not None}
        path = folder / f"{name}.toml"
        path.write_text(tomli_w.dumps(kept), encoding="utf-8")
        return path

    return write


@pytest.fixture
def run(write_study, tmp_path):
    def run(name="study", jobs=1, **changes):
        return spinewall.run_study(write_study(tmp_path, name, **changes), jobs=jobs)

    return run
