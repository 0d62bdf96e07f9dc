"""A rule of a design code, and the facts about a study by which it is checked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from spinewall.codes import asce7
from spinewall.codes.spectrum import Spectrum
from spinewall.motions.motion import Excitation
from spinewall.motions.target import DesignSpectrum
from spinewall.units import Array

Range = tuple[float, float]  # the shortest and the longest period, s


class Outcome(StrEnum):
    MET = "met"
    NOT_CHECKED = "not checked"
    NOT_MET = "not met"


class Finding(NamedTuple):
    """`text` says what was found. The less the `margin`, the worse among equal outcomes."""

    outcome: Outcome
    text: str
    margin: float = 0.0


@dataclass(frozen=True)
class Vibration:
    """The lowest modes of a building."""

    t1: float
    periods: Array
    mass_ratios: Array  # by direction and mode; the main direction is first
    damping_ratios: Array


@dataclass(frozen=True)
class Level:
    """One level of a study."""

    name: str
    site: Spectrum | None  # how the study describes the target, with only this level
    multiple: float  # of that spectrum
    pga: float  # the mean of the scaled records, by which the levels are ranked
    has_drift_limit: bool

    def share_of(self, code_level: str) -> float:
        """Its target over the spectrum that the code has at `code_level`; 0 if that is unknown."""
        if self.site is None:
            return 0.0
        own = self.site.level_names[0]
        if self.site.code == "asce7":  # its levels are multiples of each other
            return self.multiple * asce7.LEVELS[own] / asce7.LEVELS[code_level]
        return self.multiple * (own == code_level)


@dataclass(frozen=True)
class Shaking:
    """One building at one level, before any analysis."""

    building: Vibration
    excitations: tuple[Excitation, ...]
    factors: Array
    site: Spectrum | None  # how the study describes the target, with only this level
    target: DesignSpectrum | None
    fitted: Range | None  # over which the records were scaled or matched to the target
    modified: int  # how many of the records are matched or artificial
    levels: tuple[Level, ...]  # all of the study's
    selected: bool = False  # by [records.select]


@dataclass(frozen=True)
class Responses:
    """One building at one level, after its analyses."""

    records: int
    unacceptable: int  # it collapsed or was falling, or the analysis did not converge
    unknown: int  # the analysis is missing, crashed or timed out
    drifts: Array  # the peaks of the others
    drift_limit: float  # NaN if there is none
    verdicts: tuple[str, ...]  # of the limits
    judged_by: str
    matched: bool
    collapsed: int = 0  # those of the unacceptable ones that collapsed or were falling


@dataclass(frozen=True)
class Rule:
    """It has one check: `before` the analyses, or `after` them.

    `confirmed` says that a published source was found for it. The others are written from memory.
    """

    name: str
    requirement: str
    confirmed: bool
    before: Callable[[Shaking], Finding] | None = None
    after: Callable[[Responses], Finding | None] | None = None


@dataclass(frozen=True)
class Rules:
    """`scaling` has the defaults of [scaling], written as in a file."""

    title: str
    rules: tuple[Rule, ...]
    scaling: Mapping[str, Any]
    if_matched: Mapping[str, Any] = field(default_factory=dict)  # these replace some of them
    period_range: Callable[[Vibration], Range] | None = None
    left_out: str = ""  # what else the code asks for

    def scaling_from(self, given: Mapping[str, Any], matched: bool) -> dict[str, Any]:
        """A study's [scaling], with the defaults in the place of the keys that it leaves out."""
        measure = given.get("measure", self.scaling.get("measure", "spectrum"))
        fit = {**self.scaling, **(self.if_matched if matched else {})}
        return {**(fit if measure == "spectrum" else {}), **given, "measure": measure}

    def warning(self, name: str, finding: str) -> str:
        (rule,) = (rule for rule in self.rules if rule.name == name)
        return f"A rule of {self.title} is not met. {name}: {_lower(rule.requirement)} {finding}"


def met_if(condition: object, text: str, margin: float = 0.0, cure: str = "") -> Finding:
    if condition:
        return Finding(Outcome.MET, text, margin)
    return Finding(Outcome.NOT_MET, f"{text} {cure}".strip(), margin)


def not_checked(text: str, margin: float = 0.0) -> Finding:
    return Finding(Outcome.NOT_CHECKED, text, margin)


def place_of(building: int, level: str, buildings: bool, levels: bool) -> str:
    """The last two say whether the study has several."""
    if buildings:
        return f"Building {building}" + f' at level "{level}"' * levels
    return f'At level "{level}"' * levels


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def worst(findings: Iterable[tuple[Finding, str]]) -> Finding:
    """Of findings that each come with their place, such as 'At level "rare"'."""
    every = list(findings)
    order = list(Outcome)
    finding, place = max(every, key=lambda each: (order.index(each[0].outcome), -each[0].margin))
    if place and any(other != finding for other, _ in every):
        return finding._replace(text=f"{place}: {_lower(finding.text)}")
    return finding
