"""The spine frames of Chen, Takeuchi and Matsui

Chen, Takeuchi and Matsui (2018), *Seismic performance and evaluation of controlled spine frames
applied in high-rise buildings*, Earthquake Spectra, doi:10.1193/080817EQS157M. The paper gives no
story height, plan, masses or hardening. The 4 m stories are fitted to its four values of K_s, and
1,000 t a floor and 2 % hardening are assumed. "Reference" is an independent model on the same
assumptions. "Members" is models/spine-10-members.toml, against the reduced model whose story
stiffnesses are the terms of Eq. 1.
"""

import tempfile
from pathlib import Path

import spinewall
from spinewall.methods.estimates.mpa import Mpa
from spinewall.methods.estimates.rsa import Rsa
from spinewall.systems.spine import theory
from validation import chen_estimates, chen_trends
from validation.chen_study import estimates, studies, study_table
from validation.comparison import Comparison
from validation.yang_files import ROOT, edited, run, saved

# By stories: K_s and K_d of Table 1(b) in kN/m, and the period of the reference in s.
BENCHMARKS = {
    5: (7.0e4, 1.4e5, 0.66),
    10: (3.8e4, 7.5e4, 1.16),
    20: (1.2e4, 3.9e4, 2.18),
    30: (1.0e4, 3.5e4, 2.75),
}
MEMBERS = ROOT / "models" / "spine-10-members.toml"


def period(model: object) -> float:
    return spinewall.natural_modes(model).table["period"][0]


def benchmarks() -> list[Comparison]:
    spines, dampers, periods = [], [], []
    for stories, (spine, damper, reference) in BENCHMARKS.items():
        building = spinewall.load_building(ROOT / "models" / f"spine-{stories}-cnt.toml")
        name, ours = f"K_s by Eq. 2, {stories} stories", building.spine_stiffness / 1e3
        spines.append(Comparison("Table 1(b)", name, "kN/m", spine, ours, "fitted", 0.05))
        # The model files give the H_eq that returns K_d, so take that of the first mode here.
        modes = spinewall.natural_modes(building)
        height = theory.equivalent_height(modes.heights, building.floor_mass, modes.shapes[0])
        name = f"K_d by Eq. 3 on our first mode, {stories} stories"
        ours = theory.damper_stiffness(building.hinges[0].stiffness, height) / 1e3
        dampers.append(Comparison("Table 1(b)", name, "kN/m", damper, ours, "assumed", None))
        name, ours = f"Period, {stories} stories", modes.table["period"][0]
        periods.append(Comparison("Reference", name, "s", reference, ours, "assumed", 0.03))
    return spines + dampers + periods


def members() -> list[Comparison]:
    table = edited(MEMBERS)
    stiffnesses = spinewall.load_building(MEMBERS).story_stiffnesses
    table["frame"] = {"story_stiffness": [f"{each} N/m" for each in stiffnesses]}
    with tempfile.TemporaryDirectory() as folder:
        models = [MEMBERS, saved(table, Path(folder, "reduced.toml"))]
        periods = [period(model) for model in models]
        rows = run(study_table(Path(folder)) | {"cases": [{"model": list(map(str, models))}]})
    drifts = 100 * rows.groupby("building")["max_idr"].mean()
    return [
        Comparison("Members", "Period of the reduced model", "s", *periods, "assumed", 0.1),
        Comparison("Members", "Its mean peak drift", "%", *drifts, "assumed", 0.1),
    ]


def misprints() -> list[Comparison]:
    """The RSA's first oscillator against the pushover's: "almost identical", says the paper."""
    building = spinewall.load_building(ROOT / "models" / "spine-20-cnt.toml")
    demand = spinewall.design_spectrum("japan", level=2, soil=2).acceleration
    pushed, rsa = Mpa(building, 1).peaks(demand)[0].oscillator.capacity, Rsa(building, 1)
    (initial, frame), yielding = rsa.capacities[0].stiffnesses, rsa.capacities[0].deformations[1]
    printed = yielding * ((initial - frame) / rsa.damper_stiffness(0)) ** 2
    exact = 1e3 * pushed.deformations[1]
    rows = (
        ("K_f + K_a by Eqs. 10 and 11(a)", "1/s²", pushed.stiffnesses[0], initial, "assumed", 0.1),
        ("D_y by Eq. 11(b) with K_d/K_a", "mm", exact, 1e3 * yielding, "assumed", 0.1),
        ("D_y by Eq. 11(b) as printed", "mm", exact, 1e3 * printed, "assumed", None),
    )
    return [Comparison("Pushover, 20 stories", *row) for row in rows]


def comparisons() -> list[Comparison]:
    return benchmarks() + members() + misprints()


def findings(images: Path) -> str:
    trends = chen_trends.findings(studies(), images)
    return f"{trends}\n\n{chen_estimates.findings(studies(), estimates(), images)}"
