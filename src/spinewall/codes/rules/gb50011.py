"""GB 50011-2010, Section 5.1.2."""

import math
from collections.abc import Sequence

import numpy as np

from spinewall.codes.rules import checks
from spinewall.codes.rules.rule import Finding, Level, Rule, Rules, Shaking, met_if, not_checked
from spinewall.motions.modal_response import correlations, displacement_history
from spinewall.units import Array

_EACH_SHEAR, _MEAN_SHEAR = 0.65, 0.8
_MOST_MISFIT, _MAIN_MASS = 0.2, 0.1
_MASS_SHARE = 0.9
_SELECT = "`spinewall record select --rules gb50011 --out`"
_OTHER_RECORDS = f"Choose other records, or more of them. {_SELECT} writes a suite."


def base_shear_ratios(shaking: Shaking) -> Array:
    """Each record's peak elastic base shear, over that of the spectrum method with CQC.

    Both use the building's lowest modes, each with the damping of the first mode.
    """
    assert shaking.target
    building = shaking.building
    masses, frequencies = building.mass_ratios[0], 2 * np.pi / building.periods
    damping = float(building.damping_ratios[np.abs(building.periods - building.t1).argmin()])
    modal = masses * shaking.target.acceleration(building.periods, damping)
    by_spectrum = np.sqrt(modal @ correlations(frequencies, damping) @ modal)
    peaks = []
    for each in shaking.excitations:
        ground = np.append(each.accelerations()[0], np.zeros(round(building.t1 / each.dt)))
        shears = [
            mass * frequency**2 * displacement_history(ground, each.dt, frequency, damping)
            for mass, frequency in zip(masses, frequencies, strict=True)
        ]
        peaks.append(np.abs(np.sum(shears, axis=0)).max())
    return np.asarray(shaking.factors * peaks / by_spectrum)


def _mostly_real(shaking: Shaking) -> Finding:
    count = len(shaking.excitations)
    real = count - shaking.modified
    text = f"{real} of {count} are neither matched nor artificial."
    return met_if(3 * real >= 2 * count, text, real / count, "Add recorded motions.")


def _reaches_the_pga(shaking: Shaking) -> Finding:
    if (site := shaking.site) is None or site.code != "gb50011":
        return not_checked("The study names no intensity of GB 50011.")
    needed = site.peak_acceleration(site.level_names[0])
    peaks = [max(motion.pga for motion in each.components) for each in shaking.excitations]
    least = float(np.min(shaking.factors * peaks))
    digits = checks.digits_between(least, needed)
    text = (
        f"The least PGA is {100 * least:.{digits}g} gal, and the code gives "
        f"{100 * needed:.{digits}g} gal."
    )
    cure = 'Use measure = "pga".'
    if shaking.selected:  # select does not go with that measure
        cure = f'Remove select. Write a suite with {_SELECT}, and run it with measure = "pga".'
    return met_if(least >= needed * checks.ROUND_OFF, text, least / needed, cure)


def _with_drift_limits(levels: Sequence[Level]) -> list[list[Level]]:
    """Section 5.5 limits the drift at the frequent and at the rare earthquake."""
    own = [each for each in levels if each.site and each.site.code == "gb50011"]
    return [checks.levels_reaching(own, name) for name in ("frequent", "rare")]


def _beyond_the_target(shaking: Shaking) -> Finding | None:
    if shaking.target is None:
        return checks.NO_TARGET
    (shortest, longest), periods = shaking.target.period_range, shaking.building.periods
    if periods.min() < shortest or periods.max() > longest:
        return not_checked("The target does not cover the periods of the building.")
    return None


def _follows_the_spectrum(shaking: Shaking) -> Finding:
    if beyond := _beyond_the_target(shaking):
        return beyond
    assert shaking.target
    building = shaking.building
    main = (building.mass_ratios[0] >= _MAIN_MASS) | (building.periods == building.t1)
    periods = building.periods[main]
    shares = checks.mean_spectrum(shaking, periods, None) / shaking.target.acceleration(periods)
    far = int(np.abs(shares - 1).argmax())
    misfit = float(abs(shares[far] - 1))
    # Rounded away from the target, so that a mean just outside the band does not seem inside it.
    percent = 100 + math.copysign(math.ceil(1000 * misfit * checks.ROUND_OFF) / 10, shares[far] - 1)
    text = f"The mean is {percent:g} % of the target at {periods[far]:.3g} s."
    return met_if(misfit <= _MOST_MISFIT, text, -misfit, _OTHER_RECORDS)


def _enough_base_shear(shaking: Shaking) -> Finding:
    if beyond := _beyond_the_target(shaking):
        return beyond
    building = shaking.building
    if building.mass_ratios[0].sum() < _MASS_SHARE:
        return not_checked("The stored modes move less than 90 % of the mass.")
    if not building.damping_ratios[np.abs(building.periods - building.t1).argmin()] < 1:
        return not_checked("The damping of the first mode is not known, or is over 100 %.")
    ratios = base_shear_ratios(shaking)
    least, mean = float(ratios.min()), float(ratios.mean())
    weak = int((ratios < _EACH_SHEAR).sum())
    text = f"The mean is {checks.percent_down(mean)}, and the least is {checks.percent_down(least)}"
    text += f", under {shaking.excitations[int(ratios.argmin())].name}"
    text += f"; {weak} of {ratios.size} records are too weak." if weak > 1 else "."
    margin = min(least / _EACH_SHEAR, mean / _MEAN_SHEAR)
    return met_if(margin >= 1, text, margin, _OTHER_RECORDS)


RULES = Rules(
    "GB 50011",
    (
        checks.fewest_records(3, confirmed=False),
        Rule("Recorded motions", "At least two thirds of the records.", True, _mostly_real),
        checks.own_spectrum("gb50011"),
        Rule("PGA", "That of Table 5.1.2-2, for each record.", False, _reaches_the_pga),
        Rule(
            "Mean spectrum",
            "Within 20 % of the target, at the periods of the main modes.",
            True,
            _follows_the_spectrum,
        ),
        Rule(
            "Base shear",
            "Elastic: at least 65 % of the spectrum method's for each record, 80 % in the mean.",
            True,
            _enough_base_shear,
        ),
        checks.drift_limit(
            "Set at the frequent and at the rare level, where the study has them.",
            _with_drift_limits,
        ),
        checks.largest_or_mean(confirmed=False),
    ),
    {"measure": "pga"},
    left_out="whether the records suit the site, their duration, the ratio of their components, "
    "the strength of members, or the responses by the spectrum method",
)
