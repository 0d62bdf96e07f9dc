"""Eurocode 8 (EN 1998-1:2004), Sections 3.2.3.1 and 4.3.3.4.3."""

import numpy as np

from spinewall.codes.rules import checks
from spinewall.codes.rules.rule import (
    Finding,
    Range,
    Rule,
    Rules,
    Shaking,
    Vibration,
    met_if,
    not_checked,
)
from spinewall.units import GRAVITY


def period_range(building: Vibration) -> Range:
    return 0.2 * building.t1, 2 * building.t1


def _reaches_the_pga(shaking: Shaking) -> Finding:
    if shaking.target is None:
        return checks.NO_TARGET
    if shaking.target.period_range[0] > 0:
        return not_checked("The target has no value at a period of zero.")
    needed = float(shaking.target.acceleration(0.0))
    peaks = [np.mean([motion.pga for motion in each.components]) for each in shaking.excitations]
    mean = float(np.mean(shaking.factors * peaks))
    mean, needed = mean / GRAVITY, needed / GRAVITY
    digits = checks.digits_between(mean, needed)
    text = f"The mean PGA is {mean:.{digits}g} g, and ag·S is {needed:.{digits}g} g."
    cure = "Raise at_least, or choose other records."
    return met_if(mean >= needed * checks.ROUND_OFF, text, mean / needed, cure)


RULES = Rules(
    "Eurocode 8",
    (
        checks.fewest_records(3, confirmed=True),
        checks.own_spectrum("eurocode8"),
        Rule("PGA", "The mean is not under ag·S.", True, _reaches_the_pga),
        checks.covered_range(period_range, "From 0.2 to 2 T1.", confirmed=True),
        Rule(
            "Mean spectrum",
            "Not under 90 % of the target.",
            True,
            lambda each: checks.above_the_floor(each, period_range(each.building), 0.9, None),
        ),
        checks.drift_limit("Set at one level at least.", lambda levels: [levels]),
        checks.largest_or_mean(confirmed=False),
    ),
    {"periods": ["0.2 T1", "2 T1"], "at_least": "90 %"},
    period_range=period_range,
    left_out="whether the records suit the site, their duration, the verification of members, or "
    "a national annex",
)
