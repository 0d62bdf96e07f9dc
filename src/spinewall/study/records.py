"""The [records] table of a study: which motions shake the building."""

import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, InstanceOf, PlainValidator, field_validator, model_validator

from spinewall.codes.spectrum import Spectrum
from spinewall.errors import InputError, naming
from spinewall.files.schema import (
    ONE_OR_MORE,
    Angle,
    Count,
    Duration,
    Flag,
    PositiveRatio,
    Ratio,
    Section,
)
from spinewall.motions import matching
from spinewall.motions.artificial import artificial_motion
from spinewall.motions.editing import cut, strongest_start
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.pairing import Group, listed, named, pairs
from spinewall.motions.selection import Criteria
from spinewall.motions.suite import load_suite
from spinewall.motions.suite_file import Units
from spinewall.motions.target import DesignSpectrum

MOST_SEEDS = 1000
_Seed = Annotated[int, Field(strict=True, ge=0)]


class Match(Section):
    """The spectrum that every motion is made to follow."""

    spectrum: Spectrum
    periods: tuple[Duration, Duration] = matching.PERIODS
    tolerance: Annotated[PositiveRatio, Field(lt=1)] = matching.TOLERANCE

    @model_validator(mode="after")
    def _is_covered(self) -> Self:
        matching.check_periods(self.periods)
        self.spectrum.at().acceleration(self.periods)
        return self


class Artificial(Section):
    """One motion, or one pair, for each seed."""

    duration: Duration
    seeds: Annotated[tuple[_Seed, ...], ONE_OR_MORE, Field(min_length=1, max_length=MOST_SEEDS)]
    rise: Duration | None = None
    strong: Duration | None = None

    @field_validator("seeds")
    @classmethod
    def _differ(cls, seeds: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(seeds)) < len(seeds):
            raise ValueError("The same seed gives the same motion. Give each seed once.")
        return seeds


class Select(Section):
    """How many records each level takes from the suite, and within which limits."""

    count: Count
    scale_factors: tuple[Ratio, Ratio] | None = None
    per_event: Count | None = None
    dispersion: Flag = False

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.criteria(None, "geomean")
        return self

    def criteria(self, at_least: float | None, pair_spectrum: str) -> Criteria:
        limits = (self.scale_factors, self.per_event)
        return Criteria(self.count, *limits, self.dispersion, at_least, pair_spectrum)


def _suite(given: object) -> str | Group:
    """A name or a path. From Python, also the motions themselves."""
    if isinstance(given, str):
        return given
    motions: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if not motions or not all(isinstance(each, GroundMotion) for each in motions):
        raise ValueError(
            'Give one name or path in quotes, as in "p695-far-field". From Python, a list of '
            "GroundMotion(name, dt, acceleration) may stand in its place."
        )
    if twice := [name for name, n in Counter(each.name for each in motions).items() if n > 1]:
        raise ValueError(f"has {listed(twice)} twice. Give each motion a name of its own.")
    if all(each.vertical for each in motions):
        raise ValueError("has only vertical motions. Give horizontal ones.")
    return tuple(motions)


class Records(Section):
    suite: Annotated[str | tuple[InstanceOf[GroundMotion], ...], PlainValidator(_suite)] = ""
    suites: dict[str, Annotated[str, Field(min_length=1)]] = Field(default_factory=dict)  # by level
    only: Annotated[tuple[str, ...], ONE_OR_MORE] = ()
    units: Units | None = None
    dt: Duration | None = None
    peer_factors: Flag = False
    pairs: Flag = False
    angle: Angle = 0.0
    duration: Annotated[Duration, Field(ge=1)] | None = None
    select: Select | None = None
    match: Match | None = None
    artificial: Artificial | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.artificial and not self.match:
            raise ValueError("Artificial motions need a target. Add [records.match] with spectrum.")
        if self.suites and (self.suite or self.artificial):
            raise ValueError("suites gives each level its records. Remove suite and artificial.")
        if self.select and self.match:
            raise ValueError(
                "select scales records and does not match them. Select first with `spinewall "
                "record select --out`, and match that suite."
            )
        if not (self.suite or self.suites or self.artificial):
            raise ValueError('Add a suite, as in suite = "p695-far-field".')
        if not isinstance(self.suite, str) and (self.units or self.dt):
            raise ValueError("A GroundMotion is in m/s², and has its dt. Remove units and dt.")
        if not isinstance(self.suite, str) and self.peer_factors:
            raise ValueError("Give peer_factors to load_suite, which reads the files.")
        return self

    @property
    def target(self) -> DesignSpectrum | None:
        """The spectrum to which all the motions are matched, if there is one."""
        return self.match.spectrum.at() if self.match else None

    def load(self, study: Path, folder: Path | None = None) -> tuple[Excitation, ...]:
        """The excitations, with unique names.

        `study` is the file that holds this table. Paths start at its folder, or at `folder`.
        """
        with naming(f"{study}: records.suite"):
            motions = self._motions(folder or study.parent)
        with naming(f"{study}: records.only"):
            chosen = named(motions, self.only)
        groups: list[Group] = [(motion,) for motion in chosen]
        if self.pairs:
            recordings = {motion.recording for motion in chosen}
            with naming(f"{study}: records.pairs"):
                groups = pairs([motion for motion in motions if motion.recording in recordings])
        with naming(f"{study}: records.match"):
            groups = [self._matched(self._shortened(group)) for group in groups]
        with naming(f"{study}: records.artificial"):
            made = self._made()
            if taken := {m.name for g in made for m in g} & {motion.name for motion in motions}:
                raise InputError(f'The suite already has a "{min(taken)}". Rename its file.')
            groups += made
        return tuple(
            Excitation(group[0].recording if self.pairs else group[0].name, group, self.angle)
            for group in groups
        )

    def _motions(self, folder: Path) -> Group:
        if not self.suite:
            return ()
        if isinstance(self.suite, str):
            return load_suite(
                self.suite,
                folder=folder,
                units=self.units,
                dt=self.dt,
                peer_factors=self.peer_factors,
            )
        for warning in dict.fromkeys(text for motion in self.suite for text in motion.warnings):
            logging.getLogger("spinewall").warning(warning)
        if vertical := [motion.name for motion in self.suite if motion.vertical]:
            logging.getLogger("spinewall").info(f"Skipped vertical: {listed(vertical)}.")
        return tuple(motion for motion in self.suite if not motion.vertical)

    def _shortened(self, group: Group) -> Group:
        if self.duration is None:
            return group
        start = strongest_start(group, self.duration)
        return tuple(cut(motion, start, self.duration) for motion in group)

    def _matched(self, group: Group) -> Group:
        if not (asked := self.match):
            return group
        target = asked.spectrum.at()
        return tuple(
            matching.match_spectrum(m, target, asked.periods, asked.tolerance) for m in group
        )

    def _made(self) -> list[Group]:
        if not (self.artificial and self.match):
            return []
        return [
            tuple(
                artificial_motion(
                    self.match.spectrum.at(),
                    self.artificial.duration,
                    seed,
                    rise=self.artificial.rise,
                    strong=self.artificial.strong,
                    periods=self.match.periods,
                    tolerance=self.match.tolerance,
                    second=second,
                )
                for second in ((False, True) if self.pairs else (False,))
            )
            for seed in self.artificial.seeds
        ]
