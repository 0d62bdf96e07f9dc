"""A study file, checked and turned into buildings, excitations and cases."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Settings
from spinewall.engines.modes import Modes
from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import AnalysisError, InputError, Mistakes, naming
from spinewall.files.toml import check, read_table
from spinewall.motions.motion import Excitation
from spinewall.study.file import Study
from spinewall.study.limits import Limits, limits_of
from spinewall.study.variants import Variant, variants_of
from spinewall.units import Array
from spinewall.workers.pool import LocalPool
from spinewall.workers.sandbox import Job

MOST_CASES = 10_000_000
MOST_STEPS = 10_000_000  # in one analysis
_USUAL_STEP = 0.01  # s
_STEPS_A_PERIOD, _FEWEST_STEPS_A_PERIOD = 50, 20


@dataclass(frozen=True)
class Cases:
    """Arrays of one length. `buildings` and `records` are places in the plan."""

    buildings: NDArray[np.intp]
    records: NDArray[np.intp]
    levels: NDArray[np.str_]
    scale_factors: Array
    intensities: Array

    def __len__(self) -> int:
        return len(self.buildings)

    def __getitem__(self, rows: Any) -> "Cases":
        return Cases(*(np.asarray(column)[rows] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Plan:
    path: Path
    table: dict[str, Any]  # the file as it was written
    study: Study
    variants: tuple[Variant, ...]
    excitations: tuple[Excitation, ...]
    modes: tuple[Modes, ...]
    limits: Limits

    @cached_property
    def periods(self) -> Array:
        """The T1 of each building."""
        return np.array([modes.fundamental_period for modes in self.modes])

    def settings(self, building: int) -> Settings:
        asked = self.study.analysis
        step = asked.max_step or min(_USUAL_STEP, float(self.periods[building]) / _STEPS_A_PERIOD)
        default = "free_vibration" not in asked.model_fields_set
        return Settings(asked.free_vibration, step, asked.collapse_drift, asked.histories, default)

    def cases(self) -> Cases:
        """Every building at every level under every record, in that order."""
        if not (scaling := self.study.scaling):
            raise InputError(f"{self.path}: is an IDA, and has no levels. Give it [scaling].")
        with naming(self.path):
            factors, lowest = scaling.scaled(self.excitations, self.periods)
            intensities = scaling.intensities(self.periods)
        buildings, levels, records = np.indices(factors.shape).reshape(3, -1)
        if not (usable := np.isfinite(factors.ravel())).all():
            name = self.excitations[records[~usable][0]].name
            raise InputError(f'{self.path}: "{name}" is all zeros and cannot be scaled. Drop it.')
        if lowest and (warning := lowest.warning(len(self.variants))):
            logging.getLogger("spinewall").warning(warning, extra={"shortfall": lowest})
        names = np.array(scaling.level_names)[levels]
        return Cases(buildings, records, names, factors.ravel(), intensities[buildings, levels])


def load_plan(
    path: str | Path, jobs: int | None = None, known: Mapping[str, Modes] | None = None
) -> Plan:
    """Read a study and all that it names. `known` has modes by fingerprint, to save the time."""
    path = Path(path)
    table, mistakes = read_table(path), Mistakes()
    if "system" in table:
        raise InputError(f"{path}: is a model. Name a study, which has a model and [records].")
    study, variants, excitations = None, None, None
    with mistakes.noting():
        study = check(table, Study, path)
    # The models' mistakes are listed even if the study has some, unless those stand in the way.
    with suppress(*(() if study else (AttributeError, TypeError))), mistakes.noting():
        variants = variants_of(table, path)
    if study:
        with mistakes.noting():
            excitations = study.records.load(path)
        with mistakes.noting():
            limits = limits_of(study, variants, path) if variants else {}
    mistakes.check()
    assert study
    assert variants
    assert excitations
    _check_cases(path, study, variants, excitations)
    modes = modes_of_variants(variants, jobs, known or {})
    _check_directions(path, variants, modes, excitations)
    plan = Plan(path, table, study, variants, excitations, modes, limits)
    _check_steps(plan)
    return plan


def _check_cases(
    path: Path, study: Study, variants: Sequence[Variant], excitations: Sequence[Excitation]
) -> None:
    if study.collapse:
        study.collapse.check_count(len(variants), path)
    levels = len(study.scaling.level_names) if study.scaling else 1
    if (count := len(variants) * levels * len(excitations)) > MOST_CASES:
        raise InputError(
            f"{path}: makes {count:,} analyses, over the limit of {MOST_CASES:,}. Split the study."
        )


def _check_directions(
    path: Path,
    variants: Sequence[Variant],
    modes: Sequence[Modes],
    excitations: Sequence[Excitation],
) -> None:
    """By the modes, since only they tell what a script builds."""
    if all(each.planar for each in excitations):
        return
    for variant, own in zip(variants, modes, strict=True):
        if own.across_shapes is None:
            raise InputError(
                f"{path}: records: pairs and angle shake in two directions, and {variant.source} "
                "moves in one. Remove them, so that each component is a record of its own."
            )


def _check_steps(plan: Plan) -> None:
    shortest = int(plan.periods.argmin())
    settings, period = plan.settings(shortest), plan.periods[shortest]
    if (steps := max(map(settings.steps, plan.excitations))) > MOST_STEPS:
        raise InputError(
            f"{plan.path}: analysis.max_step: {settings.max_step:.3g} s makes an analysis of "
            f"{steps:,} steps, over the limit of {MOST_STEPS:,}. Set a longer step."
        )
    if (step := max(map(settings.time_step, plan.excitations))) > period / _FEWEST_STEPS_A_PERIOD:
        logging.getLogger("spinewall").warning(
            "%s: a step of %g s is coarse for a period of %.3g s. Shorten or remove max_step.",
            *(plan.path, step, period),
        )


_TIME_LIMIT = 600.0  # s; only a script that hangs comes near it


def modes_of_variants(
    variants: Sequence[Variant], jobs: int | None, known: Mapping[str, Modes]
) -> tuple[Modes, ...]:
    """`known` has modes by fingerprint. All the buildings that are unstable are named at once."""
    found, asked, errors = dict(known), set(known), {}

    def is_new(variant: Variant) -> bool:
        new = variant.fingerprint not in asked
        asked.add(variant.fingerprint)
        return new

    work = (
        (place, Job(modes_of, (variant.structure,), _TIME_LIMIT))
        for place, variant in enumerate(variants)
        if is_new(variant)
    )
    with LocalPool(jobs) as pool:
        for place, reply in pool.run(work):
            try:
                found[variants[place].fingerprint] = reply.result()
            except InputError as error:
                errors[place] = error
            except AnalysisError as error:
                raise AnalysisError(f"{variants[place].source}: {error}") from None
    mistakes = Mistakes()
    for place in sorted(errors):
        mistakes.add(f"{variants[place].source}: {errors[place]}")
    mistakes.check()
    return tuple(found[variant.fingerprint] for variant in variants)
