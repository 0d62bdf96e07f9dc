"""Sizing by search.

`spinewall optimize` against fine grids, and `design --refine` under motions that it never saw.
"""

import itertools
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import spinewall
from spinewall.engines.engine import FAST
from spinewall.files.toml import read_table
from spinewall.methods.design import search
from spinewall.methods.design.files import BriefFile
from spinewall.methods.optimization.judging import Memory
from spinewall.methods.optimization.problem import solve
from spinewall.workers.pool import LocalPool
from validation.comparison import Comparison
from validation.yang_designs import INTENSITIES, OBJECTIVES, SEEDS, STORIES, designed
from validation.yang_files import TENDONS, finished, markdown, saved

# The first suite is the check. The others show how much its outcome is a matter of chance.
UNSEEN = [list(range(first, first + 11)) for first in (101, 201, 301, 401, 501)]
LONGER = 1.5  # the longest wall, over that of the brief
COST = "2 * brb.area * brb.length + wall.area * sum(story_height) / 50"
LIMITS = {"max_idr": 0.012, "residual_idr": 0.005}
BOUNDS = {"brb.area": (0.005, 0.08), "tendons.area": (0.002, 0.06), "wall.length": (6.0, 14.0)}
# m³ of steel for a unit of each key. The wall is 0.3 m by 48 m, at a thirtieth of steel's price.
PRICES = {"brb.area": 8.0, "tendons.area": 96.0, "wall.length": 0.48}
GRIDS = {1: 250, 2: 40}  # points along each key
BRB, WITH_TENDONS, WITH_WALL = (
    ("brb.area",),
    ("brb.area", "tendons.area"),
    ("brb.area", "wall.length"),
)


def _problem() -> spinewall.Study:
    """Eight records keep a grid of 1,600 buildings to a minute."""
    names = ["NORTHR/MUL", "DUZCE/BOL", "KOBE/SHI", "LANDERS/YER"]
    return spinewall.Study(
        model=spinewall.load_building(TENDONS),
        records={"suite": "p695-far-field", "only": names, "duration": "15 s"},
        scaling={"measure": "pga", "levels": ["310 gal"]},
        limits=LIMITS,
        analysis={"engine": "fast"},
    )


@cache
def grid(names: tuple[str, ...]) -> pd.DataFrame:
    """A plain sweep, judged here with none of the optimizer's code."""
    sweep = {name: np.geomspace(*BOUNDS[name], GRIDS[len(names)]) for name in names}
    rows = finished(spinewall.run_study(_problem().changed({"sweep": sweep}))).query()
    groups = rows.groupby(list(names))
    count = groups.size()
    table = pd.DataFrame({"analyses": count})
    table["passes"] = groups["status"].agg(lambda statuses: (statuses == "ok").all())
    for name, limit in LIMITS.items():
        margin = stats.t.ppf(0.9, count - 1) * groups[name].sem()
        table["passes"] &= groups[name].mean() + margin <= limit
    table = table.reset_index()
    return table.assign(cost=sum(PRICES[name] * table[name] for name in names))


@cache
def searched(names: tuple[str, ...], seed: int = 0):
    asked = {
        "vary": {name: BOUNDS[name] for name in names},
        "minimize": " + ".join(f"{PRICES[name]} * {name}" for name in names),
    }
    return spinewall.optimize(_problem().changed({"optimize": asked}), verify=False, seed=seed)


def _cheapest(keys: tuple[str, ...]) -> float:
    return grid(keys).query("passes")["cost"].min()


def comparisons() -> list[Comparison]:
    return [
        Comparison(
            source=f"The best of a grid of {len(grid(keys)):,}",
            quantity=f"Least cost of {words}",
            published=_cheapest(keys),
            ours=searched(keys).rows()["cost"][0],
            # A result that is cheaper than the grid's is no miss.
            tolerance=0.03 if searched(keys).rows()["cost"][0] > _cheapest(keys) else None,
            inputs="assumed",
            unit="m³",
        )
        for keys, words in (
            (BRB, "the BRBs"),
            (WITH_TENDONS, "the BRBs and tendons"),
            (WITH_WALL, "the BRBs and the wall's length"),
        )
    ]


def refined(stories=STORIES, intensities=INTENSITIES, objectives=OBJECTIVES) -> pd.DataFrame:
    """Each brief's area by the method and by the search, and how the second does."""
    found = []
    for intensity in intensities:
        rows, buildings = {}, {}
        for count, objective in itertools.product(stories, objectives):
            with tempfile.TemporaryDirectory() as folder:
                method = designed(Path(folder), count, intensity, objective)
                source = _for_the_search(Path(folder, f"{count}-{intensity}-{objective}.toml"))
            # The search of --refine, without its minutes of OpenSees for each brief.
            problem = search.problem_of(source, method.building, method.sizing)
            with LocalPool() as pool:
                solution = solve(problem, FAST, pool, Memory(None), 0, lambda *_: None)
            name = f"{count}-{objective}"
            buildings[name] = solution.best.building
            rows[name] = {
                **{"intensity": intensity, "stories": count, "objective": objective},
                **{"method_area": method.building.brb.area, "area": buildings[name].brb.area},
                **{"method_wall": method.building.wall.length, "wall": buildings[name].wall.length},
                **{"found": solution.outcome.meets, "suites": len(problem.judges)},
                "limits": source.brief.limits,
            }
        check = source.study("", source.path.parent) | {"limits": None, "model": buildings}
        suites = []
        for seeds in UNSEEN:
            check["records"]["artificial"]["seeds"] = seeds
            suites.append(finished(spinewall.run_study(check, engine="fast")).query())
        for name, row in rows.items():
            limits = pd.Series(row.pop("limits"))
            first, *others = (_under(cases[cases["model"] == name], limits) for cases in suites)
            found.append(row | first | {"others": sum(each["passes"] for each in others)})
    return pd.DataFrame(found)


def _under(cases: pd.DataFrame, limits: pd.Series) -> dict:
    ratio = (cases.groupby("level")["max_idr"].mean() / limits).max()
    collapses = int((cases["status"] == "collapsed").sum())
    passes = ratio <= 1 and (cases["status"] == "ok").all()
    return {"unseen": ratio, "collapses": collapses, "passes": passes}


def _for_the_search(path: Path) -> BriefFile:
    """With Tg stated all the spectra have one shape, so one set of motions serves every level."""
    table = read_table(path)
    match = {"spectrum": table["spectrum"] | {"intensity": 7, "level": "rare"}}
    table["records"] = {"artificial": {"duration": "30 s", "seeds": SEEDS}, "match": match}
    longest = f"{LONGER * float(table['wall']['length'].split()[0]):.1f} m"
    vary = {"wall.length": [table["wall"]["length"], longest]}
    table["optimize"] = {"vary": vary, "minimize": COST}
    return BriefFile.read(saved(table | {"scaling": {"measure": "sa_t1"}}, path))


def findings(images: Path) -> str:
    rows = refined()

    def unseen(row) -> str:
        text = f"{row.unseen:.3f}" + f" ({row.collapses})" * bool(row.collapses)
        return text if row.passes else f"**{text}**"

    lines = [
        [
            *(row.intensity, row.stories, row.objective, f"{row.method_wall:.1f}"),
            *(f"{row.wall:.2f}", f"{row.method_area * 1e6:,.0f}"),
            f"{row.area * 1e6:,.0f}" if row.found else "none passes",
            *(f"{row.area / row.method_area:.2f}", row.suites, unseen(row)),
        ]
        for row in rows.itertuples()
    ]
    head = ["Intensity", "Stories", "Objective", "Paper's wall, m", "Refined, m"]
    head += ["Paper's BRB, mm²", "Refined, mm²", "Steel ratio"]
    passing = (rows["passes"] & rows["found"]).sum()
    more = len(UNSEEN) - 1
    whole = grid(WITH_WALL)["analyses"].sum()
    easy, hard = (searched(keys).analyses for keys in (WITH_TENDONS, WITH_WALL))
    return f"""\
The problem is models/hwbb-12-tendons.toml under eight shortened records at 310 gal, with limits of
1.2 % on the drift and 0.5 % on the residual drift, at 90 % confidence. The cost is in m³ of steel.
A grid of two keys takes {whole:,} analyses. The search took {easy:,} with the tendons, which are
best at their lower bound, and {hard:,} with the wall. It can be cheaper than a grid, whose areas
lie 7 to 9 % apart.

### Refined designs under motions that they never saw

The {len(rows)} briefs of [the paper's method](#how-often-the-method-meets-its-own-limits) are sized
here under {len(SEEDS)} artificial motions, at the default confidence of 90 %. In many of them no
BRB area passes with the paper's wall, so the wall may grow to {LONGER:g} times its length. The cost
is the volume of BRB steel plus a fiftieth of the wall's, which is an assumed price.

**{passing}** of them meet every limit, with no collapse, under {len(UNSEEN[0])} other motions.
That is one sample, shared by all the briefs. Under {more} more such suites,
{rows["others"].sum()} of the {more * len(rows)} checks pass.

"Suites" counts those that the search had to satisfy: it takes in fresh motions under which its
result lacked the margin. The last column is the highest mean drift over its limit under the first
unseen suite, with the number of collapses in brackets. Bold fails. The BRBs are equally long, so
the ratio of the areas is that of the steel. All come from the fast engine, and OpenSees audits the
last column.

{markdown([*head, "Suites", "Unseen"], lines)}"""
