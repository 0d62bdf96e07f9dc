"""From a brief to a checked building.

A hinged wall follows Yang et al. (2020), and a spine starts from the ratios of Chen et al. (2018).
"""

import logging
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from spinewall.engines.engine import engine_named
from spinewall.errors import InputError, naming
from spinewall.files.document import toml_text
from spinewall.files.paths import path_of
from spinewall.methods import outputs
from spinewall.methods.design import explanation as words
from spinewall.methods.design import search
from spinewall.methods.design.brief import Brief, Demands
from spinewall.methods.design.checks import against_elastic, device_demands, wall_demands
from spinewall.methods.design.files import BriefFile
from spinewall.methods.design.sizing import Sizing, size
from spinewall.methods.optimization import problem as optimizer
from spinewall.methods.optimization.judging import Memory
from spinewall.methods.optimization.procedure import summary
from spinewall.store.caveats import collected
from spinewall.store.results import Results
from spinewall.study.evaluator import Evaluator
from spinewall.study.progress import Progress, shown
from spinewall.study.runner import run_study
from spinewall.study.variants import note_of
from spinewall.systems.hwbb.model import Hwbb
from spinewall.systems.spine.model import Spine
from spinewall.systems.spine.sizes import sizes_of
from spinewall.workers.pool import LocalPool

_log = logging.getLogger("spinewall")
_VERDICTS = ("fails", "incomplete", "not verified", "passes")


@dataclass(frozen=True)
class Design:
    """A spine has no `sizing`, `equal_displacement` or `wall_demands`.

    `trials` and `search` are None unless it was refined, and the others unless it was verified.
    """

    model: Path
    study: Path
    building: Hwbb | Spine
    model_period: float
    steps: tuple[str, ...]
    sizing: Sizing | None
    trials: pd.DataFrame | None = None
    results: Results | None = None
    equal_displacement: pd.DataFrame | None = None
    wall_demands: pd.DataFrame | None = None
    levels: pd.DataFrame | None = None  # drift, residual drift and ductility at each level
    search: pd.DataFrame | None = None  # the row that `optimize` would give
    brief: Demands = field(kw_only=True, repr=False)

    def rows(self) -> pd.DataFrame:
        """One row. `brb_area` is that of the model file, and `method_area` that of Eq. 3."""
        columns = self._sizes() | {"model_period": (self.model_period, "s")}
        verdicts = set()
        if self.search is not None:
            verdicts, known = {self.search["verdict"][0]}, self.search.attrs["units"]
            varied = self.search.columns[: list(self.search).index("cost")]
            for name in [*varied.drop(search.AREA, errors="ignore"), "confidence"]:
                columns[name] = (self.search[name][0], known[name])
            if "fresh_utilization" in self.search:
                columns["fresh_utilization"] = (self.search["fresh_utilization"][0], "1")
        if self.results is not None:
            levels = self.results.summary("max_idr")
            columns["utilization"] = ((levels["demand"] / levels["limit"]).max(), "1")
            columns["verdict"] = (min(verdicts | set(levels["verdict"]), key=_VERDICTS.index), "")
        if self.wall_demands is not None:
            columns["wall_shear"] = (self.wall_demands["wall_shear"].max(), "N")
            columns["wall_moment"] = (self.wall_demands["wall_moment"].max(), "N*m")
        for name in self.levels.columns[4:] if self.levels is not None else ():
            assert self.levels is not None
            columns[name] = (self.levels[name].max(), self.levels.attrs["units"][name])
        rows = pd.DataFrame({name: [value] for name, (value, _) in columns.items()})
        rows.attrs["units"] = {name: unit for name, (_, unit) in columns.items()}
        return rows

    def _sizes(self) -> dict[str, tuple[object, str]]:
        building, sizing = self.building, self.sizing
        if isinstance(building, Spine):
            frame, dampers = building.frame_stiffness, building.damper_stiffnesses or (0.0,)
            return {
                "frame_stiffness": (frame, "N/m"),
                "spine_ratio": (building.spine_stiffness / frame, "1"),
                "damper_ratio": (dampers[0] / frame, "1"),
                "bending_stiffness": (building.rigidities[0], "N*m^2"),
                "brc_yield_moment": (sum(h.yield_moment for h in building.hinges[:1]), "N*m"),
            } | {each.name: (size, each.unit) for each, size in sizes_of(building).items()}
        assert sizing
        return {
            "level": (sizing.level, ""),
            "equivalent_mass": (sizing.mass, "kg"),
            "equivalent_height": (sizing.height, "m"),
            "design_displacement": (sizing.demand.displacement, "m"),
            "period": (sizing.demand.period, "s"),
            "stiffness": (sizing.stiffness, "N/m"),
            "brb_area": (building.brb.area, "m^2"),
            "method_area": (sizing.area, "m^2"),
        }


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
    """Size the building of a brief, and write its model file and a study that checks it.

    Args:
        brief: The path of a design brief, for a hinged wall or for a spine.
        out: The model file to write. By default, NAME-designed.toml beside the brief.
        verify: Whether to run the study that checks the design.
        refine: Whether to search for the least sizes that pass that study, and then verify them.
        engine: "opensees" or "fast". Unless this or the brief names one, the search uses the fast
            engine and the check uses OpenSees.
        jobs: The number of worker processes. By default, one for each core.
        progress: As for `run_study`.
        explain: A function that is given the text of each step as it is taken.

    Returns:
        The design: its `building`, the paths `model` and `study`, and its `rows()` in SI. After a
        check it has the `results` too.

    Example:
        >>> import spinewall as sw
        >>> round(sw.design("models/hwbb-12-brief.toml").sizing.demand.period, 1)
        2.9
    """
    if engine is not None:
        engine_named(str(engine))
    source = BriefFile.read(path := path_of(brief, "the path of a design brief"))
    usual = path.with_name(f"{re.sub('[-_]brief$', '', path.stem)}-designed.toml")
    model, study = outputs.targets(path, usual if out is None else out)
    steps: list[str] = []

    def tell(*lines: str) -> None:
        for line in lines:
            steps.append(line)
            explain(line)

    sizing, sizes = _first_sizes(source, refine, tell)
    memory, problem, solution = Memory(outputs.search_file(model)), None, None
    if refine:
        problem = search.problem_of(source, source.building(sizes), sizing)
        solution = _refined(source, problem, memory, engine, jobs, progress)
        sizes |= solution.best.values
        tell(*_about_the_search(source, problem, solution, number=7 if sizing else 5))
    building = source.building(sizes)
    assert isinstance(building, Hwbb | Spine)
    if (period := search.first_period(building)) is None:
        soft = f" ({sizing.demand.period:.3g} s)" if sizing else ""
        raise InputError(
            f"{path}: the method leaves out P-Δ, which topples a building as soft as this{soft}. "
            "Choose a stricter objective, or use --refine."
        )
    tell(*words.about_the_model(source, building, period))
    for caution in words.cautions(source, sizing, period, refine) if sizing else ():
        _log.warning(caution)

    outputs.targets(path, model)  # a search takes long enough for someone to edit them
    method = "Yang et al. (2020)" if sizing else "Chen et al. (2018)"
    how = "the least that passed its check" if refine else f"from {method}"
    remark = "One wall with its floors. " * bool(sizing) + f"The sizes are {how}."
    outputs.write(model, toml_text(source.model(sizes)), path, remark)
    remark = "The suite's mean drift at each level is compared with its limit."
    outputs.write(study, toml_text(source.study(model.name, study.parent)), path, remark)
    _log.info("Wrote %s and its check, %s", model, study)
    found = Design(model, study, building, period, (), sizing, brief=source.brief)
    if verify or refine:
        found = _verified(found, source, engine, jobs, progress)
    if problem and solution:
        row = summary(problem, solution, found.results, jobs)
        found = replace(found, trials=search.tried(problem, solution), search=row)
        memory.forget()
    if found.wall_demands is not None:
        tell(words.about_the_wall(source, found.wall_demands))
    return replace(found, steps=tuple(steps))


def _first_sizes(
    source: BriefFile[Any], refine: bool, tell: Callable[..., None]
) -> tuple[Sizing | None, dict[str, Any]]:
    """The paper's sizes, by their keys in the model file."""
    if not isinstance(source.brief, Brief):
        spine = source.building({})
        assert isinstance(spine, Spine)
        tell(*words.spine_steps(source, spine))
        return None, {}
    sizing = size(source.brief)
    with naming(source.path):
        if sizing.demand.beyond < 0:
            raise InputError(words.below_the_spectrum(source, sizing))
        wall_varies = refine and any(key.startswith("wall.") for key in search.varied_keys(source))
        if math.isinf(sizing.area) and not wall_varies:
            raise InputError(words.no_area(source, sizing))
    tell(*words.steps(source, sizing))
    area = search.rigid_wall_area(source.brief, sizing) if math.isinf(sizing.area) else sizing.area
    return sizing, {search.AREA: source.area_text(area)}


def _refined(
    source: BriefFile[Any],
    problem: optimizer.Problem,
    memory: Memory,
    engine: str | None,
    jobs: int | None,
    progress: Progress | None,
) -> optimizer.Solution:
    chosen = optimizer.search_engine(problem.plan, engine)
    with LocalPool(jobs) as pool, shown(progress) as show:
        solution = optimizer.solve(problem, chosen, pool, memory, 0, show)
    if solution.outcome.meets:
        optimizer.warn_of_search(problem, solution)
        return solution
    memory.forget()
    building, outcome = solution.best.building, solution.outcome
    only_the_area = isinstance(building, Hwbb) and not search.varied_keys(source)
    if isinstance(building, Hwbb) and only_the_area and not (outcome.refusal or outcome.failed):
        cause = words.no_area_passes(source, building.brb.area, outcome)
        raise InputError(f"{source.path}: {cause}")
    raise optimizer.nothing_passes(problem, solution)


def _about_the_search(
    source: BriefFile[Any], problem: optimizer.Problem, solution: optimizer.Solution, number: int
) -> list[str]:
    sizes = note_of(solution.best.values).removeprefix(" with ").replace('"', "")
    lines = [
        f"{number}. Least sizes that meet every limit, with {100 * problem.asked.confidence:g} % "
        f"confidence in the mean: {sizes}"
    ]
    if isinstance(spine := solution.best.building, Spine):
        lines += [
            f"     {say(source, spine)}" for say in (words.about_the_spine, words.about_the_brcs)
        ]
    if solution.fresh:
        lines.append(f"     Under fresh motions it has {optimizer.in_words(solution.fresh)}.")
    return lines


def _verified(
    found: Design,
    source: BriefFile[Any],
    engine: str | None,
    jobs: int | None,
    progress: Progress | None,
) -> Design:
    results = run_study(found.study, engine=engine, jobs=jobs, progress=progress)
    rows, building = results.query(), found.building
    if rows["max_idr"].isna().all():
        return replace(found, results=results)
    found = replace(found, results=results, levels=device_demands(results))
    if not isinstance(building, Hwbb):
        return found
    twin = building.changed({"brb.material": "elastic"})
    with collected(show=False), LocalPool(jobs) as pool:  # the check has given the warnings
        plan = search.plan_of(source, twin)
        elastic = Evaluator(plan, optimizer.search_engine(plan, engine), pool)([twin])
    ratios = against_elastic(rows, elastic, [])
    return replace(found, equal_displacement=ratios, wall_demands=wall_demands(results, building))
