"""The rules that several codes share, apart from their numbers."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spinewall.codes.rules.rule import (
    Finding,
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
NO_TARGET = not_checked("There is no target spectrum.")
ROUND_OFF = 1 - 1e-6


def fewest_records(count: int, confirmed: bool) -> Rule:
    def check(shaking: Shaking) -> Finding:
        given = len(shaking.excitations)
        noun = "pair" if len(shaking.excitations[0].components) == 2 else "record"
        text = f"The study has {given} {noun}{'s' * (given > 1)}."
        return met_if(given >= count, text, given, "Add records.")

    return Rule("Number of records", f"At least {count}.", confirmed, check)


def own_spectrum(code: str) -> Rule:
    def check(shaking: Shaking) -> Finding:
        if shaking.site is None or shaking.target is None:
            return met_if(False, NO_TARGET.text, cure="Give [scaling] a spectrum with its site.")
        if shaking.site.code in ("table", "cms", "conditional"):
            return not_checked(f"The target is the user's own: {shaking.target.name}.")
        text = f"The target is {shaking.target.name}."
        return met_if(shaking.site.code == code, text, cure=f'Use code = "{code}".')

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
        return met_if(
            _covers(shaking.fitted, (shortest, longest)),
            f"{text}, and the records are fitted over {_span(shaking.fitted)}.",
            cure="Widen periods.",
        )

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
        f"The mean falls to {math.floor(1000 * least / ROUND_OFF) / 10:g} % of the target, "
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


def within_limits(requirement: str, confirmed: bool) -> Rule:
    def check(responses: Responses) -> Finding | None:
        if not (verdicts := responses.verdicts):
            return None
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


def _covers(outer: Range, inner: Range) -> bool:
    return outer[0] * ROUND_OFF <= inner[0] and inner[1] * ROUND_OFF <= outer[1]


def _span(periods: Range) -> str:
    return f"{periods[0]:.3g} to {periods[1]:.3g} s"
