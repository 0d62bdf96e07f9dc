"""The parametric study of Chen et al., run under each set of motions that is at hand."""

import os
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import spinewall
from spinewall.files.toml import Table, read_table
from spinewall.methods.estimates.estimates import PEAK_UNITS, Estimates
from spinewall.motions.motion import Excitation
from spinewall.study.plan import load_plan
from validation.yang_files import ROOT, finished, saved

# El Centro NS (1940), Taft EW (1952) and JMA Kobe NS (1995), as PEER names them.
CLASSIC = ("RSN6_IMPVALL.I_I-ELC180.AT2", "RSN15_KERN_TAF111.AT2", "RSN1106_KOBE_KJM000.AT2")
SHORT = {
    "spine.stiffness_ratio": "ks",
    "brc.stiffness_ratio": "kd",
    "brc.upper_ratio": "upper",
    "spine.joints[1]": "joint",
    "spine.joints[2]": "joint2",
}
PARAMETERS = ["kind", "stories", *SHORT.values()]


@dataclass(frozen=True)
class Study:
    """`buildings` has a row for each: its PARAMETERS, and its mean peaks over the motions.

    ks is K_s/K_f, kd is K_d1/K_f and upper is K_d2/K_d1. What a building lacks is 0.
    """

    name: str
    buildings: pd.DataFrame
    motions: tuple[Excitation, ...]

    def select(self, kind: str, **values: object) -> pd.DataFrame:
        return selected(self.buildings, kind=kind, **values)

    def one(self, kind: str, **values: float) -> pd.Series:
        ((_, row),) = self.select(kind, **values).iterrows()
        return row


def selected(rows: pd.DataFrame, **values: object) -> pd.DataFrame:
    for name, value in values.items():
        rows = rows[rows[name].isin(np.atleast_1d(value))]
    assert len(rows), values
    return rows


def study_table(folder: Path, files: list[Path] | None = None) -> Table:
    """runs/spine-study.toml for use in `folder`, with `files` in place of its recorded motions."""
    table = read_table(ROOT / "runs" / "spine-study.toml")
    for case in table["cases"]:
        case["model"] = [str(ROOT / "runs" / model) for model in np.atleast_1d(case["model"])]
    if files:
        saved({"records": [{"file": str(file)} for file in files]}, folder / "suite.toml")
        table["records"]["suite"] = "suite.toml"
        del table["records"]["only"]
    return table


@cache
def studies() -> tuple[Study, ...]:
    """Under the shipped motions, and under the paper's own if SPINEWALL_TEST_RECORDS has them."""
    classic = Path(os.environ.get("SPINEWALL_TEST_RECORDS", "")).resolve() / "classic"
    sets, found = {"Shipped": []}, []
    if all((classic / name).is_file() for name in CLASSIC):
        sets["Classic"] = [classic / name for name in CLASSIC]
    for name, files in sets.items():
        with tempfile.TemporaryDirectory() as folder:
            path = saved(study_table(Path(folder), files), Path(folder, "study.toml"))
            found.append(read_study(name, path, finished(spinewall.run_study(path))))
    return tuple(found)


def read_study(name: str, path: Path, results: spinewall.Results) -> Study:
    rows = results.query(by=["building", "model", "spine.base", *SHORT], columns=list(PEAK_UNITS))
    assert not rows["collapsed"].any()
    rows = labelled(rows).set_index("building")
    rows.loc[rows["spine.base"] == "fixed", "kind"] = "SW"
    drifts = results.query(by="building,story", columns="idr", stories=True).groupby("building")
    rows["concentration"] = drifts["idr"].max() / drifts["idr"].mean()
    links = results.query(by="building,link", columns="ductility", links=True)
    for pair in ("brc1", "brc2", "brc3"):
        rows[pair] = links[links["link"] == f"{pair} left"].set_index("building")["ductility"]
    one = read_table(path) | {"cases": [{"model": str(ROOT / "models" / "spine-5-cnt.toml")}]}
    motions = load_plan(saved(one, path.with_name("motions.toml"))).excitations
    # A few buildings belong to two of the study's grids.
    return Study(name, rows.drop_duplicates(PARAMETERS), motions)


def labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """With the PARAMETERS, from the model's name and the swept keys."""
    rows = rows.rename(columns=SHORT)
    for name in SHORT.values():
        rows[name] = rows[name].fillna(0) if name in rows else 0.0
    parts = rows["model"].str.split("-")
    rows["stories"] = parts.str[1].astype(int)
    rows["kind"] = parts.str[2].str.capitalize().replace("Ratios", "Cnt")
    return rows


@cache
def estimates() -> tuple[Estimates, Estimates]:
    """MPA and RSA on the target spectrum, for the grids of the paper's Figs. 23 and 24."""
    with tempfile.TemporaryDirectory() as folder:
        table = study_table(Path(folder))
        others = {"spine.base", "brc.upper_ratio", "spine.joints[1]"}  # SW, every joint, Sgt3
        table["cases"] = [case for case in table["cases"] if not others & case.keys()]
        plan = load_plan(saved(table, Path(folder, "study.toml")))
        return spinewall.estimate(plan, "mpa"), spinewall.estimate(plan, "rsa")
