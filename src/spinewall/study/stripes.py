"""The records of each level of a study: all of them, a suite of its own, or a selection."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spinewall.errors import InputError, Mistakes, naming, suggestion
from spinewall.motions.motion import Excitation
from spinewall.motions.periods import SELECTION_RANGE
from spinewall.motions.selection import select
from spinewall.motions.spectrum_deficit import FITTED_PERIODS, SpectrumDeficit
from spinewall.motions.subsets import Places
from spinewall.study.records import Records
from spinewall.study.scaling import Scaling
from spinewall.units import Array

logger = logging.getLogger("spinewall")

# The places of each level's records among the study's. It is empty if all levels share all records.
ByLevel = Mapping[str, Places]


class Stripes(NamedTuple):
    """Every building at every level under each of its records, in that order."""

    buildings: Places
    levels: Places
    records: Places
    factors: Array
    lowest: SpectrumDeficit | None


def load_records(
    records: Records, scaling: Scaling | None, path: Path, folder: Path | None
) -> tuple[tuple[Excitation, ...], ByLevel]:
    """The study's records, or the pools from which they are still to be selected."""
    with naming(f"{path}: records"):
        _check(records, scaling)
    if not (records.suites and scaling):
        return records.load(path, folder), {}
    suites, mistakes = {}, Mistakes()
    for suite in dict.fromkeys(records.suites.values()):
        with mistakes.noting():
            suites[suite] = records.model_copy(update={"suite": suite}).load(path, folder)
    mistakes.check()
    return _merged({level: suites[records.suites[level]] for level in scaling.level_names})


def _check(records: Records, scaling: Scaling | None) -> None:
    if records.select and not (
        scaling and scaling.measure == "spectrum" and scaling.by == "record"
    ):
        if scaling and scaling.spectrum and scaling.spectrum.code == "gb50011":
            raise InputError(
                "select fits each record to the spectrum, and GB 50011 scales it by its PGA. "
                "Remove select. Write a suite with `spinewall record select --rules gb50011 "
                '--out`, and run it with measure = "pga".'
            )
        raise InputError(
            'select needs [scaling] with measure = "spectrum", and a factor for each record. To '
            "scale in another way, write a suite with `spinewall record select --out` first."
        )
    if not records.suites:
        return
    if not scaling:
        raise InputError(
            "suites gives each level its records, and an IDA has no levels. Use suite."
        )
    for level in records.suites:
        if level not in scaling.level_names:
            raise InputError(
                f'suites: "{level}" is not a level. {suggestion(level, scaling.level_names)}'
            )
    if missing := [level for level in scaling.level_names if level not in records.suites]:
        raise InputError(f'suites: has no records for the level "{missing[0]}". Add them.')


def _merged(own: Mapping[str, Sequence[Excitation]]) -> tuple[tuple[Excitation, ...], ByLevel]:
    """One list of records, in which each name stands for one motion."""
    known: dict[tuple[str, str], int] = {}
    every: dict[str, Excitation] = {}
    for level, excitations in own.items():
        for each in excitations:
            if (each.name, each.fingerprint) not in known:
                known[each.name, each.fingerprint] = len(every)
                name = each.name
                while name in every:  # as when two suites give one record different factors
                    name = f"{name} ({level})"
                every[name] = each if name == each.name else replace(each, name=name)
    by_level = {
        level: np.array([known[each.name, each.fingerprint] for each in excitations])
        for level, excitations in own.items()
    }
    shared = all(len(places) == len(every) for places in by_level.values())
    return tuple(every.values()), {} if shared else by_level


def counts(
    records: Records, scaling: Scaling | None, excitations: int, by_level: ByLevel
) -> list[int]:
    """How many records each level runs. An IDA counts as one level."""
    levels = scaling.level_names if scaling else ("",)
    if records.select:
        return [records.select.count] * len(levels)
    return [len(by_level[level]) if by_level else excitations for level in levels]


def for_selection(scaling: Scaling) -> Scaling:
    """The scaling with the range of periods that selection uses by default."""
    if "periods" in scaling.model_fields_set:
        return scaling
    return scaling.model_copy(update={"periods": SELECTION_RANGE})


def selected(
    records: Records,
    scaling: Scaling,
    pool: Sequence[Excitation],
    by_level: ByLevel,
    periods: Array,
    ranges: Array,
) -> tuple[tuple[Excitation, ...], ByLevel]:
    """The records chosen for each level. Each building has a T1 and a range of periods to fit.

    All buildings get the same records, so that they can be compared.
    """
    assert records.select
    criteria = records.select.criteria(scaling.at_least, scaling.pair_spectrum)
    t1 = float(np.sqrt(periods.min() * periods.max()))
    shortest, longest = np.sqrt(ranges.min(axis=0) * ranges.max(axis=0))
    grid, chosen = np.geomspace(shortest, longest, FITTED_PERIODS), {}
    for level in scaling.level_names:
        own = [pool[place] for place in by_level[level]] if by_level else pool
        target = scaling.target(level)
        assert target
        with naming(f'records.select, at the level "{level}"'):
            chosen[level] = [own[place] for place in select(own, target, grid, criteria).places]
        logger.info(f'Selected {criteria.count} of {len(own):,} records for "{level}".')
        if criteria.scale_factors and periods.min() < periods.max():
            factors = scaling.at_level(level).scaled(chosen[level], periods, ranges)[0]
            lowest, highest = criteria.scale_factors
            if factors.min() < lowest or factors.max() > highest:
                logger.warning(
                    f'The records of "{level}" were selected for T1 = {t1:.3g} s. For the other '
                    f"buildings their scale factors run from {factors.min():.3g} to "
                    f"{factors.max():.3g}, which is outside records.select.scale_factors."
                )
    return _merged(chosen)


def stripes_of(
    records: Records,
    scaling: Scaling,
    excitations: Sequence[Excitation],
    by_level: ByLevel,
    periods: Array,
    ranges: Array,
) -> Stripes:
    if records.select:
        raise InputError(
            "records.select: needs the buildings' periods, which a search changes. Select once "
            "with `spinewall record select --out`, and name that suite."
        )
    if not by_level:
        factors, lowest = scaling.scaled(excitations, periods, ranges)
        buildings, levels, places = np.indices(factors.shape).reshape(3, -1)
        return Stripes(buildings, levels, places, factors.ravel(), lowest)
    own = [by_level[level] for level in scaling.level_names]
    scaled = [
        scaling.at_level(level).scaled([excitations[place] for place in places], periods, ranges)
        for level, places in zip(scaling.level_names, own, strict=True)
    ]
    levels = np.repeat(np.arange(len(own)), [len(places) for places in own])
    return Stripes(
        buildings=np.repeat(np.arange(periods.size), levels.size),
        levels=np.tile(levels, periods.size),
        records=np.tile(np.concatenate(own), periods.size),
        factors=np.hstack([factors[:, 0] for factors, _ in scaled]).ravel(),
        lowest=min((lowest for _, lowest in scaled if lowest), default=None),
    )
