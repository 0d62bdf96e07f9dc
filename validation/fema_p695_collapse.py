"""The collapse evaluation of FEMA P695

FEMA P695 (2009), *Quantification of Building Seismic Performance Factors*, Tables 7-1a, 7-1b and
7-3. The values are those on which most public transcriptions of the tables agree.
"""

import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from PIL import Image

import spinewall
from spinewall.codes import fema_p695_collapse as p695
from spinewall.report.plots.ida import plot_collapse
from spinewall.report.plots.style import save
from spinewall.units import GRAVITY
from validation.comparison import Comparison

STUDY = Path(__file__).parent.parent / "runs" / "hwbb-12-ida.toml"
ELASTIC = STUDY.with_stem("hwbb-12-ida-elastic")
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


def studies(folder: Path) -> dict[str, spinewall.Results]:
    """The example with an elastic wall, with one that only yields, and as it is."""
    study = tomllib.loads(STUDY.read_text("utf-8"))
    for case in study["cases"]:
        case["model"] = (STUDY.parent / case["model"]).as_posix()
        case["wall.shear_strength"] = "1000 MN"  # never reached
    (bending := folder / "bending.toml").write_text(tomli_w.dumps(study), "utf-8")
    paths = {"Elastic wall": ELASTIC, "Wall that yields": bending, "And fails in shear": STUDY}
    return {
        name: spinewall.run_study(path, out=folder / f"{path.stem}.h5")
        for name, path in paths.items()
    }


def summary(results: spinewall.Results) -> dict[str, list[str]]:
    """Each row of the table, with a cell for each building."""
    verdicts, rows = spinewall.evaluate_collapse(results), results.query()
    rows = rows.merge(spinewall.capacities(results)[["building", "record", "survived"]])
    last = rows[rows["intensity"] == rows["survived"]].groupby("building")
    fell = rows[rows["status"] == "collapsed"].sort_values("intensity")
    first = fell.drop_duplicates(["building", "record"])
    causes = first["collapse_mode"].str.partition(" in story")[0].groupby(first["building"])
    failed = ~rows["status"].isin(["ok", "collapsed"])
    found = {
        "Median collapse Sa, g": (verdicts["median_collapse_sa"] / GRAVITY, ".3f"),
        "Dispersion": (verdicts["dispersion"], ".2f"),
        "Period-based ductility": (verdicts["ductility"], ".1f"),
        "CMR": (verdicts["cmr"], ".2f"),
        "ACMR": (verdicts["acmr"], ".2f"),
        "Acceptable ACMR of a group": (verdicts["group_acceptable_acmr"], ".2f"),
        "Verdict": (verdicts["group_passes"].map({True: "passes", False: "fails"}), ""),
        "Just below collapse: median peak drift": (last["max_idr"].median(), ".1%"),
        "Just below collapse: median wall moment, MN·m": (
            last["max_wall_moment"].median() / 1e6,
            ",.0f",
        ),
        "Just below collapse: median wall shear, MN": (
            last["max_wall_shear"].median() / 1e6,
            ".1f",
        ),
        "Analyses that did not converge": (failed.groupby(rows["building"]).sum(), "d"),
        "Most frequent first collapse, of 44": (causes.agg(most_frequent), ""),
    }
    return {
        name: ["left open" if pd.isna(each) else format(each, form) for each in values]
        for name, (values, form) in found.items()
    }


def most_frequent(causes: Iterable[str]) -> str:
    return ", ".join(f"{cause} ({count})" for cause, count in Counter(causes).most_common(2))


def text_of(every: dict[str, spinewall.Results]) -> str:
    summaries = [summary(results) for results in every.values()]
    lines = [
        "### How much do gapped tendons raise the collapse margin?",
        "",
        "The last column is `make ida`. The one before it has no limit on the wall's shear, and",
        "the first has an elastic wall and BRBs without fatigue. Nothing is published to compare",
        "them with. The wall's strengths and backbone, the limits of the BRBs and tendons, the",
        "design category, the design base shear and the ratings are assumed. The manual",
        "[explains the differences](ida.md#the-example-gapped-tendons).",
    ]
    for building, title in enumerate(("Without tendons", "With tendons")):
        lines += ["", f"| {title} | {' | '.join(every)} |", "| --- | --- | --- | --- |"]
        for name in summaries[0]:
            lines.append(f"| {name} | {' | '.join(each[name][building] for each in summaries)} |")
    picture = "![IDA curves and fragilities without and with tendons](images/ida.png)"
    return "\n".join([*lines, "", picture])


def findings(images: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        every = studies(Path(folder))
        text = text_of(every)
        save(plot_collapse(every["And fails in shear"]), images / "ida.png", dpi=100)
    Image.open(images / "ida.png").convert("RGB").quantize(dither=Image.Dither.NONE).save(
        images / "ida.png"
    )
    return text
