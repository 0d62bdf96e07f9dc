"""Asymmetric wall-frame buildings

Ishac, M. F. (1975). *Dynamic response of asymmetric shear wall-frame building structures.*
M.Eng. thesis, McMaster University.
"""

import os
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from spinewall.analysis.modes import natural_modes
from spinewall.methods.continuum import Continuum
from spinewall.motions.motion import GroundMotion
from spinewall.systems import building_from
from spinewall.systems.building import Building
from spinewall.units import GRAVITY
from validation.comparison import Comparison

MODELS = Path(__file__).parent.parent / "models"
TF = 1000 * GRAVITY

NAMES = {"16": "Example I"} | {f"25-{n}": f"Building {n}" for n in range(1, 5)}
PERIODS = {  # Tables 2 and 6.a
    "16": (2.219, 0.828, 0.465, 0.245, 0.200, 0.132),
    "25-1": (2.133, 2.088, 0.689, 0.642, 0.405, 0.327),
    "25-2": (2.193, 2.015, 0.712, 0.609, 0.417, 0.306),
    "25-3": (2.252, 1.930, 0.737, 0.559, 0.434, 0.304),
    "25-4": (2.278, 1.796, 0.751, 0.497, 0.444, 0.312),
}
SINGLE_WALL = (2.336, 1.796, 0.774, 0.497, 0.462, 0.331)  # Table 7
PARTICIPATION = {  # Tables 8 and 9; the first mode's is 100 by definition
    "16": (2.93, 50.43, 3.76, 30.21, 12.35),
    "25-2": (53.41, 27.29, 32.47, 14.68, 21.98),
    "25-3": (45.17, 31.92, 24.22, 19.47, 10.79),
    "25-4": (39.68, 33.46, 18.28, 22.17, 13.36),
}
TWIST_TO_SWAY = {  # the same tables
    "16": (0.110, 2.886, 0.763, 0.537, 4.593, 0.797),
    "25-2": (0.781, 2.431, 1.611, 1.075, 2.441, 0.560),
    "25-3": (0.652, 2.700, 1.051, 1.657, 1.495, 1.071),
    "25-4": (0.605, 3.057, 0.826, 1.963, 1.345, 0.874),
}
LUMPED_MASS = {  # Tables 5
    "25-1": (2.166, 2.135, 0.709, 0.658, 0.423, 0.339),
    "25-2": (2.238, 2.048, 0.733, 0.624, 0.436, 0.319),
    "25-3": (2.298, 1.958, 0.758, 0.572, 0.453, 0.324),
    "25-4": (2.330, 1.823, 0.774, 0.509, 0.463, 0.333),
}
RESPONSES = {  # our column: the thesis's name, its unit, and that unit in SI
    "wall_moment": ("base moment", "tf·m", TF),
    "wall_shear": ("base shear", "tf", TF),
    "ishac_bimoment": ("base bimoment", "tf·m²", TF),
    "ishac_wall_torque": ("base torsion", "tf·m", TF),
    "displacement": ("top displacement", "m", 1.0),
    "rotation": ("top rotation", "mrad", 1e-3),
}
RECORDS = {  # the file, and the tolerance that its digitization allows
    "El Centro EW": ("elcentro_EW.dat", 0.10),
    "El Centro NS": ("elcentro_NS.dat", 0.05),
    "Taft N21E": ("Taft_N021E.csv", 0.12),
}
PEAKS = {  # Tables 10 and 11, in the order of RESPONSES
    "El Centro EW": (4326, 226, 12690, 3135, 0.1539, 2.836),
    "El Centro NS": (3065, 168, 10016, 2464, 0.0987, 1.69),
    "Taft N21E": (1728, 116, 7193, 1770, 0.0610, 1.09),
}
ECCENTRICITIES = {"El Centro NS": 14.62, "Taft N21E": 15.19}  # Table 11
MAGNIFIED = ("wall_moment", "ishac_wall_torque", "displacement", "rotation")
MAGNIFICATIONS = {"El Centro NS": (0.80, 2.95, 0.70, 2.09), "Taft N21E": (0.65, 3.07, 0.63, 1.95)}


def comparisons() -> list[Comparison]:
    rows = [*exact_modes(), *single_wall(), *lumped_masses(), *static()]
    return [*rows, *responses(folder)] if (folder := _records()) else rows


def exact_modes() -> Iterator[Comparison]:
    for key, periods in PERIODS.items():
        found, name = natural_modes(_building(key), 6).table, NAMES[key]
        table = "Table 2" if key == "16" else "Table 6.a"
        yield from _by_mode(table, f"{name}, period", "s", periods, found["period"], 0.005)
        if key not in PARTICIPATION:
            continue
        table = "Table 8" if key == "16" else "Table 9"
        for mode, factor in enumerate(PARTICIPATION[key], 2):
            ours, what = 100 * found["participation"][mode - 1], f"{name}, participation {mode}"
            yield Comparison(table, what, "%", factor, ours, "published", 1.0, absolute=True)
        ratios = TWIST_TO_SWAY[key], found["twist_to_sway"]
        # Example II's width is taken as twice the farthest place of its core.
        inputs = "published" if key == "16" else "assumed"
        yield from _by_mode(table, f"{name}, δθ/δY", "", *ratios, 0.04, inputs)


def single_wall() -> Iterator[Comparison]:
    """Building 4 under Eq. 2.31, which ties EIω to e²·EI and does not say which gives way."""
    table = _table("25-4")
    del table["totals"]["warping_stiffness"]
    for kept, eccentricity in [("e", -22.32), ("EIω", -((48.62e9 / 91.94e6) ** 0.5))]:
        table["totals"]["wall_eccentricity_x"] = f"{eccentricity} m"
        found = natural_modes(building_from(table, MODELS), 6).table["period"]
        what = f"Single wall, {kept} kept, period"
        yield from _by_mode("Table 7", what, "s", SINGLE_WALL, found, 0.01)


def lumped_masses() -> Iterator[Comparison]:
    for key, periods in LUMPED_MASS.items():
        found = natural_modes(_building(key), 6, discrete=True).table["period"]
        yield from _by_mode(
            "Tables 5", f"{NAMES[key]} in OpenSees, period", "s", periods, found, 0.03
        )


def static() -> Iterator[Comparison]:
    building = Continuum(_building("16"))
    code = building.static(80 * TF, nbc=True)["eccentricity"].max()
    yield Comparison("Table 12", "NBC design eccentricity", "m", 16.45, code, "published", 1e-3)
    found = building.static(96 * TF).abs()
    found["ishac_wall_torque"] = found["torque_about_walls"]
    # Only the torsion follows from statics alone. The thesis has the rest from a hand method.
    published = zip(MAGNIFIED, (2183, 475, 0.08, 0.46), (None, 1e-3, None, None), strict=True)
    for column, value, tolerance in published:
        name, unit, factor = RESPONSES[column]
        ours = _at_its_end(found, column) / factor
        yield Comparison("Table 13", f"Static {name}", unit, value, ours, "published", tolerance)


def responses(folder: Path) -> Iterator[Comparison]:
    building = Continuum(_building("16"), modes=6)
    for record, (file, tolerance) in RECORDS.items():
        motion = _motion(folder / file)
        envelope = building.envelope(motion)
        table = "Table 10" if record == "El Centro EW" else "Table 11"
        for (column, (name, unit, factor)), peak in zip(
            RESPONSES.items(), PEAKS[record], strict=True
        ):
            ours = _at_its_end(envelope, column) / factor
            yield Comparison(table, f"{record}, {name}", unit, peak, ours, "assumed", tolerance)
        if record not in MAGNIFICATIONS:
            yield from _response_spectrum(building, motion)
            continue
        found = building.magnification(motion).set_index("quantity")
        arms = ECCENTRICITIES[record], found["dynamic"]["ishac_eccentricity"]
        yield Comparison(table, f"{record}, design eccentricity", "m", *arms, "assumed", tolerance)
        for column, value in zip(MAGNIFIED, MAGNIFICATIONS[record], strict=True):
            what, ours = (
                f"{record}, factor on {RESPONSES[column][0]}",
                found["magnification"][column],
            )
            held = tolerance if column in MAGNIFIED[:2] else None
            yield Comparison("Table 13", what, "", value, ours, "assumed", held)


def _response_spectrum(building: Continuum, motion: GroundMotion) -> Iterator[Comparison]:
    srss = building.spectrum(motion, "srss")
    torque = building.envelope(motion)["torque"][0]
    for what, unit, value, ours in [
        ("torque about the centre of mass", "tf·m", 277, torque / TF),
        ("the same by SRSS", "tf·m", 281, srss["torque"][0] / TF),
        ("base shear by SRSS", "tf", 216, srss["wall_shear"][0] / TF),
        ("base bimoment by SRSS", "tf·m²", 16400, srss["ishac_bimoment"][0] / TF),
        ("top rotation by SRSS", "mrad", 2.4, 1e3 * srss["rotation"].iloc[-1]),
    ]:
        yield Comparison("Table 14", f"El Centro EW, {what}", unit, value, ours, "assumed", None)


def convergence(stories: Iterable[int]) -> Iterator[np.ndarray]:
    """The errors of the first six periods as Building 3 is cut into ever more floors."""
    table = _table("25-3")
    exact = natural_modes(_building("25-3"), 6).table["period"].to_numpy()
    for count in stories:
        height = 91.5 / count
        table |= {"stories": count, "story_height": f"{height} m"}
        table["floor_mass"] = f"{28.4 * height} tf*s^2/m"
        table["floor_inertia"] = f"{6562.5 * height} tf*s^2*m"
        found = natural_modes(building_from(table, MODELS), 6, discrete=True).table["period"]
        yield found.to_numpy() / exact - 1


def findings(images: Path) -> str:
    from spinewall.report.plots import style
    from spinewall.report.plots.modes import plot_modes

    figure = plot_modes(natural_modes(_building("16"), 6))
    style.save(figure, images / "ishac-modes.png", dpi=110)
    counts = (25, 50, 100, 200)
    errors = "\n".join(
        f"| {count} | " + " | ".join(f"{100 * error:+.2f} %" for error in row) + " |"
        for count, row in zip(counts, convergence(counts), strict=True)
    )
    missing = "" if _records() else _MISSING
    return _FINDINGS.format(errors=errors, missing=missing)


_MISSING = """
Tables 10, 11 and 14 are left out above, since SPINEWALL_TEST_RECORDS names no folder with
`classic/elcentro_NS.dat`, `classic/elcentro_EW.dat` and `classic/Taft_N021E.csv`.
"""
_FINDINGS = """### Inputs

Stiffnesses and masses are the published ones, and nothing is fitted. Example II is assumed to be
45.72 m wide. The records are assumed too: they are older digitizations, and not known to be the
thesis's own. Each is scaled to 0.1 g and cut at 15 s, with six modes and 5 % damping. No such
digitization of the San Francisco record was available, so that column of Table 11 is not checked.
{missing}
![The six coupled modes of Example I](images/ishac-modes.png)

### The single wall of Table 7

A single wall has EIω = e²·EI about the centre of mass, and Building 4 has 6 % more. Either EIω
falls or e grows, and the thesis does not say which, so both are shown. The second fits better.

### The thesis's torsion is not the torque on the building

Eqs. 4.3c and 4.3d multiply the twist by the warping stiffness about the centre of mass, which
includes e²·EI, and leave out the term in the sway that cancels most of that. So the base torsion
of Table 10 is ten times the torque that balances the inertia forces, which is the first row of
Table 14. The design eccentricities and the factor on torsion of Tables 11 to 13 inherit this.
The rows above use the equations as printed (the columns `ishac_*`). Design with `torque`.

### The static rotation of Table 13

The thesis has its static column from an approximate hand method. Its top rotation is under half
of the exact one, which finite elements confirm, so its factors on rotation are about twice ours.
Its top displacement is within 1 % of ours at the walls' centre; the row above has ours at the
centre of mass.

### The spectrum of Table 14

Its record is that of Table 10, so it too may differ from ours. Its base bimoment by SRSS is 1.29
times its own time history's, where ours is close to our time history's. We could not find the
cause.

### The OpenSees model converges to the continuum

Each floor's mass is lumped at the top of its story, half a story above where the continuum has
it. So the periods are longer, and the error halves as Building 3 is cut into twice the floors.

| Floors | Mode 1 | Mode 2 | Mode 3 | Mode 4 | Mode 5 | Mode 6 |
| --- | --- | --- | --- | --- | --- | --- |
{errors}
"""


def _by_mode(source, what, unit, published, ours, tolerance, inputs="published"):
    for mode, pair in enumerate(zip(published, ours, strict=True), 1):
        yield Comparison(source, f"{what} {mode}", unit, *pair, inputs, tolerance)


def _at_its_end(profiles, column: str) -> float:
    return float(profiles[column].iloc[-1 if column in ("displacement", "rotation") else 0])


def _table(key: str) -> dict:
    return tomllib.loads((MODELS / f"wallframe-{key}.toml").read_text(encoding="utf-8"))


def _building(key: str) -> Building:
    return building_from(_table(key), MODELS)


def _records() -> Path | None:
    folder = Path(os.environ.get("SPINEWALL_TEST_RECORDS", "")) / "classic"
    return folder if all((folder / file).is_file() for file, _ in RECORDS.values()) else None


def _motion(path: Path) -> GroundMotion:
    """The first 15 s of a file of times and accelerations at 0.02 s, scaled to 0.1 g."""
    layout = {"delimiter": ",", "skiprows": 1} if path.suffix == ".csv" else {}
    values = np.loadtxt(path, encoding="utf-8", **layout)[:, 1]
    return GroundMotion(path.stem, 0.02, values[:751] * 0.1 * GRAVITY / np.abs(values).max())
