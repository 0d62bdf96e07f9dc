"""What Chen et al. conclude from their time histories, each as ratios that ours can contradict."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from validation.chen_study import Study

DRIFT, SHEAR = "max_idr", "base_shear"
BENCHMARKS = {5: 0.5, 10: 0.5, 20: 0.3, 30: 0.3}  # K_s/K_f by stories
ALL, TALL = tuple(BENCHMARKS), (20, 30)
JOINTS = ((20, 10), (20, 15), (30, 15), (30, 23))  # stories and joint, of Figs. 17 and 18
SMALL_BRCS = (0.5, 0.8, 1.0)

LESS, MORE, ALIKE = (-math.inf, 1.0), (1.0, math.inf), (0.9, 1.1)

Measure = Callable[[Study], list[float]]


@dataclass(frozen=True)
class Claim:
    words: str
    measured: str
    bounds: tuple[float, float]
    values: Measure

    def met(self, studies: Sequence[Study]) -> list[bool]:
        low, high = self.bounds
        return [low <= value <= high for study in studies for value in self.values(study)]


def over_wall(peak: str, heights: Sequence[int] = ALL) -> Measure:
    def ratio(study: Study, stories: int) -> float:
        same = {"stories": stories, "ks": BENCHMARKS[stories]}
        return study.one("Cnt", kd=1, **same)[peak] / study.one("SW", **same)[peak]

    return lambda study: [ratio(study, stories) for stories in heights]


def change(peak: str, name: str, start: float, end: float, heights: Sequence[int] = ALL) -> Measure:
    """Along one stiffness ratio, with the other at 1, as in Fig. 15."""

    def at(study: Study, stories: int, value: float) -> float:
        return study.one("Cnt", stories=stories, **{"ks": 1, "kd": 1} | {name: value})[peak]

    return lambda study: [at(study, n, end) / at(study, n, start) for n in heights]


def by_joint(study: Study, stories: int, ks: float) -> pd.DataFrame:
    rows = study.select("Sgt2", stories=stories, ks=ks, kd=1, upper=1)
    return rows.set_index("joint").sort_index()


def best_joint(peak: str) -> Measure:
    return lambda study: [
        by_joint(study, stories, ks)[peak].idxmin() / stories
        for stories in TALL
        for ks in (0.3, 0.5, 1.0)
    ]


def soft_spine(study: Study) -> list[float]:
    rows = by_joint(study, 20, 0.1)
    return [rows[peak].max() / rows[peak].min() for peak in (DRIFT, SHEAR)]


def segmented(study: Study, stories: int, joint: int, kd: float, upper: float = 0.5) -> pd.Series:
    return study.one("Sgt2", stories=stories, joint=joint, ks=0.3, kd=kd, upper=upper)


def over_continuous(study: Study, peak: str, stories: int, joint: int, kd: float) -> float:
    whole = study.one("Cnt", stories=stories, ks=0.3, kd=kd)
    return segmented(study, stories, joint, kd)[peak] / whole[peak]


def with_small_brcs(peak: str) -> Measure:
    return lambda study: [
        sum(over_continuous(study, peak, *place, kd) for kd in SMALL_BRCS) / len(SMALL_BRCS)
        for place in JOINTS
    ]


def half_upper_pair(peak: str, kd: float) -> Measure:
    return lambda study: [
        segmented(study, *place, kd)[peak] / segmented(study, *place, kd, upper=1)[peak]
        for place in JOINTS
    ]


def same_steel(study: Study) -> list[float]:
    return [
        segmented(study, stories, joint, 0.5, upper=1)[SHEAR]
        / study.one("Cnt", stories=stories, ks=0.3, kd=1)[SHEAR]
        for stories, joint in JOINTS
    ]


def best_three(study: Study) -> pd.DataFrame:
    """For each lower joint, the Sgt3 that drifts least, as in Fig. 20."""
    rows = study.select("Sgt3")
    return rows.loc[rows.groupby("joint")[DRIFT].idxmin()].set_index("joint")


def three_over_two(peak: str) -> Measure:
    def extremes(study: Study) -> list[float]:
        ratios = (best_three(study)[peak] / by_joint(study, 30, 0.3)[peak]).dropna()
        return [ratios.min(), ratios.max()]

    return extremes


def upper_joint(study: Study) -> list[float]:
    drifts = study.select("Sgt3")[DRIFT]
    return [drifts.max() / drifts.min()]


WALLS = (
    Claim("Cnt has less base shear than SW", "Cnt / SW", LESS, over_wall(SHEAR)),
    Claim("and less drift,", "10 to 30 stories", LESS, over_wall(DRIFT, ALL[1:])),
    Claim("except at 5 stories", "5 stories", MORE, over_wall(DRIFT, [5])),
    Claim("Its drift is more even", "Largest over mean drift", LESS, over_wall("concentration")),
)
SPINES = (
    Claim("Drift falls as K_s/K_f rises,", "At 1 / at 0.1", LESS, change(DRIFT, "ks", 0.1, 1)),
    Claim("and is constant above 1", "At 2 / at 1", ALIKE, change(DRIFT, "ks", 1, 2)),
    Claim(
        "A stiff spine evens the drift out",
        "Largest over mean drift, at 1 / at 0.1",
        LESS,
        change("concentration", "ks", 0.1, 1),
    ),
    Claim(
        "Base shear rises with K_s/K_f,",
        "At 1 / at 0.1; 10 to 30 stories",
        MORE,
        change(SHEAR, "ks", 0.1, 1, ALL[1:]),
    ),
    Claim("but hardly at 5 stories", "5 stories", ALIKE, change(SHEAR, "ks", 0.1, 1, [5])),
)
DAMPERS = (
    Claim("Drift falls as K_d/K_f rises to 2,", "At 2 / at 0", LESS, change(DRIFT, "kd", 0, 2)),
    Claim("and is then constant", "At 4 / at 2", ALIKE, change(DRIFT, "kd", 2, 4)),
    Claim("Base shear falls too,", "At 2 / at 0", LESS, change(SHEAR, "kd", 0, 2)),
    Claim("and is then constant", "At 4 / at 2", ALIKE, change(SHEAR, "kd", 2, 4)),
)
HEIGHTS = (
    Claim(
        "Drift is least with the joint at 0.5 to 0.75 H",
        "Best joint / H; 20, then 30 stories, each at K_s/K_f = 0.3, 0.5 and 1",
        (0.5, 23 / 30),  # the paper's own best floors end at 23 of 30
        best_joint(DRIFT),
    ),
    Claim("Base shear is least there too", "Likewise", (0.5, 23 / 30), best_joint(SHEAR)),
    Claim(
        "At K_s/K_f = 0.1 the joint does nothing",
        "Worst / best joint of 20; drift, base shear",
        ALIKE,
        soft_spine,
    ),
)
TWO_SEGMENTS = (
    Claim("Sgt2 drifts less than Cnt", "Sgt2 / Cnt", LESS, with_small_brcs(DRIFT)),
    Claim("Its base shear is less,", "Sgt2 / Cnt", LESS, with_small_brcs(SHEAR)),
    Claim("by almost 25 %", "20 stories", (0.7, 0.8), lambda s: with_small_brcs(SHEAR)(s)[:2]),
    Claim("and less for the same BRCs in all", "K_d/K_f of 0.5 + 0.5 / of 1", LESS, same_steel),
    Claim(
        "Its spine's forces are much less",
        "Moment, Sgt2 / Cnt",
        (-math.inf, ALIKE[0]),
        with_small_brcs("max_spine_moment"),
    ),
    Claim(
        "Its frame's forces are similar",
        "Shear, Sgt2 / Cnt",
        ALIKE,
        with_small_brcs("max_frame_shear"),
    ),
    Claim(
        "K_d2/K_d1 does not affect drift",
        "At 0.5 / at 1; K_d1/K_f = 1",
        ALIKE,
        half_upper_pair(DRIFT, 1),
    ),
    Claim(
        "With large BRCs, 0.5 gives less base shear",
        "At 0.5 / at 1; K_d1/K_f = 1.5",
        LESS,
        half_upper_pair(SHEAR, 1.5),
    ),
)
THREE_SEGMENTS = (
    Claim("The joints hardly affect Sgt3's drift", "Worst / best", ALIKE, upper_joint),
    Claim(
        "The best Sgt3 has a similar drift to Sgt2",
        "Least, most ratio",
        ALIKE,
        three_over_two(DRIFT),
    ),
    Claim("and a similar base shear", "Least, most ratio", ALIKE, three_over_two(SHEAR)),
    Claim(
        "Its top BRCs hardly yield",
        "Their median ductility",
        LESS,
        lambda study: [best_three(study)["brc3"].median()],
    ),
)
