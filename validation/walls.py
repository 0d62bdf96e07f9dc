"""A concrete wall under cycles: WSH6

Dazio, Beyer and Bachmann (2009), *Quasi-static cyclic tests and plastic hinge analysis of RC
structural walls*, Engineering Structures 31(7). The wall is 2 m long and 150 mm thick, and is
loaded 4.52 m above its base. The measured loop is that of the data set SiamakTY/DeltaU_Data, up to
the failure of the wall. It needs wall-wsh6.csv in the folder that `SPINEWALL_TEST_MEASUREMENTS`
names.
"""

import os
from pathlib import Path

import numpy as np

import spinewall
from validation.comparison import Comparison

HEIGHT = 4.52
# The backbone is read from the envelope of the measured loop: 42 kN/mm up to 540 kN, a cap of
# 585 kN at 65 mm, and 550 kN at 95 mm. The last three values are the defaults, and are not fitted.
WALL = {
    "x": 0,
    "bending_stiffness_y": 42e6 * HEIGHT**3 / 3,
    "torsional_stiffness": 1e9,  # it only holds the floor
    "yield_moment": 540e3 * HEIGHT,
    "cap_strength_ratio": 585 / 540,
    "plastic_rotation": 0.012,
    "post_cap_rotation": 0.11,
    "residual_strength_ratio": 0.2,
    "ultimate_rotation": 0.05,
    "energy_capacity": 1.0,
}


def measured() -> np.ndarray | None:
    """Rows of displacement and force in SI, or None without the file."""
    folder = os.environ.get("SPINEWALL_TEST_MEASUREMENTS")
    if not folder or not (path := Path(folder) / "wall-wsh6.csv").is_file():
        return None
    loop = np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8-sig") * (1e-3, 1e3)
    last_peak = int(loop[:, 0].argmax())
    failure = last_peak + int(loop[last_peak:, 1].argmin())
    return loop[: failure + 1]


def computed(loop: np.ndarray) -> np.ndarray:
    """The same rows for a cyclic pushover through the measured peaks."""
    excursions = np.split(loop[:, 0], np.flatnonzero(np.diff(loop[:, 0] > 0)) + 1)
    peaks = [each[np.abs(each).argmax()] for each in excursions]
    building = spinewall.WallFrame(
        stories=1,
        story_height=HEIGHT,
        floor_mass=1e5,  # it plays no part
        floor_gravity=0,  # the axial load came from tendons, which make no P-Δ
        plan={"x": [-1, 1], "y": [-1, 1]},
        walls={"wsh6": WALL},
    )
    pushed = spinewall.pushover(building, [peak / HEIGHT for peak in peaks], "top", steps=50)
    assert pushed.converged
    return np.column_stack([pushed.roof_displacement, pushed.base_shear])


def work(loop: np.ndarray) -> float:
    return float(np.diff(loop[:, 0]) @ (loop[1:, 1] + loop[:-1, 1]) / 2)


def comparisons() -> list[Comparison]:
    if (test := measured()) is None:
        return []
    ours = computed(test)
    rows = (
        ("Peak force", "kN", lambda loop: np.abs(loop[:, 1]).max(), "fitted"),
        ("Force at the largest drift", "kN", lambda loop: loop[loop[:, 0].argmax(), 1], "assumed"),
        ("Dissipated energy", "kJ", work, "assumed"),
    )
    return [
        Comparison("WSH6", name, unit, of(test) / 1e3, of(ours) / 1e3, inputs, None)
        for name, unit, of, inputs in rows
    ]


def findings(images: Path) -> str:
    if measured() is None:
        return ""
    return (
        "The backbone is fitted to the envelope of the loop, and the cyclic deterioration is\n"
        "the default. That removes some strength in the late cycles, where the wall lost almost\n"
        "none. The hinge unloads with the wall's elastic stiffness. The wall unloads along a\n"
        "much softer line, as its axial load closes the cracks, so its loops are narrower and it\n"
        "dissipates less energy."
    )
