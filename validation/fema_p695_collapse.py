"""The collapse evaluation of FEMA P695

FEMA P695 (2009), *Quantification of Building Seismic Performance Factors*, Tables 7-1a, 7-1b and
7-3. The values are those on which most public transcriptions of the tables agree.
"""

import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import spinewall
from spinewall.codes import fema_p695_collapse as p695
from spinewall.report.plots.ida import plot_collapse
from spinewall.report.plots.style import save
from spinewall.units import GRAVITY
from validation.comparison import Comparison

STUDY = Path(__file__).parent.parent / "runs" / "hwbb-12-ida.toml"
LAST_DIGIT = 0.01

PERIODS = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5)
DUCTILITIES = (1.0, 1.1, 1.5, 2, 3, 4, 6, 8)
SHAPE_FACTORS = {  # periods by ductilities
    ("Table 7-1a", "Dmin"): """
        1.00 1.02 1.04 1.06 1.08 1.09 1.12 1.14
        1.00 1.02 1.05 1.07 1.09 1.11 1.13 1.16
        1.00 1.03 1.06 1.08 1.10 1.12 1.15 1.18
        1.00 1.03 1.06 1.08 1.11 1.14 1.17 1.20
        1.00 1.03 1.07 1.09 1.13 1.15 1.19 1.22
        1.00 1.04 1.08 1.10 1.14 1.17 1.21 1.25
        1.00 1.04 1.08 1.11 1.15 1.18 1.23 1.27
        1.00 1.04 1.09 1.12 1.17 1.20 1.25 1.30
        1.00 1.05 1.10 1.13 1.18 1.22 1.27 1.32
        1.00 1.05 1.10 1.14 1.19 1.23 1.30 1.35
        1.00 1.05 1.11 1.15 1.21 1.25 1.32 1.37""",
    ("Table 7-1b", "Dmax"): """
        1.00 1.05 1.10 1.13 1.18 1.22 1.28 1.33
        1.00 1.05 1.11 1.14 1.20 1.24 1.30 1.36
        1.00 1.06 1.11 1.15 1.21 1.25 1.32 1.38
        1.00 1.06 1.12 1.16 1.22 1.27 1.35 1.41
        1.00 1.06 1.13 1.17 1.24 1.29 1.37 1.44
        1.00 1.07 1.13 1.18 1.25 1.31 1.39 1.46
        1.00 1.07 1.14 1.19 1.27 1.32 1.41 1.49
        1.00 1.07 1.15 1.20 1.28 1.34 1.44 1.52
        1.00 1.08 1.16 1.21 1.29 1.36 1.46 1.55
        1.00 1.08 1.16 1.22 1.31 1.38 1.49 1.58
        1.00 1.08 1.17 1.23 1.32 1.40 1.51 1.61""",
}
UNCERTAINTIES = np.linspace(0.275, 0.95, 28)
ACCEPTABLE = {  # Table 7-3, by the probability of collapse
    0.1: """1.42 1.47 1.52 1.57 1.62 1.67 1.72 1.78 1.84 1.90 1.96 2.02 2.09 2.16
            2.23 2.30 2.38 2.45 2.53 2.61 2.70 2.79 2.88 2.97 3.07 3.17 3.27 3.38""",
    0.2: """1.26 1.29 1.31 1.34 1.37 1.40 1.43 1.46 1.49 1.52 1.56 1.59 1.62 1.66
            1.69 1.73 1.76 1.80 1.84 1.88 1.92 1.96 2.00 2.04 2.09 2.13 2.18 2.22""",
}


def tables() -> list[list[tuple[str, str, float, float]]]:
    """Every cell of each table: its source, its place, the printed value and ours."""
    cells = [(period, ductility) for period in PERIODS for ductility in DUCTILITIES]
    shapes = [
        [
            (
                source,
                f"SSF at T = {period} s, μT = {ductility}",
                float(printed),
                p695.spectral_shape_factor(period, ductility, category),
            )
            for (period, ductility), printed in zip(cells, text.split(), strict=True)
        ]
        for (source, category), text in SHAPE_FACTORS.items()
    ]
    return shapes + [
        [
            (
                "Table 7-3",
                f"ACMR for {probability:.0%} at β = {beta:.3f}",
                float(printed),
                p695.acceptable_acmr(beta, probability),
            )
            for beta, printed in zip(UNCERTAINTIES, text.split(), strict=True)
        ]
        for probability, text in ACCEPTABLE.items()
    ]


def comparisons() -> list[Comparison]:
    """The worst cell of each table, which may be off by half of its last digit."""
    rows = []
    for table in tables():
        source, place, printed, ours = max(table, key=lambda cell: abs(cell[2] - cell[3]))
        name = f"{place} (the worst of {len(table)})"
        rows.append(Comparison(source, name, "", printed, ours, "published", LAST_DIGIT / 2, True))
    return rows


def findings(images: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        results = spinewall.run_study(STUDY, out=Path(folder) / "ida.h5")
        verdicts, fits = spinewall.evaluate_collapse(results), spinewall.fragility(results)
        stood = results.query("status == 'ok'").merge(spinewall.capacities(results))
        save(plot_collapse(results), images / "ida.png", dpi=100)
    Image.open(images / "ida.png").convert("RGB").quantize(dither=Image.Dither.NONE).save(
        images / "ida.png"
    )
    last = stood[stood["intensity"] == stood["survived"]].groupby("building")
    wall = fits[fits["limit_state"] != "collapse"]["median"]
    rows = {
        "Median collapse Sa, g": (verdicts["median_collapse_sa"] / GRAVITY, ".3f"),
        "Dispersion": (verdicts["dispersion"], ".2f"),
        "Overstrength": (verdicts["overstrength"], ".2f"),
        "Period-based ductility": (verdicts["ductility"], ".1f"),
        "CMR": (verdicts["cmr"], ".2f"),
        "ACMR": (verdicts["acmr"], ".2f"),
        "Acceptable ACMR of a building": (verdicts["acceptable_acmr"], ".2f"),
        "Acceptable ACMR of a group": (verdicts["group_acceptable_acmr"], ".2f"),
        "Verdict": (verdicts["group_passes"].map({True: "passes", False: "fails"}), ""),
        "Just below collapse: median peak drift": (last["max_idr"].median(), ".1%"),
        "Just below collapse: median links broken": (last["fractured_links"].median(), ".0f"),
        "Just below collapse: median wall moment, MN·m": (
            last["max_wall_moment"].median() / 1e6,
            ",.0f",
        ),
        "Median Sa at which the wall passes its assumed strength, g": (wall / GRAVITY, ".3f"),
    }
    lines = [
        f"| {name} | {' | '.join(format(value, form) for value in values)} |"
        for name, (values, form) in rows.items()
    ]
    gain, gain_of_wall = (v.iloc[1] / v.iloc[0] for v in (verdicts["cmr"], wall))
    return "\n".join(
        [
            "### How much do gapped tendons raise the collapse margin?",
            "",
            "From `make ida`. Nothing is published to compare it with. The strains at fracture,",
            "the design category, the design base shear and the ratings are assumed.",
            "",
            "| | Without tendons | With tendons |",
            "| --- | --- | --- |",
            *lines,
            "",
            f"The tendons multiply the margin by {gain:.1f}, as long as the wall stays elastic.",
            f"They multiply the intensity at which it would stop being so by {gain_of_wall:.2f}.",
            "In the last analyses that stand, the tendons reach at most",
            f"{last['max_tendon_ductility'].max().max():.0%} of their yield strain. See",
            "[what the model cannot show](ida.md#the-example-gapped-tendons).",
            "",
            "![IDA curves and fragilities without and with tendons](images/ida.png)",
        ]
    )
