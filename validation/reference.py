"""An independent OpenSeesPy model of the 12-story example

data/hwbb-12-peak-drifts.csv has each story's peak drift under the 44 far-field components at three
PGAs, from an OpenSeesPy 3.7.1 model that shares no code with spinewall: a leaning column with
zeroLength hinges, each record's own step, and no free vibration. Its inputs are those of
models/hwbb-12.toml, where some are assumed.
"""

import tempfile
from pathlib import Path

import pandas as pd
import tomli_w

import spinewall
from validation.comparison import Comparison

ROOT = Path(__file__).parent.parent
MODEL = ROOT / "models" / "hwbb-12.toml"
PERIODS = (2.717, 0.4248, 0.1496)


def drifts(every: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The reference's and ours, by record and PGA, for one record in `every`."""
    theirs = pd.read_csv(ROOT / "validation/data/hwbb-12-peak-drifts.csv", index_col=[0, 1])
    names = list(theirs.index.unique("record")[::every])
    levels = [f"{pga} m/s^2" for pga in theirs.index.unique("pga_m_s2")]
    study = {
        "model": str(MODEL),
        "records": {"suite": "p695-far-field", "only": names},
        "scaling": {"measure": "pga", "levels": levels},
        "analysis": {"free_vibration": "0 s", "max_step": "0.02 s"},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "reference.toml")).write_text(tomli_w.dumps(study), "utf-8")
        rows = spinewall.run_study(path).query(stories=True)
    theirs = theirs.loc[names]
    ours = rows.pivot(index=["record", "intensity"], columns="story", values="idr")
    return theirs, ours.loc[list(theirs.index)].set_axis(theirs.columns, axis=1)


def comparisons(every: int = 1) -> list[Comparison]:
    periods = spinewall.natural_modes(MODEL).table["period"]
    found = [
        Comparison("Reference", f"Period of mode {mode}", "s", *pair, "assumed", 0.01)
        for mode, pair in enumerate(zip(PERIODS, periods, strict=True), 1)
    ]
    theirs, ours = drifts(every)
    for pga in theirs.index.unique("pga_m_s2"):
        means = (100 * each.xs(pga, level=1).max(axis=1).mean() for each in (theirs, ours))
        name = f"Mean peak drift at {100 * pga:.0f} gal"
        found.append(Comparison("Reference", name, "%", *means, "assumed", 0.01))
    reference, computed = theirs.to_numpy().ravel(), ours.to_numpy().ravel()
    worst = abs(computed / reference - 1).argmax()  # a NaN would win
    pair, name = (100 * reference[worst], 100 * computed[worst]), f"Worst of {ours.size:,} drifts"
    return [*found, Comparison("Reference", name, "%", *pair, "assumed", 0.01)]
