"""A study, checked and turned into buildings, excitations and cases."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Settings
from spinewall.engines.modes import Modes
from spinewall.errors import InputError, Mistakes, naming
from spinewall.files.text import files_read
from spinewall.files.toml import check
from spinewall.motions.motion import Excitation
from spinewall.study import stripes
from spinewall.study.fitted_range import fitted_range
from spinewall.study.limits import Limits, limits_of
from spinewall.study.modes import modes_of_variants
from spinewall.study.study import NAME, Study, described, read_study, study_or_path
from spinewall.study.variants import Variant, variants_of
from spinewall.units import Array
from spinewall.workers.pool import LocalPool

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
    path: Path  # the study file, or only a name for messages
    table: dict[str, Any]  # the study as it was written
    study: Study
    variants: tuple[Variant, ...]
    excitations: tuple[Excitation, ...]
    modes: tuple[Modes, ...]
    limits: Limits
    inputs: tuple[Path, ...] = ()  # the files that it read, other than itself and its models
    in_file: bool = True  # False for a Study object
    by_level: stripes.ByLevel = field(default_factory=dict)  # if the levels differ in their records

    @property
    def folder(self) -> Path:
        """At which the study's paths start."""
        return self.study._written.folder

    @cached_property
    def periods(self) -> Array:
        """The T1 of each building."""
        return np.array([modes.fundamental_period for modes in self.modes])

    @cached_property
    def fitted_ranges(self) -> Array:
        """For each building, the periods between which the records are fitted, or else NaN."""
        ends = (fitted_range(self.study, self.table, modes) for modes in self.modes)
        return np.array([each or (np.nan, np.nan) for each in ends], float).reshape(-1, 2)

    @property
    def case_count(self) -> int:
        """For an IDA, the number of its searches."""
        return len(self.variants) * sum(self.record_counts)

    @property
    def record_counts(self) -> list[int]:
        """How many records each level runs."""
        study = self.study
        return stripes.counts(study.records, study.scaling, len(self.excitations), self.by_level)

    @cached_property
    def longest_excitations(self) -> list[Excitation]:
        """One for each time step that the records have."""
        return list({e.dt: e for e in sorted(self.excitations, key=lambda e: e.samples)}.values())

    def max_step(self, building: int) -> float:
        usual = min(_USUAL_STEP, self.modes[building].fundamental_period / _STEPS_A_PERIOD)
        return self.study.analysis.max_step or float(usual)

    def settings(self, building: int) -> Settings:
        asked = self.study.analysis
        return Settings(
            asked.free_vibration,
            self.max_step(building),
            asked.collapse_drift,
            asked.histories,
            asked.until_settled,
            solution=asked.solution,
        )

    def with_histories(self, histories: bool) -> Self:
        analysis = self.study.analysis.model_copy(update={"histories": histories})
        return replace(self, study=self.study.model_copy(update={"analysis": analysis}))

    def cases(self) -> Cases:
        """Every building at every level under each of its records, in that order."""
        if not (scaling := self.study.scaling):
            raise InputError(f"{self.path}: is an IDA, and has no levels. Give it [scaling].")
        with naming(self.path):
            buildings, levels, records, factors, lowest = stripes.stripes_of(
                self.study.records,
                scaling,
                self.excitations,
                self.by_level,
                self.periods,
                self.fitted_ranges,
            )
            intensities = scaling.intensities(self.periods)
        if not (usable := np.isfinite(factors)).all():
            name = self.excitations[records[~usable][0]].name
            raise InputError(f'{self.path}: "{name}" is all zeros and cannot be scaled. Drop it.')
        if lowest and (warning := lowest.warning(len(self.variants))):
            logging.getLogger("spinewall").warning(warning, extra={"shortfall": lowest})
        names = np.array(scaling.level_names)[levels]
        return Cases(buildings, records, names, factors, intensities[buildings, levels])


def load_plan(
    given: str | Path | Study, jobs: int | None = None, known: Mapping[str, Modes] | None = None
) -> Plan:
    """Read a study and all that it names. `known` has modes by fingerprint, to save the time."""
    return with_modes(read_plan(given), jobs, known or {})


def with_modes(plan: Plan, jobs: int | None, known: Mapping[str, Modes]) -> Plan:
    with LocalPool(jobs) as pool:
        plan = replace(plan, modes=modes_of_variants(plan.variants, pool, known))
    plan = _with_selection(plan)
    check_modes(plan)
    return plan


def _with_selection(plan: Plan) -> Plan:
    """The plan with the selected records in the place of their pool."""
    records, scaling = plan.study.records, plan.study.scaling
    if not (records.select and scaling):
        return plan
    scaling = stripes.for_selection(scaling)
    done = {"records": records.model_copy(update={"select": None}), "scaling": scaling}
    plan = replace(plan, study=plan.study.model_copy(update=done))
    with naming(plan.path):
        chosen, by_level = stripes.selected(
            records, scaling, plan.excitations, plan.by_level, plan.periods, plan.fitted_ranges
        )
    return replace(plan, excitations=chosen, by_level=by_level)


def check_modes(plan: Plan) -> None:
    """Refuse a study whose records or time step do not suit its buildings."""
    _check_directions(plan.path, plan.variants, plan.modes, plan.excitations)
    _check_steps(plan)


def read_plan(given: str | Path | Study, name: Path = NAME) -> Plan:
    """A plan whose buildings have no modes yet. Messages call a `Study` by `name`."""
    given, mistakes = study_or_path(given), Mistakes()
    study, variants, excitations = None, None, None
    if isinstance(given, Study):
        path, table, folder = name, given.to_dict(), given._written.folder
    else:
        path, table, folder = given, read_study(given), None
    with files_read() as read:
        with mistakes.noting():
            study = check(table, Study, path, folder=folder)
        # The models' mistakes are listed even if the study has some, unless those are in the way.
        with suppress(*(() if study else (AttributeError, TypeError))), mistakes.noting():
            variants = variants_of(table, path, folder)
        if study:
            with mistakes.noting():
                excitations, by_level = stripes.load_records(
                    study.records, study.scaling, path, folder
                )
            with mistakes.noting():
                limits = limits_of(study, variants, path) if variants else {}
    mistakes.check()
    assert study
    assert variants
    assert excitations
    models = {variant.path for variant in variants}
    inputs = tuple(file for file in dict.fromkeys(read) if file not in models)
    plan = Plan(
        path,
        described(table),
        study,
        variants,
        excitations,
        (),
        limits,
        inputs,
        not folder,
        by_level,
    )
    _check_cases(plan)
    return plan


def _check_cases(plan: Plan) -> None:
    if plan.study.collapse:
        plan.study.collapse.check_count(len(plan.variants), plan.path)
    if (count := plan.case_count) > MOST_CASES:
        raise InputError(
            f"{plan.path}: makes {count:,} analyses, over the limit of {MOST_CASES:,}. Split the "
            "study."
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
