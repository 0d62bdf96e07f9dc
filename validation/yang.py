"""The hinged wall of Yang, Wu and Alam

Yang, Wu and Alam (2020), *Performance based seismic design of hinged wall with BRBs in base based
on equal displacement principle*, 17WCEE. The paper gives neither the wall nor the BRB length: they
are fitted to its two periods. Hardening, damping, and the tendons' length and strength are assumed.
"Reference" is the independent OpenSeesPy model described above.
"""

import tempfile
from pathlib import Path

import numpy as np

import spinewall
from spinewall.codes import gb50011
from spinewall.methods.design.objectives import controlling_level, drift_limits
from spinewall.systems.hwbb import theory
from validation import yang_designs, yang_tendons
from validation.comparison import Comparison
from validation.yang_files import BRIEF, PLAIN, TENDONS, changed, run

TABLE_3 = {1: "rare", 2: "rare", 3: "rare", 4: "frequent"}


def controlling(intensity: float, performance: int) -> str:
    shaking = {level: gb50011.peak_acceleration(intensity, level) for level in gb50011.LEVELS}
    return controlling_level(drift_limits(performance), shaking)


def design_example() -> list[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        row = spinewall.design(BRIEF, Path(folder, "model.toml")).rows().iloc[0]
    printed = (
        ("Equivalent mass", "t", 5428.8, row["equivalent_mass"] / 1e3),
        ("Equivalent height", "m", 33.3, row["equivalent_height"]),
        ("Design displacement", "m", 0.242, row["design_displacement"]),
        ("Design period", "s", 2.9, row["period"]),
        ("Stiffness demand", "kN/m", 25460, row["stiffness"] / 1e3),
    )
    matching = sum(controlling(i, p) == TABLE_3[p] for i in (6, 7, 7.5) for p in TABLE_3)
    area = row["brb_area"] * 1e6
    return [
        *(Comparison("Section 4", *each, "published", 0.005) for each in printed),
        Comparison("Section 4", "BRB area", "mm²", 40522.5, area, "assumed", None),
        Comparison("Reference", "BRB area on the fitted wall", "mm²", 37900, area, "assumed", 0.03),
        Comparison(
            "Table 3", "Levels that match, intensities 6 to 7.5", "", 12, matching, "published", 0
        ),
    ]


def periods() -> list[Comparison]:
    found = []
    for source, area, printed in (("Section 2", 22000, 3.22), ("Section 4", 40522.5, 2.73)):
        building = changed(PLAIN, brb={"area": f"{area} mm^2"})
        ours = spinewall.natural_modes(building).table["period"][0]
        name = f"Period with {area:,} mm²"
        found.append(Comparison(source, name, "s", printed, ours, "fitted", 0.01))
    return found


def pushovers() -> list[Comparison]:
    plain, held = spinewall.pushover(PLAIN), spinewall.pushover(TENDONS)
    yielding = plain.events[0]
    closure = next(event for event in held.events if event.name == "gap closure")
    reference = (
        ("Initial stiffness", "kN/m", 18400, plain.stiffness[1] / 1e3),
        ("Roof drift at yield", "%", 0.225, 100 * yielding.roof_drift),
        ("Base shear at yield", "kN", 1988, yielding.base_shear / 1e3),
        ("Slope after yield", "kN/m", -651, plain.stiffness[-1] / 1e3),
        ("Base shear at 2 %", "kN", 1433, plain.base_shear[-1] / 1e3),
        ("Roof drift at gap closure", "%", 0.488, 100 * closure.roof_drift),
        ("Slope with tendons", "kN/m", 642, held.stiffness[-1] / 1e3),
        ("Base shear at 2 % with tendons", "kN", 2371, held.base_shear[-1] / 1e3),
    )
    drifts = 100 * held.rows()["max_idr"]
    return [
        *(Comparison("Reference", *each, "assumed", 0.02) for each in reference),
        Comparison(
            "Section 4",
            "Story drift at gap closure",
            "%",
            0.56,
            drifts[closure.step],
            "assumed",
            0.02,
        ),
        Comparison(
            "Section 4",
            "Roof drift at yield",
            "%",
            1 / 6,
            100 * yielding.roof_drift,
            "assumed",
            None,
        ),
    ]


def closed_forms() -> list[Comparison]:
    rigid = changed(TENDONS, wall={"modulus": "3.25e6 GPa"})
    curve = spinewall.pushover(rigid, pattern="top")
    closure = next(event for event in curve.events if event.name == "gap closure")
    added = curve.stiffness[-1] - curve.stiffness[closure.step]
    equation = theory.tendon_stiffness(rigid)

    curve = spinewall.pushover(changed(PLAIN, brb={"fracture_strain": "1 %"}))
    step = next(event.step for event in curve.events if event.name == "BRB fracture")
    before, after = np.abs(curve.steps.columns["wall_moment"][step : step + 2, 0])
    return [
        Comparison(
            "Eq. 12",
            "Tendons' stiffness, rigid wall",
            "kN/m",
            equation / 1e3,
            added / 1e3,
            "assumed",
            0.01,
        ),
        Comparison(
            "Section 3.2.2",
            "BRBs' moment after fracture over before",
            "",
            0.5,
            after / before,
            "assumed",
            0.01,
        ),
    ]


def strong_shaking() -> list[Comparison]:
    study = {
        "model": [str(PLAIN), str(TENDONS)],
        "records": {"suite": "p695-far-field", "only": ["NORTHR/MUL009"]},
        "scaling": {"measure": "pga", "levels": ["12 m/s^2"]},
        "analysis": {"free_vibration": "0 s"},
    }
    plain, held = 100 * run(study)["max_idr"]
    name = "Peak drift under NORTHR/MUL009 at 12 m/s²"
    return [
        Comparison("Reference", name, "%", 4.47, plain, "assumed", 0.02),
        Comparison("Reference", f"{name} with tendons", "%", 2.00, held, "assumed", 0.02),
    ]


def comparisons() -> list[Comparison]:
    return [*periods(), *design_example(), *pushovers(), *closed_forms(), *strong_shaking()]


def findings(images: Path) -> str:
    lines = [
        f"| {performance} | "
        + " | ".join(controlling(i, performance) for i in gb50011.INTENSITIES)
        + " |"
        for performance in TABLE_3
    ]
    head = "| Objective | " + " | ".join(f"{i:g}" for i in gb50011.INTENSITIES) + " |"
    table = "\n".join([head, "| --- " * 7 + "|", *lines])
    return f"""\
The paper's BRB area depends on its wall, which it does not give. Its yield at "1/6 lateral drift",
read here as a percentage, is not reproduced.

### The controlling level at each intensity

Table 3 stops at intensity 7.5. The same rule gives the rest; where two levels tie, as at
intensity 8, the stronger is named.

{table}

{yang_designs.equal_displacement(images)}

{yang_designs.how_often()}

{yang_tendons.findings(images)}"""
