"""Estimates for each building of a study, at each of its levels."""

import logging
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np

from spinewall.errors import InputError, suggestion
from spinewall.methods.estimates.estimates import Estimate, Estimates
from spinewall.methods.estimates.linearization import Demand
from spinewall.methods.estimates.mpa import Mpa
from spinewall.methods.estimates.rsa import Rsa
from spinewall.methods.estimates.stored import stored_peaks
from spinewall.methods.estimates.validity import departures
from spinewall.model.laws.bilinear import Bilinear
from spinewall.motions.intensity import excitation_spectra
from spinewall.store.results import Results
from spinewall.study.parameters import parameter_table
from spinewall.study.plan import Cases, Plan, load_plan
from spinewall.study.runner import results_path
from spinewall.study.study import Study
from spinewall.systems.devices import BRC
from spinewall.systems.spine.model import Spine
from spinewall.units import Array

MOST_ESTIMATES = 20_000  # buildings times levels

_METHODS: dict[str, Callable[[Spine, int], Mpa | Rsa]] = {"mpa": Mpa, "rsa": Rsa}
_PERIODS = np.geomspace(0.01, 30.0, 800)  # s, 1 % apart
_LEAST_MASS = 0.9


def estimate(
    study: str | Path | Study | Plan,
    method: str,
    *,
    modes: int = 3,
    from_records: bool = False,
    results: str | Path | Results | None = None,
) -> Estimates:
    """The peak responses of a study's spine frames by "mpa" or "rsa", with no time history run.

    Args:
        study: A `Study`, or the path of a study file.
        method: "mpa" for modal pushover analysis, or "rsa" for response spectrum analysis.
        modes: How many modes to combine.
        from_records: Whether a level's demand is the mean spectrum of its scaled records. Else
            it is the level's target spectrum, where the study has one.
        results: Time histories to put beside the estimates, or the path of their file. By
            default, the file beside the study file, if there is one.

    Returns:
        The estimates. Their `rows()` has a row for each building and level, in SI.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/spine-10-cnt.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL"},
        ...     scaling={"measure": "pga", "levels": "0.3 g"},
        ... )
        >>> rows = sw.estimate(study, "rsa").rows()
        >>> rows["level"].unique().tolist()
        ['0.3 g']
    """
    if method not in _METHODS:
        raise InputError(f'method: "{method}" is unknown. {suggestion(method, _METHODS)}')
    if modes < 1:
        raise InputError(f"modes: must be 1 or more, not {modes}. The paper takes 3.")
    plan = study if isinstance(study, Plan) else load_plan(study)
    if plan.by_level:
        raise InputError(
            f"{plan.path}: its levels differ in their records. Estimate one at a time."
        )
    buildings, cases = _spines(plan), plan.cases()
    records = len(plan.excitations)
    if (count := len(cases) // records) > MOST_ESTIMATES:
        raise InputError(
            f"{plan.path}: makes {count:,} estimates, over the limit of {MOST_ESTIMATES:,}. "
            "Use fewer buildings or levels."
        )
    named = results.path if isinstance(results, Results) else results
    path = results_path(plan.path, named)
    compared = named or (plan.in_file and path.exists())
    stored = stored_peaks(plan, cases, path) if compared else [None] * count
    spectra = cache(partial(excitation_spectra, plan.excitations, _PERIODS))
    levels, each = count // len(buildings), []
    for place, (variant, building) in enumerate(zip(plan.variants, buildings, strict=True)):
        try:
            prepared, in_range = _METHODS[method](building, modes), not any(departures(building))
            for number in range(place * levels, (place + 1) * levels):
                group = cases[number * records : (number + 1) * records]
                name, demand = _demand(plan, group, building.damping.ratio, spectra, from_records)
                labels = (place, variant.name, str(group.levels[0]), name, building.story_height)
                each.append(Estimate(*labels, prepared.peaks(demand), in_range, stored[number]))
        except InputError as error:
            raise InputError(f"{variant.source}: {error}") from None
    _warn(plan, buildings, each[::levels])
    return Estimates(method, tuple(each), parameter_table(plan.variants))


def _spines(plan: Plan) -> list[Spine]:
    spines = []
    for variant in plan.variants:
        if not isinstance(variant.building, Spine):
            raise InputError(
                f'{variant.source}: system: is "{variant.building.system}", and MPA and RSA are '
                'for "spine". Use `spinewall pushover` or `spinewall run`.'
            )
        links = variant.building.model().links
        if any(link.group != BRC or type(link.law) is not Bilinear for link in links):
            raise InputError(
                f"{variant.source}: the estimates assume that only the BRCs yield, and that they "
                "do not break. Remove the strengths of the frame and the spine, brc.fatigue and "
                "brc.fracture_strain, or use `spinewall run`."
            )
        spines.append(variant.building)
    return spines


def _demand(
    plan: Plan, group: Cases, damping: float, spectra: Callable[[float], Array], from_records: bool
) -> tuple[str, Demand]:
    """The name and the spectrum of one building's cases at one level."""
    assert plan.study.scaling
    target = plan.study.scaling.target(str(group.levels[0]), plan.study.records.target)
    if target and not from_records:
        return target.name, partial(target.acceleration, damping=damping)
    mean = group.scale_factors @ spectra(damping) / len(group)

    def demand(periods: Array) -> Array:  # past the longest period the displacement is constant
        beyond = np.minimum(_PERIODS[-1] / periods, 1) ** 2
        return np.asarray(np.interp(periods, _PERIODS, mean) * beyond)

    return "mean of the records", demand


def _warn(plan: Plan, buildings: list[Spine], estimates: list[Estimate]) -> None:
    """Once for each cause, however many buildings have it."""
    sources = defaultdict(list)
    for variant, building, found in zip(plan.variants, buildings, estimates, strict=True):
        for cause in departures(building):
            text = f"{cause}, which is outside the range that Chen et al. checked. Confirm the"
            sources[f"{text} estimate with `spinewall run`."].append(variant.source)
        if sum(mode.mass_ratio for mode in found.modes) < _LEAST_MASS:
            text = f"the modes move less than {_LEAST_MASS:.0%} of the mass, so forces are too low."
            sources[f"{text} Ask for more with --modes."].append(variant.source)
    for message, (first, *others) in sources.items():
        more = f" and {len(others):,} more" if others else ""
        logging.getLogger("spinewall").warning(f"{first}{more}: {message}")
