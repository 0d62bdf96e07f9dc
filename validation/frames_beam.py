"""A steel beam under cycles: DC2

Chi and Uang (2002), *Cyclic response and design recommendations of reduced beam section moment
connections with deep columns*, Journal of Structural Engineering 128(4). A W36x150 beam with a
reduced section meets a W27x194 column. The measured loop is that of RESSLab's public data set. It
needs steel-beam-dc2.csv in the folder that `SPINEWALL_TEST_MEASUREMENTS` names.
"""

import os
from pathlib import Path

import numpy as np

import spinewall
from spinewall.systems.frame.layout import Layout
from spinewall.systems.frame.plane import Plane
from validation.comparison import Comparison
from validation.frames import plane_model

BEAM_LENGTH, COLUMN_HEIGHT = 3.5814, 3.81  # from the load to the column's axis, and between pins


def measured() -> np.ndarray | None:
    """Rows of the story drift angle and the force on the beam in N, or None without the file."""
    folder = os.environ.get("SPINEWALL_TEST_MEASUREMENTS")
    if not folder or not (path := Path(folder) / "steel-beam-dc2.csv").is_file():
        return None
    # Its last row only closes the drawing of the loop.
    return np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8-sig")[:-1] * (1, 1e3)


def _layout(yield_stress: str, story_height: float) -> Layout:
    plane = Plane(
        bays=f"{2 * BEAM_LENGTH} m",
        modulus="200 GPa",
        yield_stress=yield_stress,
        columns="W27x194",
        beams=[
            "W36x150",
            "H 80x20x1x1 mm",
        ],  # the second is so light that the column's top is a pin
        connection="rbs",
        flange_cut=0.25,
        base="pinned",
        panel_zones=True,
    )
    return Layout(plane, [story_height] * 2, [0.0, 0.0])


def computed(loop: np.ndarray) -> np.ndarray:
    """The same rows for the specimen and its mirror image, joined at the tips of their beams."""
    half = COLUMN_HEIGHT / 2
    layout = _layout("379.8 MPa", half)
    # The column is of a stronger steel, and its pins are the mid-heights of two whole stories.
    layout.columns = _layout("429.8 MPa", half).columns
    layout.panels = _layout("429.8 MPa", COLUMN_HEIGHT).panels
    model = plane_model(layout, [half, half], [1e4, 1e4], held=False)
    excursions = np.split(loop[:, 0], np.flatnonzero(np.diff(loop[:, 0] > 0)) + 1)
    peaks = [peak for each in excursions if abs(peak := each[np.abs(each).argmax()]) > 0.005]
    pushed = spinewall.pushover(model, [*peaks, loop[-1, 0]], "top", steps=40)
    assert pushed.converged
    force = pushed.base_shear / 2 * COLUMN_HEIGHT / BEAM_LENGTH
    return np.column_stack([pushed.roof_drift, force])


def work(loop: np.ndarray) -> float:
    return float(BEAM_LENGTH * np.diff(loop[:, 0]) @ (loop[1:, 1] + loop[:-1, 1]) / 2)


def comparisons() -> list[Comparison]:
    if (test := measured()) is None:
        return []
    ours = computed(test)
    rows = (
        ("Peak force", "kN", lambda loop: np.abs(loop[:, 1]).max()),
        ("Force at the largest drift", "kN", lambda loop: loop[loop[:, 0].argmax(), 1]),
        ("Dissipated energy", "kJ", work),
    )
    return [
        Comparison("DC2", name, unit, of(test) / 1e3, of(ours) / 1e3, "assumed", None)
        for name, unit, of in rows
    ]


def findings(images: Path) -> str:
    if measured() is None:
        return ""
    return (
        "This is a prediction from the sections, the measured yield stresses and the data sheet's\n"
        "flange cut of 25 %, with nothing fitted. The position of the cut and the unbraced length\n"
        "are the defaults, and the panel zone has no doubler. The specimen may be among those\n"
        "that the regressions were fitted to. The loops of the hinge have sharp corners, and the\n"
        "measured ones are rounded, so it dissipates too much energy."
    )
