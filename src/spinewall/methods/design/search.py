"""Time histories that serve a design and are not kept: the search for the smallest area."""

import logging
import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import AnalysisError, InputError
from spinewall.methods.design.files import BriefFile, write
from spinewall.methods.design.sizing import Sizing
from spinewall.store.results import Results
from spinewall.study.runner import run_study
from spinewall.study.scaling import Scaling
from spinewall.study.session import Progress
from spinewall.systems.hwbb import theory
from spinewall.workers.sandbox import isolated

_RUNG = 1.25  # between the areas of the first scan
_RUNGS_AT_ONCE = 6
_PARTS = 5  # twice over, which brings 25 % down to under 1 %
_SMALLEST = 1 / 30  # of the method's area
_AGAINST_TOPPLING = 2  # times the area at which P-Δ topples a rigid wall
_STIFFEST = 50  # times the wall's own stiffness: a larger BRB changes nothing

_log = logging.getLogger("spinewall")


@dataclass(frozen=True)
class Trials:
    """Runs the brief's check on buildings that differ from the design in one key."""

    source: BriefFile
    engine: str
    jobs: int | None = None
    progress: Progress | None = None

    @contextmanager
    def swept(self, area: float, key: str, values: Sequence[str]) -> Iterator[Results]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, _only_warnings():
            model, study = Path(name, "model.toml"), Path(name, "study.toml")
            table = self.source.study(model.name, model.parent) | {"sweep": {key: list(values)}}
            table.get("analysis", {}).pop("histories", None)
            write(model, self.source.model(area), self.source.path, "A trial.")
            write(study, table, self.source.path, "A trial.")
            try:
                results = run_study(
                    study, engine=self.engine, jobs=self.jobs, progress=self.progress
                )
            except InputError as error:
                raise InputError(str(error).replace(str(study), str(self.source.path))) from None
            yield results

    def judge(self, areas: Sequence[float]) -> pd.DataFrame:
        """Each area, with the level at which its mean drift is highest against the limit."""
        texts = list(dict.fromkeys(map(self.source.area_text, areas)))
        _log.info("Trying BRBs of %s to %s.", texts[0], texts[-1])
        with self.swept(areas[0], "brb.area", texts) as results:
            levels = results.summary("max_idr")
            periods = [results.modes(number).fundamental_period for number in range(len(texts))]
        if (levels["verdict"] == "incomplete").any():
            raise AnalysisError(
                "Some analyses of the search failed, so it cannot tell the smallest area. "
                "Run the design with --verify to see which, and why."
            )
        levels["utilization"] = levels["mean"] / levels["limit"]
        levels["meets"] = levels["verdict"] == "passes"
        groups = levels.groupby("building")
        worst = levels.loc[groups["utilization"].idxmax()]
        return pd.DataFrame(
            {
                "brb_area": worst["brb.area"].to_numpy(),
                "period": periods,
                "level": worst["level"].to_numpy(),
                "utilization": worst["utilization"].to_numpy(),
                "collapsed": groups["collapsed"].sum().to_numpy(),
                "meets": groups["meets"].all().to_numpy(),
            }
        )


def search(trials: Trials, sizing: Sizing) -> pd.DataFrame:
    """The areas tried, in order of size. The first that `meets` is the smallest, within 1 %.

    Mean drift does not fall steadily with the area, so the scan climbs from a building that barely
    stands, where a bisection could stop at any crossing.
    """
    ladder = _ladder(trials.source, sizing)
    tried = pd.DataFrame()
    for start in range(0, len(ladder), _RUNGS_AT_ONCE):
        tried = _joined(tried, trials.judge(ladder[start : start + _RUNGS_AT_ONCE]))
        if tried["meets"].any():
            break
    for _ in range(2):
        if not (first := int(tried["meets"].to_numpy().argmax())):
            break
        below, above = tried["brb_area"].iloc[first - 1 : first + 1]
        tried = _joined(tried, trials.judge(np.geomspace(below, above, _PARTS + 1)[1:-1].tolist()))
    tried.attrs["units"] = {"brb_area": "m^2", "period": "s", "utilization": "1"}
    return tried


def first_period(source: BriefFile, area: float) -> float | None:
    """None if P-Δ topples the building."""
    model = source.building(area).model()
    with suppress(InputError):
        return isolated(modes_of, model, 1).fundamental_period
    return None


def _ladder(source: BriefFile, sizing: Sizing) -> list[float]:
    """Rising areas, in even ratios from the method's own."""
    brief = source.brief
    toppling, stiffest = (
        theory.brb_area(brief.brb, brief.brb_spacing, rotational)
        for rotational in (
            theory.overturning_stiffness(brief) / brief.walls,
            _STIFFEST * sizing.wall_stiffness * sizing.height**2,
        )
    )
    # Near the limit of the wall the method's area is far above any that is worth trying.
    smallest = max(_AGAINST_TOPPLING * toppling, _SMALLEST * sizing.area * (1 - sizing.wall_share))
    low, high = (math.log(area / sizing.area, _RUNG) for area in (smallest, stiffest))
    rungs = range(math.ceil(low), math.ceil(max(low, high, 0)) + 1)
    areas = [sizing.area * _RUNG**rung for rung in rungs]
    standing = {area: period for area in areas if (period := first_period(source, area))}
    if not standing:
        raise InputError(
            f"{source.path}: under gravity the wall buckles even on a fixed base. "
            "Lengthen it, or check floor_gravity and floor_mass."
        )
    scaling = source.check.scaling
    assert scaling
    # If the spectrum covers none of them, the first trial says which periods it lacks.
    return [area for area, period in standing.items() if _covers(scaling, period)] or [*standing]


def _covers(scaling: Scaling, period: float) -> bool:
    """Whether the spectrum reaches the periods at which this building's records are scaled."""
    with suppress(InputError):
        scaling.intensities(period)
        if scaling.measure == "spectrum" and (target := scaling.target(scaling.level_names[0])):
            target.acceleration(scaling.periods.grid(2, period))
        return True
    return False


def _joined(tried: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([tried, more]).sort_values("brb_area", ignore_index=True)


@contextmanager
def _only_warnings() -> Iterator[None]:
    """The runner would name files that are about to be deleted.

    A suite that falls short of its target is warned of once, by the check that is kept.
    """

    def is_warning(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.WARNING and not hasattr(record, "shortfall")

    _log.addFilter(is_warning)
    try:
        yield
    finally:
        _log.removeFilter(is_warning)
