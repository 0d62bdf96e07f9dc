"""What Chen et al. conclude about MPA and RSA, beside our errors."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import spinewall
from spinewall.methods.estimates.estimates import Estimates
from spinewall.report.plots import style
from validation.chen_errors import STEPS, elastic_steps, errors
from validation.chen_plots import RATIOS, save
from validation.chen_study import Study, selected
from validation.chen_trends import text_table, verdict
from validation.yang_files import ROOT, changed, finished

PEAKS = {
    "max_idr": "Peak drift",
    "roof_displacement": "Roof displacement",
    "base_shear": "Base shear",
    "max_frame_shear": "Frame shear",
    "max_spine_shear": "Spine shear",
    "max_spine_moment": "Spine moment",
}
DEFORMATIONS = list(PEAKS)[:2]
TOLERANCE = 0.25
# Without BRCs: the 20-story benchmark, and the one whose drift is estimated worst.
ELASTIC = {
    "Cnt, 20": ("spine-20-ratios", {"kind": "Cnt", "stories": 20}, {}),
    "Sgt2, 23 of 30": (
        "spine-30-sgt2",
        {"kind": "Sgt2", "stories": 30, "joint": 23},
        {"joints": [23]},
    ),
}

Errors = dict[str, pd.DataFrame]  # by method; the rows of each set of motions in turn


def all_errors(studies: Sequence[Study], estimates: Sequence[Estimates]) -> Errors:
    return {
        found.method.upper(): pd.concat([errors(study, found) for study in studies])
        for found in estimates
    }


def misses(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[((rows[DEFORMATIONS] - 1).abs() > TOLERANCE).any(axis=1)]


def _spread(values: pd.Series) -> str:
    return f"{values.median():.2f} ({values.min():.2f} to {values.max():.2f})"


def _accuracy(found: Errors) -> str:
    ranges = {"≤ 1": "kd <= 1", "1.3 to 2": "1 < kd <= 2", "3 and 4": "kd > 2"}
    lines = [
        [method, words, *(_spread(rows.query(condition)[peak]) for peak in PEAKS)]
        for method, rows in found.items()
        for words, condition in ranges.items()
    ]
    return text_table(["Method", "K_d/K_f", *PEAKS.values()], lines)


def _claims(found: Errors) -> str:
    mpa, rsa = (found[method].query("kd <= 2") for method in ("MPA", "RSA"))
    deformations = pd.concat([rows[peak] for rows in (mpa, rsa) for peak in DEFORMATIONS])
    frame, bare = rsa["max_frame_shear"], rsa["max_frame_shear"] / (1 - 0.15 * rsa["kd"])
    moments = [(rows["max_spine_moment"] - 1).abs().to_numpy() for rows in (mpa, rsa)]

    def close(ratios: pd.Series) -> pd.Series:
        return (ratios - 1).abs() <= TOLERANCE

    tests = (
        ("Both estimate deformations well,", "Within 25 %", close(deformations)),
        ("and conservatively", "1 or more", deformations >= 1),
        ("MPA gets the frame's shear", "Within 25 %", close(found["MPA"]["max_frame_shear"])),
        ("MPA is low on the spine's shear", "Under 1", mpa["max_spine_shear"] < 1),
        ("RSA is conservative on it", "1 or more", rsa["max_spine_shear"] >= 1),
        ("RSA is better on the spine's moment", "Nearer to 1", moments[1] <= moments[0]),
        (
            "RSA needs Eq. 16 for the frame's shear",
            "Nearer to 1 with it; K_d/K_f over 1",
            ((frame - 1).abs() < (bare - 1).abs())[rsa["kd"] > 1],
        ),
    )
    lines = [[words, measure, verdict(list(met))] for words, measure, met in tests]
    return text_table(["The paper", "Estimate / time histories", "Holds"], lines)


def _steps(rows: pd.DataFrame) -> str:
    lines = [
        [f"{kd:g}", *(_spread(selected(rows, kd=kd)[step]) for step in STEPS)]
        for kd in (0, 1, 2, 4)
    ]
    head = ["K_d/K_f", "The code's spectrum / the motions'", "Eqs. 6 to 9 / its time histories"]
    return text_table([*head, "The rest"], lines)


def _elastic(study: Study) -> str:
    columns = {}
    for name, (model, place, spine) in ELASTIC.items():
        building = changed(ROOT / "models" / f"{model}.toml", spine=spine).without_brcs()
        steps = elastic_steps(study, building, study.one(ks=0.3, kd=0, **place))
        columns |= {f"{name}: drift": steps["idr"], f"{name}: spine shear": steps["spine_shear"]}
    rows = pd.DataFrame(columns)
    lines = [[step, *(f"{value:.2f}" for value in row)] for step, row in rows.iterrows()]
    return text_table(["Estimate / time histories", *rows], lines)


def _draw(found: Errors) -> Figure:
    figure, panels = style.new_figure(2, 3, height=4.8, sharex=True, sharey=True)
    for axes, (peak, words) in zip(panels, PEAKS.items(), strict=True):
        for number, (method, rows) in enumerate(found.items()):
            ratios, look = rows.groupby("kd")[peak], style.series(number, markers=True)
            axes.plot(ratios.median(), label=f"{method}: median and range", **look)
            band = {"color": look["color"], "alpha": 0.15, "linewidth": 0}
            axes.fill_between(ratios.min().index, ratios.min(), ratios.max(), **band)
        for limit in (1 - TOLERANCE, 1 + TOLERANCE):
            axes.axhline(limit, label="±25 %", **style.MARK)
        axes.set(xlabel=RATIOS["kd"], ylabel="Estimate / time histories")
        axes.label_outer()
        style.title(axes, words)
    return figure


def _draw_example(images: Path) -> None:
    """The picture of the page on estimates."""
    study = ROOT / "runs" / "spine-20.toml"
    with tempfile.TemporaryDirectory() as folder:
        results = finished(spinewall.run_study(study, out=Path(folder, "results.h5")))
        figure = spinewall.plot_estimates(spinewall.estimate(study, "mpa", results=results.path))
    save(figure, images / "spine-mpa.png")


def findings(studies: Sequence[Study], estimates: Sequence[Estimates], images: Path) -> str:
    found = all_errors(studies, estimates)
    save(_draw(found), images / "spine-estimates.png")
    _draw_example(images)
    small = pd.concat(found.values()).query("kd <= 1")
    missed = misses(small)
    others = f" Of the others, {(missed['kd'] == 0).sum()} have no BRCs." if len(missed) else ""
    return f"""\
### MPA and RSA

Each estimate, from three modes on the code's spectrum, is divided by the mean of its time histories
under each set of motions. The {len(found["MPA"]) // len(studies)} buildings are the study's Cnt,
and its Sgt2 with the joint at 0.5 or 0.75 H. Each cell has the median and the range.

{_accuracy(found)}

![The ratio of MPA and RSA to time histories, against the BRCs' size](images/spine-estimates.png)

Where K_d/K_f ≤ 1, drift and roof displacement are both within 25 % in {len(small) - len(missed)} of
{len(small)} estimates.{others}
The paper's conclusions are tested up to K_d/K_f = 2, and the third up to 4:

{_claims(found)}

Where the errors come from: MPA's ratio for the roof is the product of three factors, of which the
first two are those of the first mode's oscillator.

{_steps(found["MPA"])}

The code's factor for 2 % damping gives less than matched motions do, and the linearization gives
more as the BRCs grow, so the two partly cancel. Without BRCs the errors do not cancel, and the
estimate is too low. Two buildings without BRCs, at K_s/K_f = 0.3, show the remaining error under
the shipped motions:

{_elastic(studies[0])}

The second mode has less than 2 % of Rayleigh damping, and the peaks of lightly damped modes add up
to more than their SRSS, which is the error left in the last row. So the error is largest where
higher modes count most: in the drift of a short top segment without BRCs, and in the spine's shear.
Eq. 16 reduces the frame's forces too much when K_d/K_f is above 2."""
