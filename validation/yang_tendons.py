"""The study of gapped tendons that Yang et al. (2020) call for."""

import tempfile
from pathlib import Path

import pandas as pd
from scipy.optimize import brentq

import spinewall
from spinewall.report.plots import style
from spinewall.systems.hwbb import theory
from validation.yang_files import PLAIN, ROOT, TENDONS, changed, finished, markdown

AREA, GAP, LENGTH = KEYS = ("tendons.area", "tendons.gap", "tendons.length")
EXAMPLE = {AREA: 30000.0, GAP: 24.0, LENGTH: 48.0}
SHOWN = {AREA: ("Area", "mm²", 1e6), GAP: ("Gap", "mm", 1e3), LENGTH: ("Length", "m", 1.0)}
LEVELS = ("220 gal", "400 gal", "620 gal")


def cancelling_areas(floor: int) -> tuple[float, float]:
    """By Eq. 12, and where the last branch of a pushover on the real wall is level."""

    def building(area: float):
        tendons = {"area": f"{area} m^2", "anchor_floor": floor, "length": f"{4 * floor} m"}
        return changed(TENDONS, tendons=tendons)

    def slope(area: float) -> float:
        return spinewall.pushover(building(area), 0.01, steps=10).stiffness[-1]

    rigid = theory.cancelling_tendon_area(building(0.03))
    return rigid, brentq(slope, rigid / 2, 2 * rigid, rtol=1e-4)


def swept() -> pd.DataFrame:
    """By level and tendons, in the units of SHOWN. The building without tendons has zeros."""
    with tempfile.TemporaryDirectory() as folder:
        study = ROOT / "runs" / "hwbb-12-tendons.toml"
        rows = finished(spinewall.run_study(study, out=Path(folder, "results.h5"))).query()
    for key, (_, _, factor) in SHOWN.items():
        rows[key] = (rows[key] * factor).round(3).fillna(0)
    rows["collapsed"] = rows["status"] == "collapsed"
    # A collapsed building has no residual drift, and leaving it out would flatter the weakest.
    rows["residual_idr"] = rows["residual_idr"].fillna(rows["max_idr"])
    rows["yielded"] = rows["max_tendon_ductility"] > 1
    return rows.groupby(["level", *KEYS]).agg(
        peak=("max_idr", "mean"),
        residual=("residual_idr", "mean"),
        moment=("max_wall_moment", "mean"),
        collapsed=("collapsed", "sum"),
        yielded=("yielded", "sum"),
    )


def _one_at_a_time(level: pd.DataFrame, key: str) -> pd.DataFrame:
    others = [each for each in KEYS if each != key]
    return level.xs(tuple(EXAMPLE[each] for each in others), level=others)


def _draw(table: pd.DataFrame, path: Path) -> None:
    figure, panels = style.new_figure(2, 3, height=5.0, sharex="col", sharey="row")
    for place, axes in enumerate(panels):
        key, name = KEYS[place % 3], ("peak", "residual")[place // 3]
        for number, level in enumerate(LEVELS):
            line, look = _one_at_a_time(table.loc[level], key), style.series(number, markers=True)
            axes.plot(line.index, 100 * line[name], label=level, **look | {"linestyle": "solid"})
            bare = 100 * table.loc[(level, 0, 0, 0), name]
            dotted = {"color": look["color"], "linestyle": style.DASHES[2], "linewidth": 1.2}
            axes.axhline(bare, label="Without tendons" if number == 2 else None, **dotted)
        if place >= 3:
            axes.set_xlabel("{} ({})".format(*SHOWN[key]))
            axes.locator_params(axis="x", nbins=4)
        if place % 3 == 0:
            style.label_axis(axes.yaxis, f"Mean {name} drift", "%")
    for axes in panels:
        axes.set(xlim=(0, None), ylim=(0, 110 * table["peak"].max()))
    style.legend(figure)
    style.save(figure, path, dpi=130)


def findings(images: Path) -> str:
    models = {"Without tendons": PLAIN, "With tendons": TENDONS}
    curves = {name: spinewall.pushover(model) for name, model in models.items()}
    style.save(spinewall.plot_pushover(curves), images / "pushover.png", dpi=120)
    areas = [
        [
            f"{floor}",
            4 * floor,
            *(f"{round(area * 1e6, -1):,.0f}" for area in cancelling_areas(floor)),
        ]
        for floor in (12, 6, 3)
    ]
    table = swept()
    _draw(table, images / "tendons.png")
    strongest, lines = table.loc[LEVELS[-1]], []
    picked = [
        (0, 0, 0),
        *(
            tuple((EXAMPLE | {key: value}).values())
            for key in KEYS
            for value in _one_at_a_time(strongest, key).index
        ),
    ]
    for tendons in dict.fromkeys(picked):
        row = strongest.loc[tendons]
        names = [f"{value:,.0f}" for value in tendons] if any(tendons) else ["none", "", ""]
        drifts = (f"{100 * row[name]:.2f}" for name in ("peak", "residual"))
        counts = (f"{row[name]:.0f}" for name in ("collapsed", "yielded"))
        lines.append([*names, *drifts, f"{row['moment'] / 1e6:.0f}", *counts])
    head = [", ".join(SHOWN[key][:2]) for key in KEYS]
    head += ["Peak drift, %", "Residual, %", "Wall moment, MN·m", "Collapses", "Tendon yields"]
    enough = strongest[strongest.index.get_level_values(AREA) >= 15000]
    return f"""\
### Gapped tendons

The table gives the area at which the tendons just cancel P-Δ in the example. Eq. 12 takes the wall
as rigid. The pushover has the real wall, which bends and shortens under the tendon's pull.

{markdown(["Anchor floor", "Length, m", "By Eq. 12, mm²", "By pushover, mm²"], areas)}

runs/hwbb-12-tendons.toml tries {len(strongest) - 1} sets of tendons under the 44 far-field
components. The picture and the table change one thing at a time from the paper's 30,000 mm², 24 mm
and 48 m; a shorter tendon is anchored lower. A collapse counts as 10 % in both drifts. At
{LEVELS[-1]} the {len(enough)} sets of 15,000 mm² or more have {enough["collapsed"].sum()} collapses
between them.

![Peak and residual drift against the tendons' area, gap and length](images/tendons.png)

Means at {LEVELS[-1]}, and counts out of 44:

{markdown(head, lines)}"""
