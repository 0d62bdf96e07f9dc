"""Our counterparts of Figs. 14 to 20 of Chen et al."""

import io
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from spinewall.report.plots import style
from validation import chen_claims as claims
from validation.chen_claims import DRIFT, SHEAR
from validation.chen_study import Study

SHOWN = {
    DRIFT: ("Peak drift (%)", 100),
    SHEAR: ("Base shear (MN)", 1e-6),
    "concentration": ("Largest over mean drift", 1),
}
RATIOS = {"ks": "$K_s/K_f$", "kd": "$K_d/K_f$"}


def _line(axes: Axes, rows: pd.DataFrame, peak: str, number: int, label: str) -> None:
    words, factor = SHOWN[peak]
    axes.plot(rows.index, factor * rows[peak], label=label, **style.series(number, markers=True))
    axes.set_ylabel(words)


def save(figure: Figure, path: Path) -> None:
    if not figure.legends:
        style.legend(figure, columns=5)
    picture = Image.open(io.BytesIO(style.render(figure, "png", dpi=110)))
    picture.convert("RGB").quantize(128).save(path, optimize=True)  # a third of the size


def walls(study: Study) -> Figure:
    figure, panels = style.new_figure(1, 3, height=2.7)
    for axes, peak in zip(panels, SHOWN, strict=True):
        for number, (kind, kd) in enumerate((("Cnt", 1), ("SW", 0))):
            each = [study.one(kind, stories=n, ks=ks, kd=kd) for n, ks in claims.BENCHMARKS.items()]
            _line(axes, pd.DataFrame(each).set_index("stories"), peak, number, kind)
        axes.set(xlabel="Stories", xticks=claims.ALL, ylim=(peak == "concentration", None))
    return figure


def ratios(study: Study) -> Figure:
    figure, panels = style.new_figure(2, 2, height=4.8, sharex="col", sharey="row")
    for place, axes in enumerate(panels):
        name, other = ("kd", "ks") if place % 2 else ("ks", "kd")
        for number, stories in enumerate(claims.ALL):
            rows = study.select("Cnt", stories=stories, **{other: 1}).set_index(name)
            _line(axes, rows, (DRIFT, SHEAR)[place // 2], number, f"{stories} stories")
        axes.set_xlabel(f"{RATIOS[name]}, with {RATIOS[other]} = 1")
        axes.label_outer()
    for axes in panels:
        axes.set_ylim(0, None)
    return figure


def joints(study: Study) -> Figure:
    figure, panels = style.new_figure(2, 2, height=4.8, sharex="col")
    for place, axes in enumerate(panels):
        stories = claims.TALL[place % 2]
        for number, ks in enumerate((0.3, 0.5, 1.0, 0.1)[: 4 - place % 2]):
            rows, label = claims.by_joint(study, stories, ks), f"{RATIOS['ks']} = {ks:g}"
            _line(axes, rows, (DRIFT, SHEAR)[place // 2], number, label)
        best = (0.5 * stories, round(0.75 * stories + 0.1))
        axes.axvspan(*best, color=style.TINT, alpha=0.6, zorder=0, label="The paper's best")
        if place >= 2:
            axes.set_xlabel(f"Floor of the joint, of {stories}")
    return figure


def two_segments(study: Study) -> Figure:
    figure, panels = style.new_figure(1, 3, height=2.9, sharey=True)
    sizes = (*claims.SMALL_BRCS, 1.3, 1.5)
    peaks = {DRIFT: "Peak drift", SHEAR: "Base shear", "max_spine_moment": "Spine moment"}
    for axes, (peak, words) in zip(panels, peaks.items(), strict=True):
        for number, (stories, joint) in enumerate(claims.JOINTS):
            values = [claims.over_continuous(study, peak, stories, joint, kd) for kd in sizes]
            look = style.series(number, markers=True)
            axes.plot(sizes, values, label=f"Joint at {joint} of {stories}", **look)
        axes.axhline(1, **style.MARK)
        axes.set_xlabel("$K_{d1}/K_f$")
        style.title(axes, words)
    panels[0].set_ylabel("Sgt2 / Cnt")
    return figure


def three_segments(study: Study) -> Figure:
    figure, (*panels, last) = style.new_figure(1, 3, height=2.9)
    three = claims.best_three(study)
    two = claims.by_joint(study, 30, 0.3).loc[three.index]
    for axes, peak in zip(panels, (DRIFT, SHEAR), strict=True):
        _line(axes, three, peak, 0, "Best Sgt3")
        _line(axes, two, peak, 1, "Sgt2")
        axes.set_ylim(0, 1.2 * axes.get_ylim()[1])
    for number, (pair, words) in enumerate((("brc1", "Base"), ("brc2", "Middle"), ("brc3", "Top"))):
        last.plot(three[pair], label=f"{words} pair", **style.series(number + 2, markers=True))
    last.set(ylabel="Ductility in the best Sgt3", ylim=(0, None))
    for axes in figure.axes:
        axes.set(xlabel="Floor of the lower joint", xticks=(10, 15, 20))
    return figure
