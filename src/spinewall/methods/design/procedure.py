"""From a performance objective to a checked hinged wall, after Yang et al. (2020)."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from spinewall.engines.engine import ENGINES
from spinewall.errors import InputError, naming, suggestion
from spinewall.methods.design import explanation as words
from spinewall.methods.design.checks import against_elastic, wall_demands
from spinewall.methods.design.files import BriefFile, targets, write
from spinewall.methods.design.search import Trials, first_period, search
from spinewall.methods.design.sizing import Sizing, size
from spinewall.store.results import Results
from spinewall.study.runner import run_study
from spinewall.study.session import Progress
from spinewall.systems.hwbb.model import Hwbb

_log = logging.getLogger("spinewall")


@dataclass(frozen=True)
class Design:
    """`trials` is None unless it was refined, and the fields after it unless it was verified."""

    model: Path
    study: Path
    building: Hwbb
    model_period: float
    steps: tuple[str, ...]
    sizing: Sizing
    trials: pd.DataFrame | None = None
    results: Results | None = None
    equal_displacement: pd.DataFrame | None = None
    wall_demands: pd.DataFrame | None = None

    def rows(self) -> pd.DataFrame:
        """One row. `brb_area` is that of the model file, and `method_area` that of Eq. 3."""
        sizing = self.sizing
        columns: dict[str, tuple[object, str]] = {
            "level": (sizing.level, ""),
            "equivalent_mass": (sizing.mass, "kg"),
            "equivalent_height": (sizing.height, "m"),
            "design_displacement": (sizing.demand.displacement, "m"),
            "period": (sizing.demand.period, "s"),
            "stiffness": (sizing.stiffness, "N/m"),
            "brb_area": (self.building.brb.area, "m^2"),
            "method_area": (sizing.area, "m^2"),
            "model_period": (self.model_period, "s"),
        }
        if self.results is not None:
            levels = self.results.summary("max_idr")
            verdicts = set(levels["verdict"])
            columns["utilization"] = ((levels["mean"] / levels["limit"]).max(), "1")
            columns["verdict"] = (min(verdicts, key=["fails", "incomplete", "passes"].index), "")
        if self.wall_demands is not None:
            columns["wall_shear"] = (self.wall_demands["wall_shear"].max(), "N")
            columns["wall_moment"] = (self.wall_demands["wall_moment"].max(), "N*m")
        rows = pd.DataFrame({name: [value] for name, (value, _) in columns.items()})
        rows.attrs["units"] = {name: unit for name, (_, unit) in columns.items()}
        return rows


def design(
    brief: str | Path,
    out: str | Path | None = None,
    *,
    verify: bool = False,
    refine: bool = False,
    engine: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    explain: Callable[[str], object] = _log.info,
) -> Design:
    """Size the BRBs of a brief, and write the model file `out` and a study that checks it.

    `verify` runs that study. `refine` first looks for the smallest area that passes it. The search
    and the elastic twin use the fast engine, unless `engine` or the brief names one. `explain` is
    given each step as it is taken.
    """
    if engine not in (None, *ENGINES):
        hint = suggestion(str(engine), ENGINES)
        raise InputError(f'engine: "{engine}" is unknown. {hint}')
    source = BriefFile.read(Path(brief))
    model, study = targets(source.path, out)
    with naming(source.path):
        sizing = _sized(source)
    steps: list[str] = []

    def tell(*lines: str) -> None:
        for line in lines:
            steps.append(line)
            explain(line)

    tell(*words.steps(source, sizing))
    named = source.table.get("analysis", {}).get("engine")
    trials = Trials(source, engine or named or "fast", jobs, progress)
    tried = search(trials, sizing) if refine else None
    area = sizing.area if tried is None else _smallest(source, tried)
    if (period := first_period(source, area)) is None:
        raise InputError(
            f"{source.path}: the method leaves out P-Δ, which topples a building as soft as this "
            f"({sizing.demand.period:.3g} s). Choose a stricter objective, or use --refine."
        )
    building = source.building(area)
    if refine:
        least = words.shown(source, building.brb.area, "area")
        tell(f"7. Smallest area whose time histories meet every limit: {least}")
    tell(*words.about_the_model(source, building, period))
    for caution in words.cautions(source, sizing, period, refine):
        _log.warning(caution)

    targets(source.path, out)  # a search takes long enough for someone to edit them
    how = "the smallest that passed its check" if refine else "from Yang et al. (2020)"
    write(model, source.model(area), source.path, f"One wall with its floors. The area is {how}.")
    remark = "The suite's mean drift at each level is held against its limit."
    write(study, source.study(model.name, study.parent), source.path, remark)
    _log.info("Wrote %s and its check, %s", model, study)
    found = Design(model, study, building, period, tuple(steps), sizing, tried)
    if verify or refine:
        found = _verified(found, trials, engine)
    if found.wall_demands is not None:
        tell(words.about_the_wall(source, found.wall_demands))
    return replace(found, steps=tuple(steps))


def _sized(source: BriefFile) -> Sizing:
    sizing = size(source.brief)
    if sizing.demand.beyond < 0:
        raise InputError(
            f"the period leaves the range of the spectrum: at its shortest, "
            f"{sizing.demand.period:.3g} s, the {sizing.level} level already passes the design "
            f"displacement of {words.shown(source, sizing.demand.displacement, 'displacement')}. "
            "Give a spectrum that starts at a shorter period, or check its units and the limits."
        )
    if math.isinf(sizing.area):
        raise InputError(words.no_area(source, sizing))
    return sizing


def _smallest(source: BriefFile, tried: pd.DataFrame) -> float:
    if not tried["meets"].any():
        raise InputError(f"{source.path}: {words.no_area_passes(source, tried)}")
    first = int(tried["meets"].to_numpy().argmax())
    if first == 0:
        _log.warning("Drift does not size these BRBs: even the smallest that was tried passes.")
    elif tried["collapsed"].iloc[first - 1]:
        _log.warning(
            "The smallest area is on the edge of collapse: with 1 % less, a record topples the "
            "building. Take a larger area, or add [tendons] to the brief."
        )
    if not tried["meets"].iloc[first:].all():
        _log.warning("Some larger areas fail, so check the area that is built, not just this one.")
    return float(tried["brb_area"].iloc[first])


def _verified(found: Design, trials: Trials, engine: str | None) -> Design:
    results = run_study(found.study, engine=engine, jobs=trials.jobs, progress=trials.progress)
    rows = results.query()
    if rows["max_idr"].isna().all():
        return replace(found, results=results)
    with trials.swept(found.building.brb.area, "brb.material", ["elastic"]) as twin:
        ratios = against_elastic(rows, twin.query(), [])
    demands = wall_demands(results, found.building)
    return replace(found, results=results, equal_displacement=ratios, wall_demands=demands)
