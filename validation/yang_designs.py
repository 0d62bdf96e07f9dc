"""How well the equal displacement principle, and the design that rests on it, hold."""

import itertools
import tempfile
from pathlib import Path

import pandas as pd

import spinewall
from spinewall.files.toml import read_table
from spinewall.methods.design.files import BriefFile
from spinewall.methods.design.sizing import size
from spinewall.report.plots.style import save
from validation.yang_files import BRIEF, ROOT, edited, finished, markdown, run, saved

STORIES, INTENSITIES, OBJECTIVES = (6, 12, 18), (7, 8), (1, 2, 3, 4)
SEEDS = list(range(1, 12))


def equal_displacement(images: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        study = ROOT / "runs" / "hwbb-12-equal-displacement.toml"
        results = finished(spinewall.run_study(study, out=Path(folder, "results.h5")))
        rows = spinewall.equal_displacement(results)
    save(spinewall.plot_equal_displacement(rows), images / "equal-displacement.png")
    lines = [
        [level, *(cell for row in pair.itertuples() for cell in _ratios(row))]
        for level, pair in rows.groupby("level", sort=False)
    ]
    head = ["PGA", "Bilinear: roof", "drift", "collapses", "Steel02: roof", "drift", "collapses"]
    return f"""\
### Equal displacements

runs/hwbb-12-equal-displacement.toml analyses the example under the 44 far-field components. The
table has its mean roof displacement and mean peak drift, divided by those of the building kept
elastic. The principle holds up to the rare earthquake of 220 gal. Above that, P-Δ moves the yielded
building further to one side in each cycle. A collapse counts with the 10 % at which it was stopped,
so those ratios are too low.

{markdown(head, lines)}

![Roof displacement and drift against PGA](images/equal-displacement.png)"""


def _ratios(row) -> tuple[str, str, int]:
    return f"{row.roof_ratio:.2f}", f"{row.idr_ratio:.2f}", row.collapsed


def designed(folder: Path, stories: int, intensity: int, objective: int):
    """The example's brief, on a wall whose bending takes the same share as the example's."""
    path = folder / f"{stories}-{intensity}-{objective}.toml"
    changes = {
        "stories": stories,
        "spectrum": {"intensity": intensity},
        "objective": {"performance": objective},
    }
    example = BriefFile.read(BRIEF).brief
    share = size(BriefFile.read(saved(edited(BRIEF, **changes), path)).brief).wall_share
    length = example.wall.length * (share / size(example).wall_share) ** (1 / 3)
    return spinewall.design(
        saved(edited(BRIEF, wall={"length": f"{length:.1f} m"}, **changes), path)
    )


def verified(stories=STORIES, intensities=INTENSITIES, objectives=OBJECTIVES) -> pd.DataFrame:
    """Each design, with its highest mean drift over the limit under two suites."""
    found = []
    for intensity in intensities:
        with tempfile.TemporaryDirectory() as folder:
            designs = {
                (count, objective): designed(Path(folder), count, intensity, objective)
                for count, objective in itertools.product(stories, objectives)
            }
            # The checks differ only in their limits, so one study runs them all.
            check = read_table(next(iter(designs.values())).study)
            del check["limits"]
            check |= {
                "model": [str(each.model) for each in designs.values()],
                "analysis": {"engine": "fast"},
            }
            suites = {"recorded": run(check), "matched": run(_with_matched_motions(check))}
        for (count, objective), design in designs.items():
            row = {"stories": count, "intensity": intensity, "objective": objective}
            row |= design.rows().iloc[0].to_dict() | {"wall": design.building.wall.length}
            limits = pd.Series({name: each.limit for name, each in design.sizing.demands.items()})
            for suite, rows in suites.items():
                own = rows[rows["model"] == design.model.stem]
                row[suite] = (own.groupby("level")["max_idr"].mean() / limits).max()
                row[f"{suite}_collapses"] = int((own["status"] == "collapsed").sum())
                row[f"{suite}_meets"] = row[suite] <= 1 and not row[f"{suite}_collapses"]
                row[f"{suite}_sa"] = own[own["level"] == row["level"]]["sa_t1"].mean()
            found.append(row)
    return pd.DataFrame(found)


def _with_matched_motions(check: dict) -> dict:
    """With Tg stated all the spectra have one shape, so one set of motions serves every level."""
    site = check["scaling"]["spectrum"]
    match = {"spectrum": site | {"intensity": 7, "level": "rare"}}
    return check | {
        "records": {"artificial": {"duration": "30 s", "seeds": SEEDS}, "match": match},
        "scaling": {"measure": "sa_t1", "spectrum": site},
    }


def how_often() -> str:
    rows = verified()

    def cell(row: dict, suite: str) -> str:
        collapses = row[f"{suite}_collapses"]
        digits = 3 if round(row[suite], 2) == 1 else 2  # so that it shows which side of the limit
        text = f"{row[suite]:.{digits}f}" + f" ({collapses})" * bool(collapses)
        return text if row[f"{suite}_meets"] else f"**{text}**"

    lines = [
        [
            *(row[name] for name in ("intensity", "stories", "objective", "level")),
            *(f"{row['wall']:.1f}", f"{row['brb_area'] * 1e6:,.0f}", f"{row['period']:.2f}"),
            f"{row['recorded_sa'] / row['matched_sa']:.2f}",
            *(cell(row, suite) for suite in ("recorded", "matched")),
        ]
        for row in rows.to_dict("records")
    ]
    head = ["Intensity", "Stories", "Objective", "Controls", "Wall, m", "BRB, mm²", "Period, s"]
    recorded, matched = (rows[f"{suite}_meets"].sum() for suite in ("recorded", "matched"))
    return f"""\
### How often the method meets its own limits

Of {len(rows)} designs, **{recorded}** meet every limit under the 44 far-field components scaled by
PGA, which is the paper's check. The count is **{matched}** under {len(SEEDS)} artificial motions
of 30 s that follow the design spectrum and are scaled to it at the first period.
The difference is mostly the records: "Sa" is their mean spectral acceleration at the first period,
divided by the code's. The method takes every story's drift as equal,
while the wall's bending and its higher modes raise the
drift of the top stories, and it leaves out P-Δ, which is what collapses the softest designs.

Each design is models/hwbb-12-brief.toml with another height, intensity and objective, on a wall
whose bending takes the same share of the design displacement as in the example. The last two
columns are the highest ratio of a mean drift to its limit, with the number of collapses in
brackets. A bold value fails. The values come from the fast engine, audited by OpenSees. The matched
motions are a small sample, and the figures of the softest designs change much from one sample to
another.

{markdown([*head, "Sa", "Recorded", "Matched"], lines)}"""
