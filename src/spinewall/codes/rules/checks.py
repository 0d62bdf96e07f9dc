"""The rules that several codes share, apart from their numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from spinewall.codes.rules.rule import (
    Finding,
    Level,
    Outcome,
    Range,
    Responses,
    Rule,
    Shaking,
    Vibration,
    met_if,
    not_checked,
)
from spinewall.motions.intensity import excitation_spectra
from spinewall.motions.spectra import pseudo_accelerations
from spinewall.motions.spectrum_deficit import FITTED_PERIODS
from spinewall.units import Array

LIMITS = "Limits"  # the rule that the table of verdicts already shows
DRIFT_LIMIT = "Drift limit"
NO_TARGET = not_checked("There is no target spectrum.")
ROUND_OFF = 1 - 1e-6


def fewest_records(count: int, confirmed: bool) -> Rule:
    def check(shaking: Shaking) -> Finding:
        given = len(shaking.excitations)
        noun = "pair" if len(shaking.excitations[0].components) == 2 else "record"
        text = f"The study has {given} {noun}{'s' * (given > 1)}"
        firsts = [each.components[0] for each in shaking.excitations]
        if (recordings := len({motion.recording or motion.name for motion in firsts})) < given:
            text += f", from only {recordings} recording{'s' * (recordings > 1)}"
        elif given > 1 and noun == "record":
            text += ", each from a different recording"
        text += "."
        return met_if(given >= count, text, given + recordings / given, "Add records.")

    return Rule("Number of records", f"At least {count}.", confirmed, check)


def own_spectrum(code: str, least: str = "") -> Rule:
    """One level must have the whole spectrum, or at least that of the code's level `least`."""

    def check(shaking: Shaking) -> Finding:
        if shaking.site is None or shaking.target is None:
            return met_if(False, NO_TARGET.text, cure="Give [scaling] a spectrum with its site.")
        if shaking.site.code in ("table", "cms", "conditional"):
            return not_checked(f"The target is the user's own: {shaking.target.name}.")
        text = f"The target is {shaking.target.name}."
        if shaking.site.code != code:
            return met_if(False, text, cure=f'Use code = "{code}".')
        most = max(each.share_of(least) if least else each.multiple for each in shaking.levels)
        cure = "Every level is below the code's spectrum. Give one the multiple 1 in levels."
        # The margin makes the strongest level the one that is quoted.
        strength = float(shaking.target.acceleration(shaking.target.period_range[0]))
        return met_if(most >= ROUND_OFF, text, -strength, cure)

    return Rule("Target spectrum", "That of the code, or one made for the site.", True, check)


def covered_range(needed: Callable[[Vibration], Range], requirement: str, confirmed: bool) -> Rule:
    def check(shaking: Shaking) -> Finding:
        if shaking.target is None:
            return NO_TARGET
        shortest, longest = needed(shaking.building)
        text = f"The range is {_span((shortest, longest))}"
        if not _covers(shaking.target.period_range, (shortest, longest)):
            return not_checked(
                f"{text}, and the target covers {_span(shaking.target.period_range)}."
            )
        if shaking.fitted is None:
            return Finding(Outcome.MET, f"{text}, and the mean spectrum is checked over it.")
        covered = _covers(shaking.fitted, (shortest, longest))
        ends = zip(shaking.fitted, (shortest, longest), strict=True)
        digits = 3 if covered else max(digits_between(*pair) for pair in ends)
        text = (
            f"The range is {_span((shortest, longest), digits)}, and the records are fitted over "
            f"{_span(shaking.fitted, digits)}."
        )
        return met_if(covered, text, cure="Widen periods.")

    return Rule("Period range", requirement, confirmed, check)


def above_the_floor(
    shaking: Shaking, needed: Range, floor: float, pair_spectrum: str | None
) -> Finding:
    """Without `pair_spectrum`, the mean is that of all the components."""
    if shaking.target is None:
        return NO_TARGET
    shortest, longest = np.clip(needed, *shaking.target.period_range).tolist()
    periods = np.geomspace(shortest, longest, FITTED_PERIODS)
    shares = mean_spectrum(shaking, periods, pair_spectrum) / shaking.target.acceleration(periods)
    least = float(shares.min())
    text = (
        f"The mean falls to {percent_down(least)} of the target, "
        f"at {periods[shares.argmin()]:.3g} s."
    )
    if least >= floor * ROUND_OFF and not _covers((shortest, longest), needed):
        return not_checked(f"{text} The target covers only {_span((shortest, longest))}.")
    cure = 'Use measure = "spectrum", and leave periods and at_least to the rules.'
    return met_if(least >= floor * ROUND_OFF, text, least, cure)


def mean_spectrum(shaking: Shaking, periods: Array, pair_spectrum: str | None) -> Array:
    every = shaking.excitations
    if pair_spectrum:
        spectra = excitation_spectra(every, periods, pair_spectrum=pair_spectrum)
    else:
        spectra = np.array([pseudo_accelerations(e.components, periods).mean(0) for e in every])
    return np.asarray(shaking.factors @ spectra / len(every))


def levels_reaching(levels: Sequence[Level], code_level: str) -> list[Level]:
    """Those whose target is at least the code's spectrum at `code_level`."""
    return [each for each in levels if each.share_of(code_level) >= ROUND_OFF]


def drift_limit(
    requirement: str, groups: Callable[[Sequence[Level]], Sequence[Sequence[Level]]]
) -> Rule:
    """One level of each of the `groups` needs a limit on the drift.

    If the study has none of those levels, or does not say which they are, its strongest needs one.
    """

    def check(shaking: Shaking) -> Finding:
        needed = [group for group in groups(shaking.levels) if group]
        names = []
        for group in needed or [[max(shaking.levels, key=lambda each: each.pga)]]:
            if not (limited := [each.name for each in group if each.has_drift_limit]):
                text = f'The level "{group[0].name}" has no limit on the drift.'
                return met_if(False, text, cure="Give it max_idr under [limits].")
            names += limited
        return met_if(True, "The drift is limited at " + ", ".join(f'"{n}"' for n in names) + ".")

    return Rule(DRIFT_LIMIT, requirement, False, check)


def within_limits(requirement: str, confirmed: bool) -> Rule:
    def check(responses: Responses) -> Finding | None:
        if not (verdicts := responses.verdicts):
            text = (
                f"{responses.collapsed} of {responses.records} records collapsed the building. "
                "A collapse fails its level, even one that has no limit."
            )
            return met_if(False, text) if responses.collapsed else None
        statistic = "largest" if responses.judged_by == "max" else "mean"
        if "fails" not in verdicts and set(verdicts) != {"passes"}:
            return not_checked("The analyses are incomplete or not verified.")
        met = "fails" not in verdicts
        if not met and responses.unacceptable:
            return met_if(
                False, "An analysis collapsed or did not converge, so a limit is not met."
            )
        text = f"The {statistic} response to {responses.records} records "
        return met_if(met, text + ("meets the limits." if met else "exceeds a limit."))

    return Rule(LIMITS, requirement, confirmed, after=check)


def largest_or_mean(confirmed: bool) -> Rule:
    return within_limits("Met by the largest response, or by the mean of 7 or more.", confirmed)


def unconfirmed(rule: Rule) -> Rule:
    return replace(rule, confirmed=False)


def percent_down(share: float) -> str:
    """Rounded down, so that a share just under a minimum does not seem to reach it."""
    return f"{math.floor(1000 * share / ROUND_OFF) / 10:g} %"


def digits_between(value: float, bound: float) -> int:
    """How many significant digits, from 3 on, show that the two differ."""
    return next((n for n in range(3, 7) if f"{value:.{n}g}" != f"{bound:.{n}g}"), 3)


def _covers(outer: Range, inner: Range) -> bool:
    return outer[0] * ROUND_OFF <= inner[0] and inner[1] * ROUND_OFF <= outer[1]


def _span(periods: Range, digits: int = 3) -> str:
    return f"{periods[0]:.{digits}g} to {periods[1]:.{digits}g} s"
