"""ASCE 7-16, Chapter 16: nonlinear response history analysis."""

from dataclasses import replace

import numpy as np

from spinewall.codes.rules import checks
from spinewall.codes.rules.rule import (
    Finding,
    Outcome,
    Range,
    Responses,
    Rule,
    Rules,
    Shaking,
    Vibration,
    met_if,
    not_checked,
)

_MASS_SHARE = 0.9
_FLOOR, _FLOOR_IF_MATCHED = 0.9, 1.1
_MOST_DAMPING = 0.025


def period_range(building: Vibration) -> Range:
    """Section 16.2.3.1, with the first mode in each direction."""
    first = np.append(building.t1, building.periods[building.mass_ratios[1:].argmax(axis=1)])
    shortest = min(0.2 * first.min(), building.periods[_main_modes(building) - 1])
    return float(shortest), 2 * float(first.max())


def _main_modes(building: Vibration) -> int:
    """How many of the lowest modes move 90 % of the mass in each direction; else all of them."""
    enough = (building.mass_ratios.cumsum(axis=1) >= _MASS_SHARE).all(axis=0)
    return int(enough.argmax()) + 1 if enough.any() else building.periods.size


def _has_the_mce(shaking: Shaking) -> Finding:
    known = [site for site in shaking.sites if site.code in ("asce7", "p695")]
    if any("mce" in site.level_names for site in known):
        return met_if(True, 'The study has the level "mce".')
    if not known or len(known) < len(shaking.sites):
        return not_checked("The study does not say which level is the MCE.")
    return met_if(False, 'The study has no level "mce".', cure="Add it.")


def _has_pairs(shaking: Shaking) -> Finding:
    if shaking.building.mass_ratios.shape[0] == 1:
        return not_checked("The model is planar, so each component is scaled and run alone.")
    paired = all(len(each.components) == 2 for each in shaking.excitations)
    text = "Pairs are applied." if paired else "Single components are applied."
    return met_if(paired, text, cure="Set pairs = true.")


def _covers_the_range(shaking: Shaking) -> Finding:
    assert _COVERED.before
    finding = _COVERED.before(shaking)
    if finding.outcome is Outcome.MET and shaking.building.mass_ratios.sum(1).min() < _MASS_SHARE:
        return not_checked(f"{finding.text} The known modes move less than 90 % of the mass.")
    return finding


def _above_the_floor(shaking: Shaking) -> Finding:
    needed = period_range(shaking.building)
    if shaking.modified:
        return checks.above_the_floor(shaking, needed, _FLOOR_IF_MATCHED, None)
    return checks.above_the_floor(shaking, needed, _FLOOR, "rotd100")


def _lightly_damped(shaking: Shaking) -> Finding:
    building = shaking.building
    ratios = building.damping_ratios[: _main_modes(building)]
    if not np.isfinite(ratios).all():
        return not_checked("The damping of the modes is not known.")
    most = float(ratios.max())
    text = f"The largest is {100 * most:.3g} %, in mode {ratios.argmax() + 1}."
    return met_if(round(most, 4) <= _MOST_DAMPING, text, -most, "Lower damping.ratio.")


def few_unacceptable(responses: Responses, count: int) -> Finding:
    """Section 16.4.1.1. `count` is the number of unacceptable responses."""
    text = f"{count} of {responses.records} responses {'is' if count == 1 else 'are'} unacceptable."
    if count > 1 or (count and responses.matched):
        return met_if(False, text, -count)
    if responses.unknown:
        return not_checked(f"{responses.unknown} of {responses.records} analyses have no result.")
    if count:
        return not_checked(f"{text} That is allowed only in risk categories I and II.")
    return met_if(True, text)


RECORDS = checks.fewest_records(11, confirmed=True)
LEVEL = Rule("Level", "The maximum considered earthquake.", True, _has_the_mce)
PAIRS = Rule("Pairs", "Both horizontal components act together.", False, _has_pairs)
_COVERED = checks.covered_range(
    period_range,
    "From 0.2 T1, or from the period that takes in 90 % of the mass if that is shorter, to 2 T1.",
    confirmed=False,
)
RANGE = replace(_COVERED, before=_covers_the_range)
FLOOR = Rule(
    "Mean spectrum",
    "Not under 90 % of the target. A pair counts by its maximum direction, RotD100. "
    "For matched records 110 %, which is unconfirmed.",
    True,
    _above_the_floor,
)
DAMPING = Rule(
    "Damping", "At most 2.5 %, in the modes that move 90 % of the mass.", False, _lightly_damped
)
MEAN = checks.within_limits("Met by the mean response.", confirmed=True)
UNACCEPTABLE = (
    "A collapse or a failure to converge{}: at most one, and none for matched records or in "
    "risk categories III and IV."
)

RULES = Rules(
    "ASCE 7-16",
    (
        *(RECORDS, checks.own_spectrum("asce7"), LEVEL, PAIRS, RANGE, FLOOR, DAMPING, MEAN),
        Rule(
            "Unacceptable responses",
            UNACCEPTABLE.format(""),
            False,
            after=lambda responses: few_unacceptable(responses, responses.unacceptable),
        ),
    ),
    {"periods": ["0.2 T1", "2 T1"], "at_least": "90 %", "pair_spectrum": "rotd100"},
    if_matched={"at_least": "110 %", "pair_spectrum": "geomean"},
    period_range=period_range,
    left_out="whether the records suit the site, the acceptance criteria of members, vertical "
    "motion, accidental torsion, the linear analysis, or the design review",
)
