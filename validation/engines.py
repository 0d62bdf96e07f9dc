"""The fast engine against OpenSees

Both engines run the 132 cases of runs/hwbb-12.toml, and one case of each of 200 seeded random
hinged walls. Those have 1 to 20 stories, bilinear or Steel02 BRBs, and most have tendons, BRB
fracture or tendon rupture. Each takes a far-field record at 0.2 to 1.3 times the scale that first
collapses it. Every stored peak of every story and link is compared, and residual drift as a share
of that story's peak drift. "Theirs" is OpenSees.
"""

import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

import spinewall
from spinewall.engines import agreement
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.engines.opensees.domain import build, modes_of
from spinewall.engines.opensees.loader import clean_domain
from spinewall.motions.motion import Excitation
from spinewall.motions.p695 import p695_suite
from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.systems import building_from
from spinewall.table import Table
from spinewall.workers.pool import LocalPool
from spinewall.workers.sandbox import Job
from validation.comparison import Comparison

MAIN_JOB = Path(__file__).parent.parent / "runs" / "hwbb-12.toml"
BUILDINGS = 200


@dataclass(frozen=True)
class Pair:
    """One case in both engines. `excuse` says why a difference proves nothing, if it does not."""

    name: str
    fast: agreement.Row
    opensees: agreement.Row
    units: dict[str, str]
    excuse: str = ""

    @property
    def difference(self) -> agreement.Difference:
        return agreement.largest_difference(self.fast, self.opensees, self.units)


def periods_in_opensees(model, count=2):
    """Under gravity, by OpenSees's own eigensolver."""
    with clean_domain() as ops:
        build(ops, model)
        return 2 * np.pi / np.sqrt(ops.eigen("-fullGenLapack", count))


def random_wall(rng: np.random.Generator) -> dict:
    """A model file. Wall and BRBs grow with the building, so that it stands under gravity."""
    stories, size = int(rng.integers(1, 21)), rng.uniform(0.7, 1.5)
    length = size * (2.5 + 0.55 * stories)
    area = 40_500 * (stories / 12) ** 2 * (8.6 / length) ** 2 * rng.uniform(1, 2.5)
    steel = {"modulus": "206 GPa"}
    table = {
        "system": "hwbb",
        "stories": stories,
        "story_height": [f"{height:.2f} m" for height in rng.uniform(3.2, 4.5, stories)],
        "floor_mass": [f"{mass:.0f} t" for mass in rng.uniform(350, 650, stories)],
        "wall": {"length": f"{length:.2f} m", "thickness": "300 mm", "modulus": "32.5 GPa"},
        "brb": steel
        | {
            "area": f"{area:.0f} mm^2",
            "length": f"{rng.uniform(2, 3.2 if stories == 1 else 6):.2f} m",
            "yield_stress": f"{rng.uniform(160, 350):.0f} MPa",
            "hardening": float(rng.choice([0.0, 0.005, 0.01, 0.03])),
            "material": str(rng.choice(["bilinear", "steel02"])),
        },
        "damping": {"ratio": float(rng.choice([0.01, 0.02, 0.05])), "modes": [1, 3]},
    }
    if rng.random() < 0.7:
        table["brb"]["fracture_strain"] = round(rng.uniform(0.01, 0.05), 4)
    if rng.random() < 0.8:
        table["tendons"] = steel | {
            "area": f"{area * rng.uniform(0.2, 1.2):.0f} mm^2",
            "gap": f"{rng.uniform(0, 6) * length:.1f} mm",
            "yield_stress": f"{rng.uniform(500, 1700):.0f} MPa",
            "anchor_floor": int(rng.integers((stories + 1) // 2, stories + 1)),
        }
        if rng.random() < 0.7:
            table["tendons"]["rupture_strain"] = round(rng.uniform(0.004, 0.02), 4)
    return table


def random_case(seed: int, motion) -> Pair:
    """Call it in a worker."""
    rng = np.random.default_rng(seed)
    model = building_from(random_wall(rng), Path(f"seed {seed}")).model()
    ladder, shaking = np.geomspace(0.5, 200, 32) / motion.pga, (Excitation(motion.name, (motion,)),)
    batch = Batch(model, modes_of(model), shaking, np.zeros(32, int), ladder, Settings(5.0))
    fell = FAST.analyse(batch).table.columns["cases/status"] == b"collapsed"
    factor = ladder[fell.argmax() if fell.any() else -1] * rng.uniform(0.2, 1.3)
    return both_ways(f"seed {seed}, {motion.name} × {factor:.3g}", batch, factor)


def both_ways(name: str, batch: Batch, factor: float) -> Pair:
    def scaled(factors):
        return replace(batch, records=np.zeros(len(factors), int), scale_factors=np.array(factors))

    fast, opensees = (engine(scaled([factor])).table for engine in (FAST.analyse, OPENSEES.analyse))
    pair = Pair(name, agreement.row_of(fast, 0), agreement.row_of(opensees, 0), fast.units)
    if pair.difference.size <= agreement.TOLERANCE:
        return pair
    if pair.opensees["cases/status"].decode() not in FINISHED:
        return replace(pair, excuse="OpenSees did not converge")
    if agreement.on_an_edge(FAST.analyse(scaled(factor * agreement.NUDGES)).table):
        return replace(pair, excuse="on an edge")
    if pair.opensees["cases/subdivided_steps"]:
        return replace(pair, excuse="OpenSees cut steps")
    return pair


@cache
def random_cases(count: int = BUILDINGS) -> list[Pair]:
    motions = p695_suite("p695-far-field")
    jobs = ((seed, Job(random_case, (seed, motions[seed % len(motions)]))) for seed in range(count))
    with LocalPool() as pool:
        replies = dict(pool.run(jobs))
    return [replies[seed].result() for seed in range(count)]


def paired(fast: Path, opensees: Path) -> list[Pair]:
    """The cases of two results files of one study."""
    tables = []
    for path in (fast, opensees):
        with Contents(path) as contents:
            tables.append(Table({n: contents.column(n) for n in contents.units}, contents.units))
    return [
        Pair(f"case {row}", *(agreement.row_of(table, row) for table in tables), tables[1].units)
        for row in range(len(tables[1]))
    ]


@cache
def main_cases() -> list[Pair]:
    with tempfile.TemporaryDirectory() as folder:
        paths = {engine: Path(folder, f"{engine}.h5") for engine in ("fast", "opensees")}
        for engine, path in paths.items():
            spinewall.run_study(MAIN_JOB, out=path, engine=engine)
        return paired(**paths)


def worst(source: str, pairs: list[Pair]) -> list[Comparison]:
    """The largest differences, in percent, of the cases that have no excuse."""
    judged = [pair for pair in pairs if not pair.excuse]
    each = [agreement.differences(p.fast, p.opensees, p.units) for p in judged]
    residual = max(found.pop("stories/residual_idr") for found in each)
    peak = max(max(found.values()) for found in each)
    fell = [sum(row["cases/status"] == b"collapsed" for row in rows) for rows in _sides(judged)]
    cases = f"of {len(judged)} cases"
    return [
        Comparison(source, f"Largest difference in a peak {cases}", "%", 0, 100 * peak, *_WITHIN),
        Comparison(
            source, "Largest difference in residual drift", "%", 0, 100 * residual, *_WITHIN
        ),
        Comparison(source, "Collapses", "", *map(int, fell), "assumed", 0, True),
    ]


_WITHIN = ("assumed", 100 * agreement.TOLERANCE, True)


def _sides(pairs: list[Pair]) -> tuple[list[agreement.Row], list[agreement.Row]]:
    return [pair.opensees for pair in pairs], [pair.fast for pair in pairs]


def comparisons() -> list[Comparison]:
    return worst("Main job", main_cases()) + worst("Random buildings", random_cases())


def findings(images: Path) -> str:
    pairs = random_cases()
    rows, _ = _sides(pairs)
    counts = Counter(
        collapsed=sum(row["cases/status"] == b"collapsed" for row in rows),
        brb=sum(row["links/fractured"][:2].any() for row in rows),
        tendon=sum(row["links/fractured"][2:].any() for row in rows),
        yielded=sum(row.get("cases/max_tendon_ductility", 0) > 1 for row in rows),
    )
    apart = [pair for pair in pairs if pair.difference.size > agreement.TOLERANCE]
    text = (
        "### Cases that differ\n\n"
        f"In OpenSees {counts['collapsed']} of the random buildings collapse, {counts['brb']} "
        f"fracture a BRB, {counts['yielded']} yield a tendon and {counts['tendon']} rupture one. "
        f"The engines differ by more than 0.1 % on {len(apart) or 'none'} of the {len(pairs)}."
    )
    if not apart:
        return text
    lines = [
        " Those with a cause are left out of the table above; "
        "[the fast engine's page](fast-engine.md#the-audit) explains the causes.\n",
        "| Case | Cause | Largest difference | Peak drift, OpenSees | Peak drift, fast |",
        "| --- | --- | --- | --: | --: |",
    ]
    for pair in apart:
        size, quantity = pair.difference
        amount = f"{100 * size:.2g} % in {quantity}" if np.isfinite(size) else quantity
        drifts = (f"{100 * row['cases/max_idr']:.3f} %" for row in (pair.opensees, pair.fast))
        lines.append(f"| {' | '.join([pair.name, pair.excuse or '**none**', amount, *drifts])} |")
    return text + "\n".join(lines)
